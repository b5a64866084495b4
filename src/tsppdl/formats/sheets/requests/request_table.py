"""This module builds an instance from rows of requests, between coordinates or named places."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tsppdl.base.notices import notice
from tsppdl.base.prose import counted
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.cost_doubts import cost_doubts
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.from_matrix import among_stops
from tsppdl.formats.sheets.cargo.columns import CargoTable, find_cargo_columns
from tsppdl.formats.sheets.cargo.limits import Limits
from tsppdl.formats.sheets.grid import LayoutError, Number, Row, is_empty, require_readable
from tsppdl.formats.sheets.header import Header
from tsppdl.formats.sheets.matrices.matrix import Matrix
from tsppdl.formats.sheets.matrices.place_list import PlaceList
from tsppdl.formats.sheets.options import ENDS, TableOptions
from tsppdl.formats.sheets.requests.depot_rows import Itinerary, Located, find_itinerary
from tsppdl.formats.sheets.requests.other_layouts import rows_of_stops
from tsppdl.formats.sheets.requests.rows import (
    body_rows,
    is_named_total,
    names_no_place,
    repeated_row_notices,
    totals_of_coordinates,
)
from tsppdl.formats.sheets.values.numerals import NumberStyle, is_numeral, split_point
from tsppdl.formats.sheets.values.places import name_key
from tsppdl.formats.sheets.values.points import Geometry, Point
from tsppdl.formats.units import split_unit
from tsppdl.problem.instance import Instance, Names, require_size


class RequestTable:
    """A request table reads the rows under a header. Its methods take other sheets' `notes`."""

    def __init__(self, name: str, header: Header, options: TableOptions) -> None:
        header.require_clear()
        self._name = name
        self._header = header
        self._table = table = header.table
        self._options = options
        self._given_depots = [options.depot, options.end]
        self._site_columns = {end: header.site_columns(end) for end in ENDS}
        self._all_site_columns = [k for end in ENDS for k in self._site_columns[end]]
        self._ends = self._site_columns["pickup"] + self._site_columns["delivery"]
        self._lacking_end = next((end for end in ENDS[:2] if not header.has_site(end)), None)
        self._rows = body_rows(table, self._ends[0], options.max_requests)
        self._requests: list[Row] = []
        self._notices: list[str] = []
        table.used = header.columns_with_a_role()
        table.find_unit_columns(self._rows)
        self._find_columns()
        self._style = NumberStyle(
            lambda: self._figures(are_used=True),
            lambda: self._figures(are_used=False),
            table.grid.delimiter,
            options.decimal,
        )

    def place_cells(self) -> list[Line]:
        """Return the places of the rows that look like whole requests, and the given depots."""
        rows = [row for row in self._rows if all(map(row.cell, self._ends))]
        cells = [row.at(column) for row in rows or self._rows for column in self._ends]
        cells += [row.at(k) for row in self._rows for k in self._site_columns["depot"]]
        cells += [self._table.line._replace(text=name) for name in self._given_depots if name]
        return [cell for cell in cells if cell.text]

    def between_coordinates(self, notes: list[Row]) -> tuple[Instance, Cargo]:
        header = self._header
        headers = [self._table.headers[column] for column in self._all_site_columns]
        geometry = Geometry(header.axes, self._style, headers)
        self._keep_rows_with_sites(lambda text: is_numeral(split_unit(text)[0].rstrip("°")))
        self._refuse_unnamed_end(lambda text: is_numeral(text) and not text.isdigit(), least=2)
        self._leave_out_totals(geometry)
        located = self._located(geometry.point)
        names = {
            name: site
            for each in located
            for end, site in zip(ENDS, (each.pickup, each.delivery, each.depot), strict=True)
            if site and (name := each.row.cell(header.column(end)))
        }
        given = [self._given_point(name, names, geometry) for name in self._given_depots]
        advice = (
            "give --depot, add a row named `depot` with its coordinates in the pickup columns, or "
            "add the columns depot_x and depot_y"
        )
        itinerary = self._itinerary(located, given, advice)
        points = np.array(itinerary.sites)
        cost, reading = geometry.distances(points, self._table.line)
        self._notices += geometry.notices()
        lone = [each for each in located if len(each.sites) == 1 and not each.says_depot]
        name_at = {each.sites[0]: "".join(map(each.row.cell, self._names[:1])) for each in lone}
        name_at |= {site: name for name, site in reversed(names.items())}
        start, end = (name_at.get(site) or "depot" for site in (itinerary.start, itinerary.end))
        places = [
            each.row.cell(header.column(end)) for end in ENDS[:2] for each in itinerary.requests
        ]
        instance = Instance(self._name, cost, itinerary.nodes, points, reading=reading)
        return self._finish(instance, itinerary, [start, *places, end], notes)

    def between_places(
        self, matrix: Matrix, atlas: PlaceList | None, notes: list[Row]
    ) -> tuple[Instance, Cargo]:
        """Take the costs from a matrix, and any coordinates from it or from an `atlas`."""
        labels = matrix.places.labels
        positions: dict[str, int] = {}

        def place(end: str, cells: Sequence[Line]) -> str | None:
            if not cells or (is_empty(cells[0].text) and not matrix.has(cells[0].text)):
                return None
            position = matrix.place(cells[0])
            positions[labels[position]] = position
            return labels[position]

        self._keep_rows_with_sites(matrix.has)
        self._refuse_unnamed_end(matrix.has, least=1)
        self._notices += rows_of_stops(self._header, self._rows, labels)
        given = [
            place("depot", [matrix.where._replace(text=name)]) if name else None
            for name in self._given_depots
        ]
        itinerary = self._itinerary(self._located(place), given, "name its place with --depot")
        places = itinerary.sites
        distinct = sorted(set(places), key=positions.__getitem__)
        rows = [distinct.index(name) for name in places]
        values, reading = matrix.costs([positions[name] for name in distinct])
        cost, remarks = among_stops(values, rows, distinct)
        if not isinstance(matrix, PlaceList):
            remarks += cost_doubts(values, distinct)
        if others := len(set(labels) - {"", *distinct}):
            source = f"{reading.cost_source}, without its {counted(others, 'other place')}"
            reading = reading._replace(cost_source=source)
        points = matrix.points([positions[name] for name in places])
        if points is None and atlas and (points := atlas.points_of(places)) is not None:
            reading = reading._replace(is_on_globe=atlas.geometry.is_on_globe)
        notices = (*matrix.notices, *(notice(remark, matrix.where.path) for remark in remarks))
        instance = Instance(self._name, cost, itinerary.nodes, points, reading=reading)
        instance = instance.noting(dict.fromkeys(notices))
        return self._finish(instance, itinerary, places, notes + matrix.notes)

    def rows(self) -> tuple[Header, list[Row], list[Row]]:
        """Return the header, all rows and the requests' rows, once the instance is built."""
        return self._header, self._rows, self._requests

    def _find_columns(self) -> None:
        self._cargo = find_cargo_columns(self._header, self._rows)
        self._of_cargo = set(self._indices(*self._cargo.keys() - {"other", "count", "stacks"}))
        self._names = self._header.name_columns(self._rows, self._of_cargo)

    def _indices(self, *roles: str) -> list[int]:
        return [column.index for role in roles for column in self._cargo[role]]

    def _figures(self, *, are_used: bool) -> Iterator[Line]:
        """Yield the numbers that may be used, or the others, which may show the decimal mark."""
        header = self._header
        used = self._indices("load", "stack_load") + (self._all_site_columns if header.axes else [])
        if self._options.vehicle.capacity is None:
            used += self._indices("capacity")
        # Names, dates and times may look like numbers in any style.
        unfit = {*used, *header.columns_with_a_role(), *self._names}
        others = [k for k in range(len(self._table.keys)) if k not in unfit]
        others = [k for k in others if k in self._of_cargo or not header.meaning(k)]
        return (row.at(column) for column in (used if are_used else others) for row in self._rows)

    def _keep_rows_with_sites(self, is_site: Callable[[str], bool]) -> None:
        loads = self._indices("load")
        names = [
            k for end in ENDS[:2] for k in self._header.columns(end)[:1] if k not in self._ends
        ]
        kept = []
        for row in self._rows:
            has_depot = any(is_site(row.cell(column)) for column in self._site_columns["depot"])
            if has_depot or not names_no_place(row, self._ends, names, loads, is_site):
                kept.append(row)
            else:
                self._table.leave_out(row, "a row that names no place")
        self._rows = kept
        self._find_columns()

    def _leave_out_totals(self, geometry: Geometry) -> None:
        for row in list(totals_of_coordinates(self._rows, self._ends, geometry.number)):
            if not is_named_total(row) and any(map(row.cell, self._names)):
                text = "this row is taken for a request, though its figures are the others' totals"
                self._notices.append(row.line.notice(text))
            else:
                self._table.leave_out(row, "a row of totals")
                self._rows.remove(row)

    def _refuse_unnamed_end(self, could_be_site: Callable[[str], bool], least: int) -> None:
        """Raise if the missing end of the requests may be under an unrecognised header."""
        header = self._header
        end = self._lacking_end
        if end is None or any(role in header.stated for role in header.site_roles(end)):
            return
        suspects = []
        has_axis = False
        for column in self._cargo["other"]:
            texts = [row.cell(column.index) for row in self._rows]
            if column.key and 2 * sum(map(could_be_site, texts)) >= len(texts):
                suspects.append(column)
            is_axis = column.key.startswith(header.axes) or column.key.endswith(header.axes)
            has_axis |= is_axis and column.has_amounts
        if self._site_columns[end] or has_axis or len(suspects) >= least:
            role = next(role for role in header.site_roles(end) if not header.columns(role))
            guess = f", which may be {suspects[0]}" if suspects else ""
            raise LayoutError(
                f"found no column for the {role}{guess}; name it with --column {role}=HEADER, or "
                f"give --column {role}=none if every {end} is at the depot",
                self._table.line,
            )

    def _given_point(
        self, name: str | None, points: dict[str, Point], geometry: Geometry
    ) -> Point | None:
        """Return the point of `--depot` or `--end`, from a place's name or its coordinates."""
        if name is None:
            return None
        for place, point in points.items():
            if name_key(place) == name_key(name):
                return point
        if pair := split_point(name):
            cells = [self._table.line._replace(text=Number(value)) for value in pair]
            return geometry.point("depot", cells[::-1] if geometry.is_on_globe else cells)
        raise self._table.line.error(
            f"no row has a place {quoted(name)}; give the depot or the end by its coordinates, as "
            "in 53.4,10.1 with the latitude first, or in a row named `depot` or `end`"
        )

    def _located(self, site: Callable[[str, Sequence[Line]], Any]) -> list[Located[Any]]:
        """Return the rows with their sites. Rows that share one merged load become one request."""
        loads = set(self._indices("load", "stack_load"))
        located: list[Located[Any]] = []
        for row in self._rows:
            pickup, delivery, depot = (
                site(end, list(map(row.at, self._site_columns[end]))) for end in ENDS
            )
            if located and loads.intersection(row.continued):
                has_own = any(map(row.cell, loads.difference(row.continued)))
                if not has_own and located[-1].sites == [pickup, delivery]:
                    self._table.leave_out(row, "a row that is part of the merged load above it")
                    continue
                self._notices.append(row.line.notice("a merged load counts again for this row"))
            names = {row.cell(column).lower() for column in self._names} - {""}
            located.append(Located(row, pickup, delivery, depot, names))
        self._rows = [each.row for each in located]
        return located

    def _itinerary(
        self, located: Sequence[Located[Any]], given: Sequence[Any], advice: str
    ) -> Itinerary[Any]:
        line = self._table.line
        start, end = given
        itinerary = find_itinerary(located, start, end, has_one_end=self._lacking_end is not None)
        if itinerary is None:
            raise line.error(f"no depot: {advice}")
        require_size(len(itinerary.requests), self._options.max_requests, line.path)
        self._notices += itinerary.notices
        if lacking := self._lacking_end:
            verb = "loaded" if lacking == "pickup" else "unloaded"
            role = self._header.site_roles(lacking)[0]
            text = f"there is no column for the {lacking}, so all is {verb} at the depot"
            self._notices.append(line.notice(f"{text}; --column {role}=HEADER names one"))
        return itinerary

    def _finish(
        self, instance: Instance, itinerary: Itinerary[Any], places: Sequence[str], notes: list[Row]
    ) -> tuple[Instance, Cargo]:
        """Add the names and the notices to the instance, and return it with its cargo."""
        header = self._header
        table = self._table
        requests = self._requests = [each.row for each in itinerary.requests]
        customer = [] if header.columns("name") else header.columns("customer")[:1]
        labels = customer + self._names
        for row in requests:
            for column in labels:
                require_readable(row.at(column))
        names = [next(filter(None, map(row.cell, labels)), "") for row in requests]
        if any(names) or any(places[1:-1]) or places[0] != "depot":
            numbered = (str(name or number) for number, name in enumerate(names, start=1))
            instance = replace(instance, names=Names(tuple(map(str, places)), tuple(numbered)))
        table.used = {*labels, *(k for end in ENDS for k in header.columns(end)[:1])}
        table.used |= set(self._all_site_columns)
        given = self._options.vehicle
        of_cargo = CargoTable(header, self._cargo, self._rows, requests, given)
        limits = Limits(of_cargo, self._style, instance)
        cargo, reading = limits.read(notes)
        notices = [
            *table.notices(),
            *self._notices,
            *repeated_row_notices(requests, first_column=0 if table.keys[0] else 1),
            *self._style.notices,
            *limits.notices,
        ]
        return replace(instance, reading=reading).noting(dict.fromkeys(notices)), cargo
