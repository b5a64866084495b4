"""This module writes an .xlsx workbook, in which text is never a formula or a number."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Font

from tsppdl.base.errors import InputError
from tsppdl.formats.csv_writer import Record

_MAX_CELL_CHARACTERS = 32_767
_MAX_COLUMN_WIDTH = 40
# The format writes _xHHHH_ for what XML cannot keep, and for a _ that would begin such a code.
_NOT_KEPT = r"\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_NEEDS_CODE = re.compile(rf"[{_NOT_KEPT}]|_(?=x[0-9A-Fa-f]{{4}}[_{_NOT_KEPT}])")


def to_xlsx(sheets: Mapping[str, Sequence[Record]]) -> bytes:
    """Return a workbook with a sheet of records under each name."""
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, records in sheets.items():
        sheet = workbook.create_sheet(name)
        rows: list[Sequence[object]] = [[column for column, _ in records[0]]]
        rows += [[value for _, value in record] for record in records]
        for row_number, row in enumerate(rows, start=1):
            for column_number, value in enumerate(row, start=1):
                _fill(sheet.cell(row_number, column_number), value)
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in cells) + 2
            sheet.column_dimensions[cells[0].column_letter].width = min(width, _MAX_COLUMN_WIDTH)
        sheet.freeze_panes = "A2"
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _fill(cell: Any, value: object) -> None:
    if isinstance(value, float) and math.isfinite(value):
        cell.value = repr(value).removesuffix(".0")  # openpyxl would keep only 16 digits
        cell.data_type = "n"
    elif not isinstance(value, str):
        cell.value = value
    elif value:
        text = _NEEDS_CODE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
        if len(text) > _MAX_CELL_CHARACTERS:  # openpyxl would cut it short without a word
            raise InputError(
                f"the text that begins {value[:20]!r} is longer than the "
                f"{_MAX_CELL_CHARACTERS:,} characters of a workbook's cell; write a .csv file"
            )
        cell.value = text
        cell.data_type = "s"  # openpyxl takes =1+1 for a formula, and #N/A for an error
        cell.number_format = "@"  # so that it stays text when it is edited
