"""This module reads a matrix with a row and a column for each place, or one triangle of it."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, Row, require_computed
from tsppdl.formats.sheets.matrices.cost_cells import CostCells, is_blank
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.places import PlaceIndex, name_key
from tsppdl.formats.sheets.values.units import title_words, unit_in_title

_FROM = {"from", "origin", "origins", "source", "von", "de", "desde"}
_TO = {"to", "destination", "destinations", "dest", "target", "nach", "à", "vers", "hasta"}
_MAX_ROWS = 100_000


class Frame(NamedTuple):
    """A frame says where a square matrix has its labels.

    Attributes:
        header: The line of the columns' labels, or the one above the first row if there are none.
        titles: The label of each column, which is empty for a column that holds no costs.
        names: The column of the rows' labels. With None, the rows are in the order of the columns.
        corner: The text above the column of the rows' labels.
        remark: A notice for the user about how the labels were read, or an empty string.
        is_numbered: Whether the file has no labels at all.
    """

    header: Line
    titles: list[str]
    names: int | None
    corner: str = ""
    remark: str = ""
    is_numbered: bool = False

    @property
    def cost_columns(self) -> list[int]:
        return [k for k, title in enumerate(self.titles) if title]


class _RowOutline(NamedTuple):
    """An outline summarises a row. `filled` spans its first to its last non-blank cost."""

    line: Line
    label: str
    width: int
    filled: range


class SquareMatrix(Matrix):
    """A square matrix identifies each place by the number of its column."""

    def __init__(self, grid: Grid, frame: Frame, options: TableOptions) -> None:
        self._grid = grid
        self._frame = frame
        self._options = options
        self._columns = PlaceIndex(frame.titles)
        self._outlines = self._outline_rows()
        self._half = self._filled_half()
        labels = list(frame.titles)
        if self._half:  # without its diagonal, a triangle has a place with a row and no column
            ends = (self._outlines[0].label, self._outlines[-1].label)
            labels += [label for label in ends if not self._columns.find(label)]
        super().__init__(grid.path, labels, frame.header)
        self.notices += grid.title_notices(frame.header)
        if frame.is_numbered:
            self._number_places()
        if frame.remark:
            self.notices.append(frame.header.notice(frame.remark))

    def costs(self, places: Sequence[int]) -> Costs:
        tails = self._tails_by_line(places)
        # A place with no column gets one beyond every row, where all cells are empty.
        beyond = max(outline.width for outline in self._outlines) + len(self._frame.titles)
        columns = [place if place < len(self._frame.titles) else beyond for place in places]

        def used_rows() -> Iterator[Row]:
            return (row for row in self._rows() if row.line.number in tails)

        style = NumberStyle(
            lambda: (row.at(column) for row in used_rows() for column in columns),
            self._all_cells,
            self._grid.delimiter,
            self._options.decimal,
        )
        cells = CostCells(len(places), style, unit_in_title(self._frame.corner))
        short_row = None
        for row in used_rows():
            tail = tails[row.line.number]
            row.require_within(self._frame.titles)
            if len(row.cells) > max(columns):
                cells.put_row(tail, [row.cells[column] for column in columns], row.line)
                continue
            cells.put_row(tail, list(map(row.cell, columns)), row.line)
            lacks_arcs = any(len(row.cells) <= column != columns[tail] for column in columns)
            if lacks_arcs and not self._half and self._grid.delimiter:
                if row.is_cut_off:
                    raise row.line.error("the last row stops short; is the file truncated?")
                short_row = short_row or row.line
        unit, notices = cells.finish()
        self.notices += notices
        if short_row:
            text = "a row stops short, and its missing arcs cannot be driven"
            self.notices.append(short_row.notice(text))
        values = cells.values
        if self._half:
            ranks = np.array([self._rank(self.places.labels[place]) for place in places])
            is_given = (np.greater if self._half == "lower" else np.less).outer(ranks, ranks)
            values = np.where(is_given, values, values.T)
            self._tell(
                f"only its {self._half} triangle has costs, so it is mirrored, and each cost "
                "holds both ways; to bar the other arcs, write inf for them"
            )
        elif self._rows_are_destinations():
            values = values.T
        source = f"the {self._half} triangle of a matrix" if self._half else "a square matrix"
        return Costs(values, source, unit.name if unit else "")

    def _describe(self, place: int) -> str:
        return f"column {place + 1}"

    def _rows(self) -> Iterator[Row]:
        return self._grid.rows_below(self._frame.header)

    def _all_cells(self) -> Iterator[Line]:
        columns = self._frame.cost_columns
        return (row.at(column) for row in self._rows() for column in columns)

    def _outline_rows(self) -> list[_RowOutline]:
        titles = self._frame.titles
        columns = self._frame.cost_columns
        outlines: list[_RowOutline] = []
        for position, row in enumerate(self._rows()):
            if position == _MAX_ROWS:
                raise row.line.error(f"a square matrix may have at most {_MAX_ROWS:,} rows")
            if self._frame.names is not None:
                require_computed(row.at(self._frame.names))
                label = row.cell(self._frame.names)
            else:
                label = titles[position] if position < len(titles) else ""
            within = columns[: len(row.cells)]
            first = next((k for k in within if not is_blank(row.cell(k))), 0)
            last = next((k for k in reversed(within) if not is_blank(row.cell(k))), -1)
            width = len(row.cells)
            while width and not row.cells[width - 1]:
                width -= 1
            if label and (last >= 0 or self._columns.find(label)):
                outlines.append(_RowOutline(row.line, label, width, range(first, last + 1)))
        if not outlines:
            raise self._frame.header.error("has no rows of costs below its header")
        if all(each.label == titles[k] for each, k in zip(outlines, columns, strict=False)):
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
        size = len(self._frame.cost_columns) + len(strangers)
        if size < 3 or len(outlines) < size - 1 or has_lower == has_upper:
            return ""
        return "lower" if has_lower else "upper"

    def _tails_by_line(self, places: Sequence[int]) -> dict[int, int]:
        """Map the line number of each place's row to the position of that place in `places`."""
        rows = PlaceIndex(outline.label for outline in self._outlines)
        tails = {}
        for tail, place in enumerate(places):
            label = self.places.labels[place]
            # A row belongs to the column whose label is most like its own.
            found = [k for k in rows.find(label) if place in self.places.find(rows.labels[k])]
            lines = [self._outlines[k].line for k in found]
            if len(lines) > 1:
                raise lines[1].error(
                    f"{quoted(label)} already has a row, on line {lines[0].number}"
                )
            if lines:
                tails[lines[0].number] = tail
            elif not self._needs_no_row(place):
                raise InputError(f"has a column for {quoted(label)}, but no row", self.path)
        return tails

    def _needs_no_row(self, place: int) -> bool:
        """Return whether the place is at the tip of a triangle, where its row would be empty."""
        columns = self._frame.cost_columns
        return bool(self._half) and place == columns[0 if self._half == "lower" else -1]

    def _rows_are_destinations(self) -> bool:
        if stated := self._options.columns.get("origin"):
            return name_key(stated) == "columns"
        corner = self._frame.corner
        words = [word for word in title_words(corner) if word in _FROM | _TO]
        if not words or words[0] in _FROM:
            return False
        # Arrows overrule the order of the words, as in "to →, from ↓".
        is_reversed = len(words) > 1 and words[1] in _FROM
        is_reversed = is_reversed and not re.search("[→>].*[↓]|col.*row", corner.lower())
        if is_reversed:
            text = (
                "the rows are read as destinations; if they are origins, give --column origin=rows"
            )
        elif len(words) == 1:
            text = "the rows are read as origins; if they are not, give --column origin=columns"
        else:
            return False
        self.notices.append(self._frame.header.notice(f"the corner says {quoted(corner)}: {text}"))
        return is_reversed


def _refuse_shifted_triangle(outlines: Sequence[_RowOutline], columns: Sequence[int]) -> None:
    shrinks = all(above.width == below.width + 1 for above, below in pairwise(outlines))
    if len(outlines) > 2 and shrinks and outlines[-1].width <= columns[0] + 1:
        raise outlines[1].line.error(
            "this seems to be an upper triangle whose rows are shifted to the left, which is not "
            "read; put each cost under its column"
        )
