"""The rows of a CSV file, and what an empty cell or a name may look like."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line

DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 30
# As R, SQL, pandas, spreadsheets and people write "no value".
_NO_VALUE = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nil", "\\n", "(null)"}
_NO_VALUE |= {"-", "--", "\N{EN DASH}", "\N{EM DASH}"}


class SheetRow(NamedTuple):
    line: Line
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def require_within(self, titles: Sequence[str]) -> None:
        if any(self.cells[len(titles) :]):
            raise self.line.error("more cells than the header has; is a decimal comma unquoted?")


def sheet_rows(text: str, path: FilePath, delimiter: str) -> Iterator[SheetRow]:
    """The rows that hold anything, with their cells trimmed."""
    lines = (match[0] for match in re.finditer(r".*\n|.+", text))  # no second copy of the text
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(trimmed := list(map(str.strip, cells))):
                yield SheetRow(Line(path, reader.line_num, ""), trimmed)
    except csv.Error as error:
        raise InputError(f"is not valid CSV: {error}", path, reader.line_num) from error


def header_candidates(text: str, path: FilePath) -> Iterator[tuple[str, SheetRow]]:
    """The first rows under each delimiter. One that makes no CSV of the file is not its own."""
    for delimiter in DELIMITERS:
        try:
            for row in islice(sheet_rows(text, path, delimiter), _HEADER_WITHIN_ROWS):
                yield delimiter, row
        except InputError:
            continue


def rows_above(text: str, header: Line, delimiter: str) -> Iterator[str]:
    """A notice for a title, since it may state something. A spreadsheet's `sep=` line does not."""
    for line, cells in sheet_rows(text, header.path, delimiter):
        if line.number >= header.number:
            return
        if not cells[0].lower().startswith("sep="):
            yield line.notice("what stands above the header is left out")
            return


def is_empty(text: str) -> bool:
    """For a cell in which a number belongs."""
    return text.lower() in _NO_VALUE


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing or the encoding of accents."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
