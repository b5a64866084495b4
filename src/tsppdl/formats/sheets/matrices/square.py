"""This module reads a matrix with a row and a column for each place, or one triangle of it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, LayoutError, Row, require_readable
from tsppdl.formats.sheets.matrices.cost_cells import CostCells, is_blank
from tsppdl.formats.sheets.matrices.direction import rows_are_destinations
from tsppdl.formats.sheets.matrices.frames import Frame
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.places import PlaceIndex, name_key
from tsppdl.formats.units import unit_in_header, unit_named
from tsppdl.problem.instance import Reading

_MAX_ROWS = 100_000


class _RowOutline(NamedTuple):
    """An outline summarises a row. `filled` spans its first to its last non-blank cost."""

    line: Line
    label: str
    width: int
    filled: range


class SquareMatrix(Matrix):
    """A square matrix identifies each place by the number of its column."""

    def __init__(self, grid: Grid, frame: Frame, options: TableOptions) -> None:
        self._table = SheetTable(grid, frame.header, height=int(frame.has_header))
        self._frame = frame
        self._options = options
        labels = list(frame.header.cells)
        self._columns = PlaceIndex(labels)
        self._cost_columns = [column for column, label in enumerate(labels) if label]
        self._outlines = self._outline_rows()
        self._half = self._filled_half()
        if self._half:  # without its diagonal, a triangle has a place with a row and no column
            ends = (self._outlines[0].label, self._outlines[-1].label)
            labels += [label for label in ends if not self._columns.find(label)]
        is_numbered = frame.names is None and not frame.has_header
        super().__init__(frame.header.line, labels, is_numbered=is_numbered)
        if frame.remark:
            self.notices.append(self.where.notice(frame.remark))

    def costs(self, places: Sequence[int]) -> Costs:
        table = self._table
        tails = self._tails_by_line(places)
        # A place with no column gets one beyond every row, where all cells are empty.
        beyond = max(outline.width for outline in self._outlines) + len(table.headers)
        columns = [place if place < len(table.headers) else beyond for place in places]

        last = max(columns)

        def used_rows() -> Iterator[Row]:
            return (row for row in table.rows() if row.line.number in tails)

        style = NumberStyle(
            lambda: (row.at(column) for row in used_rows() for column in columns),
            lambda: (row.at(column) for row in table.rows() for column in self._cost_columns),
            table.grid.delimiter,
            self._options.decimal,
        )
        cells = CostCells(len(places), style, unit_in_header(self._frame.corner))
        first_rows: dict[int, tuple[int, int]] = {}
        for row in used_rows():
            tail = tails[row.line.number]
            padded = row.cells + [""] * (last + 1 - len(row.cells))
            texts = [padded[column] for column in columns]
            first, content = first_rows.setdefault(tail, (row.line.number, hash(tuple(texts))))
            if content != hash(tuple(texts)):
                label = quoted(self.places.labels[places[tail]])
                raise row.line.error(f"{label} already has a row with other costs, on line {first}")
            cells.put_row(tail, texts, row.line)
            lacks_arcs = len(row.cells) <= last and any(
                len(row.cells) <= k != columns[tail] for k in columns
            )
            if lacks_arcs and not self._half and table.grid.delimiter:
                if row.is_cut_off:
                    raise row.line.error("the last row stops short; is the file truncated?")
                cells.remark(
                    "short", row.at(0), "has a short row, whose missing arcs are forbidden"
                )
        unit, notices = cells.finish()
        self.notices += table.notices() + notices
        self.notes = table.notes
        values = cells.values
        if self._half:
            ranks = np.array([self._rank(self.places.labels[place]) for place in places])
            is_given = (np.greater if self._half == "lower" else np.less).outer(ranks, ranks)
            values = np.where(is_given, values, values.T)
            self._tell(
                f"only its {self._half} triangle has costs, so it is mirrored, and each cost "
                "holds both ways; to forbid the other arcs, write inf for them"
            )
        elif self._is_transposed():
            values = values.T
        source = f"the {self._half} triangle of a matrix" if self._half else "a square matrix"
        return values, Reading(source, unit)

    def _are_twins(self, place: int, other: int) -> bool:
        return all(row.cell(place) == row.cell(other) for row in self._table.rows())

    def _is_transposed(self) -> bool:
        if stated := self._options.columns.get("origin"):
            return name_key(stated) == "columns"
        is_transposed, notices = rows_are_destinations(self._frame, self._table.notes)
        self.notices += notices
        return is_transposed

    def _outline_rows(self) -> list[_RowOutline]:
        table = self._table
        names = self._frame.names
        columns = self._cost_columns
        in_order = (table.headers[column] for column in columns)
        margins = set(range(len(table.headers))) - {*columns, names}
        outlines: list[_RowOutline] = []
        for position, row in enumerate(table.rows()):
            if position == _MAX_ROWS:
                raise row.line.error(f"a square matrix may have at most {_MAX_ROWS:,} rows")
            require_readable(row.at(names))
            label = next(in_order, "") if names is None else row.cell(names)
            within = columns[: len(row.cells)]
            first = next((k for k in within if not is_blank(row.cell(k))), 0)
            last = next((k for k in reversed(within) if not is_blank(row.cell(k))), -1)
            width = next(k + 1 for k in reversed(range(len(row.cells))) if row.cells[k])
            if not label or not (last >= 0 or self._columns.find(label)):
                table.leave_out(row, "a row that names no place")
                continue
            outlines.append(_RowOutline(row.line, label, width, range(first, last + 1)))
            beside = "".join(map(row.cell, margins))
            if beside and not beside.isdigit():  # digits only number the rows
                table.leave_out(row.only(margins), "what stands beside the table")
        labels = {outline.label for outline in outlines}
        spare = [k for k, label in enumerate(table.headers) if label not in labels and k != names]
        texts = {row.cell(column) for row in table.first_rows for column in spare}
        if len(set(map(unit_named, texts)) - {None}) > 1:
            raise LayoutError("its rows have different units; write all costs in one", table.line)
        if not outlines:
            raise LayoutError("has no rows of costs below its header", table.line)
        if all(each.label == table.headers[k] for each, k in zip(outlines, columns, strict=False)):
            _refuse_shifted_triangle(outlines, columns)
        return outlines

    def _rank(self, label: str) -> float:
        """Return a place's column, or -1 or infinity for a first or last row that has none."""
        if found := self._columns.find(label):
            return found[0]
        return -1 if label == self._outlines[0].label else np.inf

    def _filled_half(self) -> str:
        """Return "lower" or "upper" if only that triangle has costs, or an empty string."""
        outlines = self._outlines
        strangers = [each for each in outlines if not self._columns.find(each.label)]
        if any(each not in (outlines[0], outlines[-1]) for each in strangers) or strangers[1:]:
            outlines = [each for each in outlines if self._columns.find(each.label)]
            strangers = []
        filled = [(self._rank(each.label), each.filled) for each in outlines if each.filled]
        has_lower = any(columns[0] < rank for rank, columns in filled)
        has_upper = any(columns[-1] > rank for rank, columns in filled)
        size = len(self._cost_columns) + len(strangers)
        if size < 3 or len(outlines) < size - 1 or has_lower == has_upper:
            return ""
        return "lower" if has_lower else "upper"

    def _tails_by_line(self, places: Sequence[int]) -> dict[int, int]:
        """Map the line number of each place's row to the position of that place in `places`."""
        rows = PlaceIndex(outline.label for outline in self._outlines)
        tails: dict[int, int] = {}
        for tail, place in enumerate(places):
            label = self.places.labels[place]
            # A row belongs to the column whose label is most like its own.
            found = [k for k in rows.find(label) if place in self.places.find(rows.labels[k])]
            tails |= {self._outlines[k].line.number: tail for k in found}
            # The row of the place at the tip of a triangle would be empty.
            is_tip = self._half and place == self._cost_columns[0 if self._half == "lower" else -1]
            if not found and not is_tip:
                raise self.where.error(f"has a column for {quoted(label)}, but no row")
        return tails


def _refuse_shifted_triangle(outlines: Sequence[_RowOutline], columns: Sequence[int]) -> None:
    shrinks = all(above.width == below.width + 1 for above, below in pairwise(outlines))
    if len(outlines) > 2 and shrinks and outlines[-1].width <= columns[0] + 1:
        raise LayoutError(
            "this seems to be an upper triangle whose rows are shifted to the left; put each cost "
            "under its column",
            outlines[1].line,
        )
