"""This module reads an .xlsx workbook as one grid for each sheet."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, repeat
from typing import Any, NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.prose import listing
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import FIRST_ROWS, Date, Grid, Number, Row, Unreadable
from tsppdl.formats.units import unit_named

MAX_UNPACKED_BYTES = 32 * 2**20  # a matrix of about 900 places
_MAX_OTHER_BYTES = 2 * 2**20  # of texts and styles, which openpyxl reads before any row
_MAX_CELLS = 2_000_000
_MAX_ROWS = 2**20
_MAX_SHEETS = 200
_SAVE_AS = "save it as .xlsx or as CSV"
_OTHER_ARCHIVES = {
    "content.xml": f"is an OpenDocument file (.ods), which is not read; {_SAVE_AS}",
    "xl/workbook.bin": f"is a binary workbook (.xlsb), which is not read; {_SAVE_AS}",
    "Index/Document.iwa": f"is a file of Apple's Numbers, which is not read; {_SAVE_AS}",
}
# openpyxl reports these only if it loads a whole sheet, however large, so we look for them.
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col) [^<>]*?hidden=[\"'](?:1|true)")
_MERGED = re.compile(rb"mergeCell ref=[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})")
_SHEET_DATA = re.compile(rb"<(\w+:|)sheetData")
_STRUCK_BY_RULE = re.compile(rb"<dxf>(?:(?!</dxf>).)*<strike", re.DOTALL)
_STRICT = re.compile(rb"http://purl.oclc.org/ooxml/(spreadsheetml|officeDocument)/")
_TIME_FORMATS = re.compile(rb'(<xf [^<>]*?numFmtId=")3[2-5]"')  # East Asian, unknown to openpyxl
_NEEDS_CALCULATING = re.compile(rb"fullCalcOnLoad=[\"'](?:1|true)")


class Sheet(NamedTuple):
    name: str
    is_hidden: bool
    grid: Grid


class Workbook:
    """A workbook lists its non-empty sheets in `sheets`, and reads their rows on demand."""

    def __init__(self, data: bytes, path: FilePath) -> None:
        self.path = path
        if not data.startswith(b"PK"):
            raise InputError(
                f"is an old workbook (.xls) or one with a password, which is not read; {_SAVE_AS}",
                path,
            )
        with self._reading():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._require_small_xlsx()
            self._data = _as_openpyxl_needs(self._archive)
            # Programs that cannot calculate store 0 for each formula, and ask for this.
            settings = self._archive.read("xl/workbook.xml")
            self._has_placeholders = bool(_NEEDS_CALCULATING.search(settings))
            names = self._archive.namelist()
            self._styles = self._archive.read("xl/styles.xml") if "xl/styles.xml" in names else b""
            reader = self._values = self._reader(data_only=True)
            reader.read()
            parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
            sheets = [self._sheet(sheet, parts[sheet.title]) for sheet in reader.wb.worksheets]
        self.sheets = [sheet for sheet in sheets if sheet.grid.first_rows]
        if not self.sheets:
            raise InputError("is an empty workbook", path)

    def _require_small_xlsx(self) -> None:
        """Require an .xlsx file whose listed sizes are small. `zipfile` never unpacks more."""
        sizes = {part.filename: part.file_size for part in self._archive.infolist()}
        for name, cause in _OTHER_ARCHIVES.items():
            if name in sizes:
                raise InputError(cause, self.path)
        if "xl/workbook.xml" not in sizes:
            raise InputError("is a zip archive, and not a workbook; unpack it", self.path)
        read = {name: size for name, size in sizes.items() if not name.startswith("xl/media/")}
        sheets = [size for name, size in read.items() if name.startswith("xl/worksheets/sheet")]
        texts = sum(size for name, size in read.items() if re.search("Strings|styles|book", name))
        excess = ""
        if sum(read.values()) > MAX_UNPACKED_BYTES:
            excess = f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB"
        elif texts > _MAX_OTHER_BYTES:
            excess = (
                f"has more than the limit of {_MAX_OTHER_BYTES // 2**20} MB of texts and styles"
            )
        elif len(sheets) > _MAX_SHEETS:
            excess = f"has more than the limit of {_MAX_SHEETS} sheets"
        if excess:
            raise InputError(f"{excess}; save the sheet that you need as CSV", self.path)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # of features that it skips
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no error type of its own for a damaged file
            cause = f"is a truncated or damaged workbook ({type(error).__name__})"
            raise InputError(cause, self.path) from error

    def _reader(self, *, data_only: bool) -> Any:
        from openpyxl.reader.excel import ExcelReader

        file = io.BytesIO(self._data)
        return ExcelReader(file, read_only=True, data_only=data_only, keep_links=False)

    @cached_property
    def _formulas(self) -> Any:
        """The workbook with formulas in place of values. It reuses the strings already parsed."""
        reader = self._reader(data_only=False)
        reader.shared_strings = self._values.shared_strings
        reader.read_manifest()
        reader.read_workbook()
        reader.read_worksheets()
        return reader.wb

    def _sheet(self, sheet: Any, part: str) -> Sheet:
        path = f"{self.path}[{sheet.title}]"
        xml = self._archive.read(part)
        has_formulas = bool(_FORMULA.search(xml))
        merged = [found.decode() for found in _MERGED.findall(xml)]
        notices = []
        if b"hidden=" in xml and (hidden := set(_HIDDEN.findall(xml))):
            kinds = listing("rows" if kind == b"row" else "columns" for kind in sorted(hidden))
            text = f"its hidden {kinds} are read like the others; delete any that are not wanted"
            notices.append(notice(text, path))
        if b"legacyDrawing " in xml and any("comments" in n for n in self._archive.namelist()):
            notices.append(notice("the comments on its cells are left out", path))
        if b"conditionalFormatting" in xml and _STRUCK_BY_RULE.search(self._styles):
            notices.append(notice("cells that a format's rule strikes through are read too", path))
        read: list[Row] = []
        unread = self._rows(sheet, path, has_formulas, _MergedCells(merged), notices)

        def rows() -> Iterator[Row]:
            """Yield the rows, parsing each only once however often this is called."""
            for position in range(_MAX_ROWS):
                if position == len(read):
                    with self._reading():
                        read.extend(islice(unread, FIRST_ROWS))
                if position == len(read):
                    return
                yield read[position]

        grid = Grid(path, list(islice(rows(), FIRST_ROWS)), rows, None, notices)
        return Sheet(sheet.title, sheet.sheet_state != "visible", grid)

    def _rows(
        self, sheet: Any, path: str, has_formulas: bool, merged: "_MergedCells", notices: list[str]
    ) -> Iterator[Row]:
        formula_rows = _cells_of(self._formulas[sheet.title]) if has_formulas else repeat(())
        pairs = zip(_cells_of(sheet), formula_rows, strict=False)
        may_strike = b"strike" in self._styles
        count = 0
        for number, (values, formulas) in enumerate(pairs, start=1):
            count += len(values)
            if count > _MAX_CELLS:
                raise InputError(f"has more than the limit of {_MAX_CELLS:,} cells", path, number)
            cells = list(map(_typed, values))
            for column, formula in enumerate(formulas):
                if formula.data_type == "f" and self._lacks_value(values[column]):
                    cells[column] = Unreadable(
                        f"the formula in cell {formula.coordinate} has no stored value; open the "
                        "workbook in a spreadsheet program, let it calculate, and save it"
                    )
            if not any(cells):
                continue
            filled = [column for column, cell in enumerate(cells) if cell]
            struck = [column for column in filled if may_strike and values[column].font.strike]
            if 2 * len(struck) > len(filled):
                merged.fill(number, cells)  # the rows below may share its merged cells
                notices.append(notice("this row is struck through, and is left out", path, number))
                continue
            for column in struck:
                cells[column] = Unreadable(
                    f"cell {values[column].coordinate} is struck through; delete its row, or put "
                    "the right value there"
                )
            yield Row(Line(path, number, ""), cells, continued=merged.fill(number, cells))

    def _lacks_value(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type != "str")  # which marks a formula that gives ""
        return self._has_placeholders and cell.value in (0, datetime.time(0), datetime.timedelta(0))


def _cells_of(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state them wrongly
    return islice(sheet.iter_rows(), _MAX_ROWS)


def _as_openpyxl_needs(archive: zipfile.ZipFile) -> bytes:
    """Return a copy that is not Strict Open XML, and has time formats that openpyxl knows."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            content = b"" if name.startswith("xl/media/") else archive.read(name)
            content = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", content)
            if name == "xl/styles.xml":
                content = _TIME_FORMATS.sub(rb'\g<1>21"', content)
            # openpyxl parses a sheet whole to find its size, unless it states one.
            start = _SHEET_DATA.search(content)
            if start and b"dimension " not in content[: start.start()]:
                dimension = b'<%bdimension ref="A1"/>' % start[1]
                content = content.replace(start[0], dimension + start[0], 1)
            target.writestr(name, content)
    return copy.getvalue()


class _MergedCells:
    """A merged cell is copied to all the cells that it covers, unless it is text across columns."""

    def __init__(self, ranges: list[str]) -> None:
        from openpyxl.worksheet.cell_range import CellRange

        self._by_first_row: dict[int, list[Any]] = {}
        for block in map(CellRange, ranges):
            self._by_first_row.setdefault(block.min_row, []).append(block)
        self._open: list[tuple[Any, str]] = []

    def fill(self, number: int, cells: list[str]) -> list[int]:
        """Fill the row's merged cells, and return the columns that continue from the row above."""
        for block in self._by_first_row.get(number, ()):
            value = cells[block.min_col - 1] if block.min_col <= len(cells) else ""
            if value and (block.min_col == block.max_col or isinstance(value, Number)):
                self._open.append((block, value))
        self._open = [(block, value) for block, value in self._open if block.max_row >= number]
        for block, value in self._open:
            cells += [""] * (block.max_col - len(cells))
            cells[block.min_col - 1 : block.max_col] = [value] * block.size["columns"]
        return [block.min_col - 1 for block, _ in self._open if block.min_row < number]


def _typed(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), str(value)).strip()
    if isinstance(value, int | float):
        return Number(f"{repr(value).removesuffix('.0')} {_unit_shown(cell.number_format)}".strip())
    if isinstance(value, datetime.datetime) and not re.search("[dy]", cell.number_format.lower()):
        # A time of a day or more, under a format that shows hours only.
        from openpyxl.utils.datetime import to_excel

        value = datetime.timedelta(days=to_excel(value, cell.parent.parent.epoch))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, milliseconds = divmod(round(abs(value.total_seconds()) * 1000), 60_000)
        sign = "-" if value.total_seconds() < 0 else ""
        seconds = f"{milliseconds / 1000:06.3f}".removesuffix(".000")
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds}"
    return Date(str(value).removesuffix(" 00:00:00"))


def _unit_shown(number_format: str) -> str:
    """Return the unit in a format such as `0.0 "kg"`, which the user sees as part of the cell."""
    if number_format == "General" or re.search(r"[0#],+(?![0#,])", number_format):
        return ""  # a comma at the end shows the number in thousands, so the unit is not its own
    literals = re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])
    text = "".join(quoted or escaped for quoted, escaped in literals).strip()
    return text if unit_named(text) else ""
