"""This module splits a CSV file into one grid per delimiter. The right one will have a header."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import GUESSED_CODE_PAGE, FilePath, TextFile
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import FIRST_ROWS, Grid, Row

NOT_UTF8 = (
    f"is not UTF-8, so its names are read in the Western code page {GUESSED_CODE_PAGE}; if they "
    "look wrong, name its encoding, as in --encoding cp1251"
)
_DELIMITERS = ",;\t| "
_MAX_EMPTY_ROWS = 2**20  # the most rows that a spreadsheet can have


def csv_grids(file: TextFile) -> list[Grid]:
    notices = [notice(NOT_UTF8, file.path)] if file.is_guessed else []
    grids: list[Grid] = []
    for delimiter in _DELIMITERS:
        if delimiter == " " and any(map(_has_columns, grids)):
            break  # spaces separate cells only in a file in which nothing else does
        first_rows = _first_rows(file, delimiter)
        rows = partial(_all_rows, file, delimiter)
        if first_rows:
            grids.append(Grid(file.path, first_rows, rows, delimiter, notices))
    if not grids:
        next(_all_rows(file, ","), None)  # raises the CSV error, if there is one
        raise InputError("has no cells near its start", file.path, 1)
    return grids


def _has_columns(grid: Grid) -> bool:
    return sum(len(row.cells) > 1 for row in grid.first_rows) > 1


def _first_rows(file: TextFile, delimiter: str) -> list[Row]:
    """Return the first rows, up to any CSV error, which may only mean a wrong delimiter."""
    rows = []
    with suppress(_NotCsv):
        for row in islice(_rows(file.lines(), file.path, delimiter, 10_000), FIRST_ROWS):
            rows.append(row)
    return rows


def _all_rows(file: TextFile, delimiter: str) -> Iterator[Row]:
    return _rows(file.lines(), file.path, delimiter, _MAX_EMPTY_ROWS)


class _NotCsv(InputError):
    """The text is readable, but this delimiter does not split it into a table."""


def _rows(lines: Iterable[str], path: FilePath, delimiter: str, max_empty: int) -> Iterator[Row]:
    last_line = ""

    def remembering() -> Iterator[str]:
        nonlocal last_line
        for line in lines:
            last_line = line
            yield line

    reader = csv.reader(remembering(), delimiter=delimiter, skipinitialspace=True)
    empty_rows = 0
    try:
        for cells in reader:
            if any(cells) and any(trimmed := list(map(str.strip, cells))):
                yield Row(Line(path, reader.line_num, ""), trimmed, not last_line.endswith("\n"))
                continue
            empty_rows += 1
            if empty_rows > max_empty:
                raise _NotCsv(f"has more than {max_empty:,} empty rows", path, reader.line_num)
    except csv.Error as error:
        raise _NotCsv(f"is not valid CSV: {error}", path, reader.line_num) from error
