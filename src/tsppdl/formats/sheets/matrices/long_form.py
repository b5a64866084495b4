"""This module reads a matrix with one arc in each row, as databases and routing services give."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from tsppdl.base.prose import counted
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import Grid, Row, require_computed
from tsppdl.formats.sheets.matrices.cost_cells import CostCells
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.places import leading_zeros, place_key
from tsppdl.formats.sheets.values.units import unit_in_title

_MAX_PLACES = 100_000


class ArcColumns(NamedTuple):
    """These columns hold the arcs, which start below the line `header`. `titles` may be blank."""

    header: Line
    titles: list[str]
    origin: int
    destination: int
    cost: int
    remark: str = ""


class LongForm(Matrix):
    def __init__(self, grid: Grid, columns: ArcColumns, options: TableOptions) -> None:
        self._grid = grid
        self._columns = columns
        self._options = options
        self._spellings = self._all_spellings()
        # `4` and `4.0` are one place, but `04` and `4` stay two if the file has both.
        labels: dict[tuple[str, int], str] = {}
        for spelling in self._spellings:
            labels.setdefault((place_key(spelling), leading_zeros(spelling)), spelling)
        super().__init__(grid.path, labels.values())
        self.notices += grid.title_notices(columns.header)
        if columns.remark:
            self._tell(columns.remark)

    def costs(self, places: Sequence[int]) -> Costs:
        columns = self._columns
        title = columns.titles[columns.cost]
        position = {place: k for k, place in enumerate(places)}
        found = {spelling: self.places.find(spelling)[0] for spelling in self._spellings}
        wanted = {name: position[place] for name, place in found.items() if place in position}

        def used_arcs() -> Iterator[tuple[int, int, Row]]:
            for row in self._rows():
                tail = wanted.get(row.cell(columns.origin))
                head = wanted.get(row.cell(columns.destination))
                if tail is not None and head is not None:
                    yield tail, head, row

        style = NumberStyle(
            lambda: (row.at(columns.cost) for _, _, row in used_arcs()),
            lambda: (row.at(columns.cost) for row in self._rows()),
            self._grid.delimiter,
            self._options.decimal,
        )
        cells = CostCells(len(places), style, unit_in_title(title))
        lines = np.zeros((len(places), len(places)), dtype=np.int32)
        repeated = None
        for tail, head, row in used_arcs():
            row.require_within(columns.titles)
            if row.is_cut_off and len(row.cells) <= columns.cost:
                raise row.line.error("the last row stops short; is the file truncated?")
            earlier = cells.as_written(tail, head) if lines[tail, head] else None
            cells.put(tail, head, row.at(columns.cost))
            if earlier and tail != head:
                arc = self._arc(places[tail], places[head])
                again = f"the arc {arc} is also on line {lines[tail, head]}"
                if cells.as_written(tail, head) != earlier:
                    raise row.line.error(f"{again}, with another cost; keep one of them")
                repeated = repeated or row.line.notice(f"{again}; a repeated row counts once")
            lines[tail, head] = row.line.number
        unit, notices = cells.finish()
        self.notices += [*notices, *filter(None, [repeated])]

        values = cells.values
        is_arc = ~np.eye(len(places), dtype=bool)
        is_listed = is_arc & (lines > 0)
        if is_listed.any() and not (is_listed & is_listed.T).any() and not self._starts_two_way():
            values = np.where(is_listed, values, values.T)
            is_listed = is_listed | is_listed.T
            self._tell(
                "it lists each pair in one direction only, so it is mirrored, and each cost holds "
                "both ways; to bar the other arcs, list them with the cost inf"
            )
        if len(missing := np.argwhere(is_arc & ~is_listed)):
            tail, head = missing[0]
            self._tell(
                f"it lacks {counted(len(missing), 'arc')}, such as that "
                f"{self._arc(places[tail], places[head])}; a missing arc is barred, and cannot be "
                "driven"
            )
        source = f"the column {quoted(title)} of a list of arcs" if title else "a list of arcs"
        return Costs(values, source, unit.name if unit else "")

    def _arc(self, tail: int, head: int) -> str:
        return f"from {self._describe(tail)} to {self._describe(head)}"

    def _rows(self) -> Iterator[Row]:
        rows = self._grid.rows_below(self._columns.header)
        return (row for row in rows if row.cells != self._columns.titles)

    def _ends(self, row: Row) -> tuple[str, str]:
        return row.cell(self._columns.origin), row.cell(self._columns.destination)

    def _all_spellings(self) -> list[str]:
        spellings: dict[str, None] = {}
        for row in self._rows():
            origin, destination = self._ends(row)
            if origin in spellings and destination in spellings:
                continue
            require_computed(row.at(self._columns.origin))
            require_computed(row.at(self._columns.destination))
            if origin and destination:
                spellings |= {origin: None, destination: None}
            elif row.cell(self._columns.cost):
                raise row.line.error("this cost lacks its origin or its destination")
            if len(spellings) > _MAX_PLACES:
                raise row.line.error(f"a list of arcs may have at most {_MAX_PLACES:,} places")
        return list(spellings)

    def _starts_two_way(self) -> bool:
        """Return whether the first rows list any pair in both directions, even an unused pair."""
        arcs = set(map(self._ends, islice(self._rows(), _MAX_PLACES)))
        return any(tail != head and (head, tail) in arcs for tail, head in arcs)
