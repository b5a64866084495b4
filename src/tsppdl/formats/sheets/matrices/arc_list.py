"""This module reads a matrix with one arc in each row, as databases and routing services give."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from tsppdl.base.prose import counted
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.sheets.grid import LayoutError, Row, require_readable
from tsppdl.formats.sheets.matrices.arc_columns import WAY_BACK, ArcColumns, is_cost_header
from tsppdl.formats.sheets.matrices.cost_cells import CostCells
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.values.amounts import is_amount, rough_value
from tsppdl.formats.sheets.values.headers import measure_of
from tsppdl.formats.sheets.values.numerals import NumberStyle
from tsppdl.formats.sheets.values.places import leading_zeros, place_key
from tsppdl.formats.units import unit_in_header
from tsppdl.problem.instance import Reading

_MAX_PLACES = 100_000
_DIRECTION = "oneway|twoway|bothways|direct(ion|ed)|^dir$|einbahn|richtung|^ba$|btoa"


class ArcList(Matrix):
    def __init__(self, arcs: ArcColumns, options: TableOptions) -> None:
        self._table = table = arcs.table
        self._arcs = arcs
        self._options = options
        table.find_unit_columns(list(islice(table.rows(), 1000)))
        self._cost, self._way_back = arcs.costs(options)
        table.used |= {self._cost} if self._way_back is None else {self._cost, self._way_back}
        self._spellings = self._all_spellings()
        # `4` and `4.0` are one place, but `04` and `4` stay two if the file has both.
        labels: dict[tuple[str, int], str] = {}
        for spelling in self._spellings:
            labels.setdefault((place_key(spelling), leading_zeros(spelling)), spelling)
        super().__init__(table.line, labels.values())
        if arcs.remark:
            self._tell(arcs.remark)

    def costs(self, places: Sequence[int]) -> Costs:
        table = self._table
        header = table.headers[self._cost]
        style = NumberStyle(
            lambda: (cell for _, _, cell in self._cells(places)),
            lambda: (row.at(self._cost) for row in self._rows()),
            table.grid.delimiter,
            self._options.decimal,
        )
        cells = CostCells(len(places), style, unit_in_header(header))
        lines = np.zeros((len(places), len(places)), dtype=np.int32)
        for tail, head, cell in self._cells(places):
            earlier = cells.as_written(tail, head) if lines[tail, head] else None
            if self._way_back is not None and re.match(r"-\d", cell.text):
                cells.remark("negative", cell, "stands for no road, beside a cost of the way back")
                cell = cell._replace(text="inf")
            cells.put(tail, head, cell)
            if earlier and tail != head:
                arc = self._arc(places, tail, head)
                again = f"the arc {arc} is also on line {lines[tail, head]}"
                if cells.as_written(tail, head) != earlier:
                    raise cell.error(f"{again}, with another cost; keep one of them")
                cells.remark("repeat", cell, f"counts once, as {again}")
            lines[tail, head] = cell.number
        unit, notices = cells.finish()
        self.notices += table.notices() + notices
        self.notes = table.notes
        unused = table.unused_columns(table.first_rows)
        if unused:
            self._tell(table.unused_text(unused))

        values = cells.values
        is_listed = (lines > 0) & ~np.eye(len(places), dtype=bool)
        if (is_listed != is_listed.T).any():
            self._refuse_unread_direction(unused)
        if is_listed.any() and not (is_listed & is_listed.T).any() and not self._starts_two_way():
            values = np.where(is_listed, values, values.T)
            is_listed = is_listed | is_listed.T
            self._tell(
                "it lists each pair in one direction only, so it is mirrored, and each cost holds "
                "both ways; to forbid the other arcs, list them with the cost inf"
            )
        if len(missing := np.argwhere(~is_listed & ~np.eye(len(places), dtype=bool))):
            self._tell(
                f"it lacks {counted(len(missing), 'arc')}, such as that "
                f"{self._arc(places, *missing[0])}; a missing arc is forbidden"
            )
        source = f"the column {quoted(header)} of a list of arcs" if header else "a list of arcs"
        return values, Reading(source, unit)

    def _cells(self, places: Sequence[int]) -> Iterator[tuple[int, int, Line]]:
        """Yield each cost between these places, after the positions of its tail and its head."""
        position = {place: k for k, place in enumerate(places)}
        wanted = {name: position.get(self.places.find(name)[0]) for name in self._spellings}
        for row in self._rows():
            tail, head = map(wanted.get, self._ends(row))
            if tail is None or head is None:
                continue
            if row.is_cut_off and len(row.cells) <= self._cost:
                raise row.line.error("the last row stops short; is the file truncated?")
            yield tail, head, self._table.amount(row, self._cost, self._way_back or self._cost)
            if self._way_back is not None and row.cell(self._way_back):
                yield head, tail, self._table.amount(row, self._way_back, self._cost)

    def _refuse_unread_direction(self, unused: Sequence[int]) -> None:
        """Refuse to fill in the way back while an unused column may say what it is."""
        headers = self._table.headers
        for column in () if "reverse_cost" in self._options.columns else unused:
            if self._may_be_way_back(column):
                raise LayoutError(
                    f"some arcs are listed one way only, and {quoted(headers[column])} may tell of "
                    "the way back; list both ways, or give --column reverse_cost=HEADER or =none",
                    self.where,
                )

    def _may_be_way_back(self, column: int) -> bool:
        """Return whether a column's header, unit or figures suggest that it is for the way back."""
        table = self._table
        if re.search(f"{_DIRECTION}|{WAY_BACK}", table.keys[column]):
            return True
        header = table.headers[column]
        of_costs = table.headers[self._cost]
        if unit := unit_in_header(header):
            return unit == unit_in_header(of_costs)
        if is_cost_header(header) and measure_of(header) != measure_of(of_costs):
            return False
        pairs = [
            (rough_value(r.at(self._cost)), rough_value(r.at(column))) for r in table.first_rows
        ]
        alike = [cost and other and 2 / 3 < other / cost < 3 / 2 for cost, other in pairs]
        return column in self._arcs.cost_columns() and 2 * sum(map(bool, alike)) > len(alike)

    def _arc(self, places: Sequence[int], tail: int, head: int) -> str:
        labels = self.places.labels
        return f"from {quoted(labels[places[tail]])} to {quoted(labels[places[head]])}"

    def _rows(self) -> Iterator[Row]:
        return (row for row in self._table.rows() if row.cells != self._table.headers)

    def _ends(self, row: Row) -> tuple[str, str]:
        return row.cell(self._arcs.origin), row.cell(self._arcs.destination)

    def _all_spellings(self) -> list[str]:
        spellings: dict[str, None] = {}
        for row in self._rows():
            origin, destination = self._ends(row)
            if origin in spellings and destination in spellings:
                continue
            require_readable(row.at(self._arcs.origin))
            require_readable(row.at(self._arcs.destination))
            if origin and destination:
                spellings |= {origin: None, destination: None}
            elif (origin or destination) in spellings and is_amount(row.cell(self._cost)):
                raise row.line.error("this cost lacks its origin or its destination")
            else:
                self._table.leave_out(row, "a row that names no arc")
            if len(spellings) > _MAX_PLACES:
                raise row.line.error(f"a list of arcs may have at most {_MAX_PLACES:,} places")
        return list(spellings)

    def _starts_two_way(self) -> bool:
        """Return whether the first rows list any pair in both directions, even an unused pair."""
        arcs = set(map(self._ends, islice(self._rows(), _MAX_PLACES)))
        return any(tail != head and (head, tail) in arcs for tail, head in arcs)
