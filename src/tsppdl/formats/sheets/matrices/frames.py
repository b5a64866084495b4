"""This module finds the labels of a square matrix, by where the places of the requests stand."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

from tsppdl.formats.sheets.grid import FIRST_ROWS, Grid, Row, Unreadable, is_empty
from tsppdl.formats.sheets.matrices.cost_cells import is_blank, is_cost
from tsppdl.formats.sheets.values.amounts import is_amount, is_nonzero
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
    if not body or _lacks_corner(first.cells, body[0]) or not _has_diagonal(grid.first_rows, 0):
        return None
    # Labels that are numbers look like costs, but they repeat down the first column.
    labels = [place_key(cell) for cell in first.cells[1:] if cell]
    repeats = len(set(labels)) == len(labels) and all(place_key(r.cell(0)) in labels for r in body)
    counts_up = any(labels == [str(k + start) for k in range(len(labels))] for start in (0, 1))
    if repeats and (wanted <= set(labels) or (counts_up and not first.cells[0])):
        return None
    labels = list(map(str, range(_size(grid.rows(), 0))))
    return Frame(Row(first.line, labels), None, has_header=False) if labels else None


def _with_row_labels(grid: Grid, wanted: set[str], starts: Iterable[Row]) -> Frame | None:
    """Find labels for the rows only. A blank diagonal shows the columns to be in the same order."""
    for start, skipped in product(starts, range(1, 5)):
        names = skipped - 1
        diagonal = start.cell(skipped)
        if not start.cell(names) or not is_cost(diagonal) or is_nonzero(diagonal):
            continue
        below = [row for row in grid.rows() if row.line.number > start.line.number]
        rows = [
            start,
            *below[:1],
            *(r for r in below[1:] if any(map(is_amount, r.cells[skipped:]))),
        ]
        labels = [row.cell(names) for row in rows]
        is_square = _has_diagonal(rows[:FIRST_ROWS], skipped) and _size(rows, skipped)
        if is_square and wanted & place_keys(labels):
            remark = "its columns have no labels, so they are taken in the order of the rows"
            header = Row(start.line, [""] * skipped + labels)
            return Frame(header, names, remark=remark, has_header=False)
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
    known = place_keys(labels)
    found = len(wanted & known)
    if not body or found < min(2, len(wanted)):
        return None
    if _lacks_corner(labels, body[0]):
        labels.insert(0, "")
    matches = [len(known & place_keys(row.cell(k) for row in body)) for k in _edges(body)]
    matched = max(matches)
    names = _edges(body)[matches.index(matched)]
    expected = max(1, min(len(body), len(known) - 1))
    for skipped in (0, 1) if matched < expected else (0,):  # a first column may number the rows
        rows = (row for row in grid.rows() if row.line.number > header.line.number)
        if _has_diagonal(body, skipped) and _size(rows, skipped) == len(labels) - skipped:
            remark = "its rows have no labels, so they are taken in the order of the columns"
            return Frame(header._replace(cells=[""] * skipped + labels[skipped:]), None, "", remark)
    labels += [""] * (names + 1 - len(labels))
    corner = labels[names]
    labels[names] = ""
    has_costs = any(sum(map(_may_be_a_figure, row.cells)) >= min(2, found - 1) for row in body)
    has_rows = 2 * matched >= expected or found == len(wanted) > 3
    # A row of a list has its two places among other values.
    is_of_a_list = found < 3 and len(known) > 2 * matched and any(map(is_amount, labels))
    if has_costs and has_rows and not is_of_a_list:
        return Frame(header._replace(cells=labels), names, corner, remark)
    return None


def _lacks_corner(labels: Sequence[str], first: Row) -> bool:
    """Return whether a header has no cell above the labels of the rows, as R writes it."""
    is_shorter = len(first.cells) == len(labels) + 1 and labels[0] and first.cells[-1]
    return bool(is_shorter) and (first.cells[0] in labels or is_cost(first.cells[-1]))


def _edges(rows: Sequence[Row]) -> list[int]:
    """Return the columns near either side, which may hold the labels of the rows."""
    width = max(len(row.cells) for row in rows)
    return [column for column in range(width) if column < 30 or column >= width - 5]


def _may_be_a_figure(cell: str) -> bool:
    return is_amount(cell) or isinstance(cell, Unreadable)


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
    numbers = [cell[1:] if cell[:1] == "X" and cell[1:].isdecimal() else cell for cell in row.cells]
    finds_more = len(wanted & place_keys(numbers)) > len(wanted & place_keys(row.cells))
    return numbers if finds_more else list(row.cells)
