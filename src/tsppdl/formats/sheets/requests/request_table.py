"""This module builds an instance from rows of requests, between coordinates or named places.

Node 1 is the depot, nodes 2k and 2k+1 are request k, and an end depot comes last.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsppdl.base.notices import notice
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.cost_doubts import cost_doubts
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.from_matrix import among_stops
from tsppdl.formats.sheets.grid import is_empty, require_computed
from tsppdl.formats.sheets.matrices.matrix import Matrix
from tsppdl.formats.sheets.options import ENDS, TableOptions
from tsppdl.formats.sheets.requests.body import body_rows, repeated_row_notices
from tsppdl.formats.sheets.requests.cargo_titles import find_cargo_columns
from tsppdl.formats.sheets.requests.depot_rows import (
    GivenDepots,
    Itinerary,
    Located,
    find_itinerary,
)
from tsppdl.formats.sheets.requests.header import Header
from tsppdl.formats.sheets.requests.load_columns import LoadColumns
from tsppdl.formats.sheets.requests.totals import without_totals
from tsppdl.formats.sheets.values.numerals import NumberStyle, is_numeral, parse_degrees
from tsppdl.formats.sheets.values.units import unit_in_title
from tsppdl.problem.distances import euclidean, great_circle_km
from tsppdl.problem.instance import Instance, Names, Reading, require_size

_HOW_TO_GIVE_A_DEPOT = (
    "add a row named `depot` with its coordinates in the pickup columns and none in the "
    "delivery columns, or the columns depot_x and depot_y"
)


class RequestTable:
    def __init__(self, name: str, header: Header, options: TableOptions) -> None:
        header.require_clear(options.columns)
        self._name = name
        self._header = header
        self._options = options
        self._rows, repeats = body_rows(header, options.max_requests)
        self._notices = [*header.grid.notices, *header.grid.title_notices(header.line), *repeats]
        self._site_columns = {end: header.site_columns(end) for end in ENDS}
        self._lacking_end = next((end for end in ENDS[:2] if not header.has_site(end)), None)
        self._cargo_columns = find_cargo_columns(header, self._rows, options.capacity is not None)
        self._name_columns = header.name_columns(self._rows, self._cargo_columns.all())
        self._style = self._number_style()

    def place_names(self) -> set[str]:
        columns = [column for columns in self._site_columns.values() for column in columns]
        return {row.cell(column) for row in self._rows for column in columns} - {""}

    def between_coordinates(self) -> tuple[Instance, Cargo]:
        header = self._header
        is_on_globe = header.axes == ("lon", "lat")
        number = parse_degrees if is_on_globe else self._style.number

        def point(end: str, cells: list[Line]) -> tuple[float, ...] | None:
            if not (filled := [cell for cell in cells if not is_empty(cell.text)]):
                return None
            if len(filled) < 2:
                raise filled[0].error(f"the {end} has only one coordinate")
            values = tuple(map(number, filled))
            for cell, value, limit in zip(filled, values, (360, 90), strict=True):
                if is_on_globe and abs(value) > limit:
                    raise cell.error(f"{cell.text} is no latitude or longitude")
            if is_on_globe and values == (0, 0):
                text = f"the {end} is at 0,0, in the Atlantic, which often stands for no address"
                self._notices.append(filled[0].notice(text))
            return values

        self._refuse_unnamed_end(lambda text: is_numeral(text) and not text.isdigit(), least=2)
        itinerary = self._itinerary(number, point, GivenDepots(), _HOW_TO_GIVE_A_DEPOT)
        points = np.array(_sites(itinerary))
        if is_on_globe:
            cost = great_circle_km(points)
            reading = Reading("great-circle distances", "km", is_on_globe=True)
        else:
            cost = euclidean(points)
            titles = [header.titles[k] for end in ENDS for k in self._site_columns[end]]
            units = {unit.name for unit in map(unit_in_title, titles) if unit}
            reading = Reading("Euclidean distances", units.pop() if len(units) == 1 else "")
        ends = [header.column(end) for end in ENDS]
        places = [each.row.cell(column) for column in ends[:2] for each in itinerary.requests]
        depot = next(filter(None, (row.cell(ends[2]) for row in self._rows)), "depot")
        instance = Instance(self._name, cost, _nodes(itinerary), points, reading=reading)
        return self._finish(instance, itinerary, [depot, *places, depot])

    def between_places(self, matrix: Matrix) -> tuple[Instance, Cargo]:
        labels = matrix.places.labels
        positions: dict[str, int] = {}

        def label_of(position: int) -> str:
            positions[labels[position]] = position
            return labels[position]

        def place(end: str, cells: list[Line]) -> str | None:
            if not cells or (is_empty(cells[0].text) and not matrix.has(cells[0].text)):
                return None
            return label_of(matrix.place(cells[0]))

        def given(name: str | None, role: str) -> str | None:
            return None if name is None else label_of(matrix.given_place(name, role))

        self._refuse_unnamed_end(matrix.has, least=1)
        depots = GivenDepots(given(self._options.depot, "depot"), given(self._options.end, "end"))
        itinerary = self._itinerary(None, place, depots, "name its place with --depot")
        places = _sites(itinerary)
        distinct = sorted(set(places), key=positions.__getitem__)
        costs = matrix.costs([positions[name] for name in distinct])
        row_of = {name: row for row, name in enumerate(distinct)}
        cost, remarks = among_stops(costs.values, [row_of[name] for name in places], distinct)
        remarks += cost_doubts(costs.values, distinct)
        notices = (*matrix.notices, *(notice(remark, matrix.path) for remark in remarks))
        reading = Reading(costs.source, costs.unit)
        instance = Instance(self._name, cost, _nodes(itinerary), notices=notices, reading=reading)
        return self._finish(instance, itinerary, places)

    def _number_style(self) -> NumberStyle:
        header = self._header
        cargo = self._cargo_columns
        figures = [k for end in ENDS for k in self._site_columns[end]] if header.axes else []
        used = [*figures, *cargo.loads, *filter(None, [cargo.unload])]
        if self._options.capacity is None:
            used += cargo.capacities
        # Names, dates and times may look like numbers in any style.
        unfit = {*used, *header.columns_with_a_role(), *self._name_columns}
        others = [k for k in range(len(header.titles)) if k not in unfit]
        others = [k for k in others if k in cargo.all() or not header.meaning(k)]

        def cells(columns: Sequence[int]) -> Iterator[Line]:
            return (row.at(column) for column in columns for row in self._rows)

        delimiter = header.grid.delimiter
        return NumberStyle(
            lambda: cells(used), lambda: cells(others), delimiter, self._options.decimal
        )

    def _refuse_unnamed_end(self, could_be_site: Callable[[str], bool], least: int) -> None:
        """Raise if the missing end of the requests may be under an unrecognised header."""
        header = self._header
        end = self._lacking_end
        if end is None or any(role in header.stated for role in header.site_roles(end)):
            return
        known = header.columns_with_a_role() | self._cargo_columns.all()
        suspects = [
            column
            for column in range(len(header.titles))
            if column not in known
            and header.keys[column]
            and 2 * sum(could_be_site(row.cell(column)) for row in self._rows) >= len(self._rows)
        ]
        has_axis_title = any(
            axis in (key[: len(axis)], key[-len(axis) :]) and column not in known
            for column, key in enumerate(header.keys)
            for axis in header.axes
            if any(is_numeral(row.cell(column)) for row in self._rows)
        )
        if self._site_columns[end] or has_axis_title or len(suspects) >= least:
            role = next(role for role in header.site_roles(end) if not header.columns(role))
            guess = f", which may be {quoted(header.titles[suspects[0]])}" if suspects else ""
            raise header.line.error(
                f"found no column for the {role}{guess}; name it with --column {role}=TITLE, or "
                f"give --column {role}=none if every {end} is at the depot"
            )

    def _itinerary(
        self,
        number: Callable[[Line], float] | None,
        site: Callable[[str, list[Line]], Any],
        given: GivenDepots[Any],
        advice: str,
    ) -> Itinerary[Any]:
        header = self._header
        columns = self._site_columns["pickup"] + self._site_columns["delivery"]
        if self._lacking_end:
            columns *= 2  # `without_totals` takes two sites
        self._rows, dropped = without_totals(self._rows, columns, self._name_columns, number)
        located = []
        for row in self._rows:
            row.require_within(header.titles)
            sites = [site(end, [row.at(k) for k in self._site_columns[end]]) for end in ENDS]
            if any(each is not None for each in sites) or not all(map(is_empty, row.cells)):
                names = {row.cell(column).lower() for column in self._name_columns} - {""}
                located.append(Located(row, sites[0], sites[1], sites[2], names))
        itinerary = find_itinerary(
            located,
            given,
            lambda: header.line.error(f"no depot: {advice}"),
            has_one_end=self._lacking_end is not None,
        )
        require_size(len(itinerary.requests), self._options.max_requests, header.line.path)
        self._notices += dropped + itinerary.notices
        if end := self._lacking_end:
            verb = "loaded" if end == "pickup" else "unloaded"
            role = header.site_roles(end)[0]
            text = f"there is no column for the {end}, so all is {verb} at the depot"
            self._notices.append(header.line.notice(f"{text}; --column {role}=TITLE names one"))
        return itinerary

    def _finish(
        self, instance: Instance, itinerary: Itinerary[Any], places: Sequence[str]
    ) -> tuple[Instance, Cargo]:
        """Add the names and the notices to the instance, and return it with its cargo."""
        header = self._header
        requests = [each.row for each in itinerary.requests]
        labels = self._name_columns
        if not header.columns("name"):
            labels = header.columns("customer")[:1] + labels
        for row in requests:
            for column in labels:
                require_computed(row.at(column))
        names = [next(filter(None, map(row.cell, labels)), "") for row in requests]
        if any(names) or any(places[1:-1]):
            numbered = (name or number for number, name in enumerate(names, start=1))
            instance = replace(
                instance, names=Names(tuple(map(str, places)), tuple(map(str, numbered)))
            )
        loads = LoadColumns(header, self._cargo_columns, self._rows, requests, self._style)
        cargo, reading = loads.cargo(instance, self._options.capacity, self._options.stack_capacity)
        used = {*labels, *loads.used, *map(header.column, ENDS)}
        used |= {column for columns in self._site_columns.values() for column in columns}
        row_numbers = [0] if not header.keys[0] else []
        notices = [
            *self._notices,
            *repeated_row_notices(requests, row_numbers),
            *self._style.notices,
            *loads.notices,
            *header.unused_notices(used, self._rows),
        ]
        return replace(instance, reading=reading).noting(notices), cargo


def _sites(itinerary: Itinerary[Any]) -> list[Any]:
    pickups = [each.pickup for each in itinerary.requests]
    deliveries = [each.delivery for each in itinerary.requests]
    return [itinerary.start, *pickups, *deliveries, itinerary.end]


def _nodes(itinerary: Itinerary[Any]) -> tuple[int, ...]:
    last = 2 * len(itinerary.requests) + 1
    end = 1 if itinerary.start == itinerary.end else last + 1
    return (1, *range(2, last, 2), *range(3, last + 1, 2), end)
