"""This module finds the labels of a square matrix, by where the places of the requests stand."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tsppdl.formats.sheets.grid import Grid, Row, Unreadable, is_empty
from tsppdl.formats.sheets.matrices.cost_cells import is_blank, is_cost
from tsppdl.formats.sheets.values.amounts import is_amount
from tsppdl.formats.sheets.values.places import place_key, place_keys


class Frame(NamedTuple):
    """A frame says where a square matrix has its labels.

    Attributes:
        header: The label of each column, which is empty for a column that holds no costs.
        names: The column of the rows' labels. With None, the rows are in the order of the columns.
        corner: The text above the column of the rows' labels.
        remark: A notice for the user about how the labels were read, or an empty string.
        has_header: Whether `header` is a row of the file, and not made up for its first row.
    """

    header: Row
    names: int | None
    corner: str = ""
    remark: str = ""
    has_header: bool = True


def find_frame(grid: Grid, wanted: set[str]) -> Frame | None:
    """Return the frame of a matrix of the places with the keys in `wanted`, if there is one."""
    return (
        _without_labels(grid, wanted)
        or _with_row_labels(grid, wanted, grid.first_rows[:1])
        or _with_header(grid, wanted)
        or _with_row_labels(grid, wanted, grid.first_rows[1:10])
    )


def _without_labels(grid: Grid, wanted: set[str]) -> Frame | None:
    first, *body = grid.first_rows
    labels = [place_key(cell) for cell in first.cells[1:] if cell]
    if body and len(body[0].cells) == len(first.cells) + 1 and body[0].cells[0] in first.cells:
        return None  # it has labels, and no corner
    if len(set(labels)) == len(labels) and all(place_key(row.cell(0)) in labels for row in body):
        counts_up = any(labels == [str(k + start) for k in range(len(labels))] for start in (0, 1))
        if wanted <= set(labels) or (counts_up and not first.cells[0]):
            return None  # its labels are numbers
    if not _has_diagonal(grid.first_rows, 0) or not (size := _size(grid.rows(), 0)):
        return None
    return Frame(Row(first.line, list(map(str, range(size)))), None, has_header=False)


def _with_row_labels(grid: Grid, wanted: set[str], starts: Iterable[Row]) -> Frame | None:
    """Find labels for the rows only. A blank diagonal shows the columns to be in the same order."""
    for start in starts:
        for names in range(min(4, len(start.cells))):
            if not start.cell(names) or not _is_no_cost(start.cell(names + 1)):
                continue
            below = (row for row in grid.rows() if row.line.number > start.line.number)
            rows = [start, *(row for row in below if any(map(is_amount, row.cells[names + 1 :])))]
            labels = [row.cell(names) for row in rows]
            is_square = _has_diagonal(rows[:30], names + 1) and _size(rows, names + 1)
            if is_square and wanted & place_keys(labels):
                remark = "its columns have no labels, so they are taken in the order of the rows"
                header = Row(start.line, [""] * (names + 1) + labels)
                return Frame(header, names, "", remark, has_header=False)
    return None


def _with_header(grid: Grid, wanted: set[str]) -> Frame | None:
    """Take the first row with the most wanted places for the header, if the rows agree with it."""
    header = max(
        grid.first_rows,
        key=lambda row: (len(wanted & place_keys(_unprefixed(row, wanted))), any(row.cells[1:])),
    )
    body = [row for row in grid.first_rows_below(header.line) if not all(map(is_empty, row.cells))]
    labels = _unprefixed(header, wanted)
    remark = "" if labels == header.cells else "labels such as X1 are read as 1, as R puts the X"
    found = len(wanted & place_keys(labels))
    if not body or found < min(2, len(wanted)):
        return None
    first = body[0].cells
    is_longer = len(first) == len(labels) + 1 and first[-1]
    if is_longer and labels[0] and (first[0] in labels or is_cost(first[-1])):
        labels.insert(0, "")  # R leaves out the corner
    known = place_keys(labels)
    columns = range(max(len(row.cells) for row in body))
    matches = [len(known & place_keys(row.cell(k) for row in body)) for k in columns]
    names = matches.index(max(matches))
    is_labelled = matches[names] >= max(1, min(len(body), len(known) - 1))
    for skipped in () if is_labelled else (0, 1):  # a first column may number the rows
        rows = (row for row in grid.rows() if row.line.number > header.line.number)
        is_diagonal = _is_no_cost(body[0].cell(skipped)) and _has_diagonal(body, skipped)
        if is_diagonal and _size(rows, skipped) == len(labels) - skipped:
            remark = "its rows have no labels, so they are taken in the order of the columns"
            return Frame(header._replace(cells=[""] * skipped + labels[skipped:]), None, "", remark)
    has_costs = any(
        sum(is_amount(cell) or isinstance(cell, Unreadable) for cell in row.cells)
        >= min(2, found - 1)
        for row in body
    )
    is_matched = 2 * matches[names] >= min(len(body), len(known) - 1) and matches[names] > 0
    if not has_costs or not (is_matched or (found == len(wanted) and found > 3)):
        return None
    labels += [""] * (names + 1 - len(labels))
    corner, labels[names] = labels[names], ""
    if any(map(is_amount, labels)) and len(known) > 2 * matches[names] and found < 3:
        return None  # a row of a list, whose two places are among its other values
    return Frame(header._replace(cells=labels), names, corner, remark)


def _is_no_cost(text: str) -> bool:
    return is_blank(text) or (is_cost(text) and not is_amount(text))


def _has_diagonal(rows: Sequence[Row], skipped: int) -> bool:
    """Return whether rows hold only costs after some columns, with a constant or blank diagonal."""
    diagonal = {row.cell(k + skipped) for k, row in enumerate(rows)}
    is_even = len(diagonal) == 1 or all(cell and is_blank(cell) for cell in diagonal)
    return is_even and all(is_cost(cell) for row in rows for cell in row.cells[skipped:40])


def _size(rows: Iterable[Row], skipped: int) -> int:
    """Return the number of rows if they are square after some columns, and otherwise 0."""
    height = 0
    width = 0
    filled_width = 0  # less than the width if lines end in a delimiter
    for row in rows:
        height += 1
        width = max(width, len(row.cells) - skipped)
        last = next(k for k in reversed(range(len(row.cells))) if row.cells[k])
        filled_width = max(filled_width, last + 1 - skipped)
        if height > width + 1:
            return 0
    return height if height > 1 and height in (width, filled_width) else 0


def _unprefixed(row: Row, wanted: set[str]) -> list[str]:
    """Remove the X that R's `read.csv` puts before a numeric header, turning X1 back into 1."""
    return [
        cell[1:] if re.fullmatch(r"X\d+", cell) and place_key(cell) not in wanted else cell
        for cell in row.cells
    ]
