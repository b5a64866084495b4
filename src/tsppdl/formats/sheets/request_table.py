"""A CSV file with one request a row, between coordinates or between the places of a matrix.

Node 1 is the depot, nodes 2k and 2k+1 are request k, and an end depot comes last.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line
from tsppdl.formats.from_matrix import among_stops
from tsppdl.formats.sheets.cells import SheetRow, is_empty, rows_above, sheet_rows
from tsppdl.formats.sheets.depot_rows import Layout, Located, find_layout
from tsppdl.formats.sheets.header import ENDS, Header, find_header
from tsppdl.formats.sheets.load_columns import LoadColumns
from tsppdl.formats.sheets.numerals import decimal_mark, parse_degrees, parse_number
from tsppdl.formats.sheets.place_matrix import PlaceMatrix
from tsppdl.formats.sheets.totals import without_totals
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_layout
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.problem.distances import euclidean, great_circle_km
from tsppdl.problem.instance import Instance, Names, require_size


def parse_coordinate_table(text: str, path: FilePath, max_requests: int) -> tuple[Instance, Cargo]:
    if (header := find_header(text, path, by_place=False)) is None:
        if find_header(text, path, by_place=True):
            raise InputError(
                "names places, but has no coordinates: give the costs between them with "
                "--matrix, and the depot with --depot",
                path,
            )
        refuse_neighbour_layout(text, path)
        raise InputError(
            "found no header with the columns pickup_x, pickup_y, delivery_x, delivery_y", path, 1
        )
    table = _RequestSheet(text, header)
    on_globe = header.axes == ("lon", "lat")
    number: Callable[[Line], float] = parse_degrees
    if not on_globe:
        number = partial(parse_number, decimal=decimal_mark(table.figures, header.delimiter))

    def point(end: str, cells: list[Line]) -> tuple[float, ...] | None:
        if not (filled := [cell for cell in cells if not is_empty(cell.text)]):
            return None
        if len(filled) < 2:
            raise filled[0].error(f"the {end} has only one coordinate")
        values = tuple(map(number, filled))
        for cell, value, limit in zip(filled, values, (360, 90), strict=True):
            if on_globe and abs(value) > limit:
                raise cell.error(f"{cell.text} is no latitude or longitude")
        return values

    advice = (
        "add a row named `depot` with its coordinates in the pickup columns and none in the "
        "delivery columns, or the columns depot_x and depot_y"
    )
    layout = table.layout(number, point, None, advice, max_requests)
    points = np.array(_sites(layout))
    cost = (great_circle_km if on_globe else euclidean)(points)
    places = [each.row.cell(header.column(end)) for end in ENDS[:2] for each in layout.requests]
    depot = next(filter(None, (row.cell(header.column("depot")) for row in table.rows)), "depot")
    instance = Instance(name_from_path(path), cost, _nodes(layout), points)
    return table.finish(instance, layout, [depot, *places, depot])


def parse_place_table(
    text: str, path: FilePath, matrix_path: FilePath, depot: str | None, max_requests: int
) -> tuple[Instance, Cargo]:
    if (header := find_header(text, path, by_place=True)) is None:
        raise InputError(
            "found no header with the columns from and to, or pickup and delivery", path, 1
        )
    table = _RequestSheet(text, header)
    matrix = PlaceMatrix(matrix_path, {cell.text for cell in table.site_cells if cell.text})

    def place(end: str, cells: list[Line]) -> str | None:
        if not cells or (is_empty(cells[0].text) and not matrix.has(cells[0].text)):
            return None
        return matrix.place(cells[0].text, cells[0])

    given = None if depot is None else matrix.place(depot.strip(), None)
    layout = table.layout(None, place, given, "name its place with --depot", max_requests)
    places = _sites(layout)
    index = {name: k for k, name in enumerate(dict.fromkeys(places))}
    cost, remarks = among_stops(
        matrix.costs(list(index)), [index[name] for name in places], list(index)
    )
    notices = (*matrix.notices, *(notice(remark, matrix_path) for remark in remarks))
    instance = Instance(name_from_path(path), cost, _nodes(layout), notices=notices)
    return table.finish(instance, layout, places)


class _RequestSheet:
    """What the two kinds of table share: their rows, depot, names, loads and notices."""

    def __init__(self, text: str, header: Header) -> None:
        self._header = header
        rows = sheet_rows(text, header.line.path, header.delimiter)
        self.rows = [row for row in rows if row.line.number > header.line.number]
        self._name_columns = header.name_columns(self.rows)
        self._site_columns = {end: header.site_columns(end) for end in ENDS}
        self.site_cells = [
            cell for row in self.rows for end in ENDS for cell in self._cells(row, end)
        ]
        self.figures = self.site_cells if header.axes else []
        self._notices = list(rows_above(text, header.line, header.delimiter))

    def layout(
        self,
        number: Callable[[Line], float] | None,
        site: Callable[[str, list[Line]], Any],
        given: Any,
        advice: str,
        max_requests: int,
    ) -> Layout[Any]:
        header, columns = (
            self._header,
            self._site_columns["pickup"] + self._site_columns["delivery"],
        )
        self.rows, dropped = without_totals(self.rows, columns, self._name_columns, number)
        located = []
        for row in self.rows:
            row.require_within(header.titles)
            sites = [site(end, self._cells(row, end)) for end in ENDS]
            if any(each is not None for each in sites) or not all(map(is_empty, row.cells)):
                located.append(Located(row, *sites))
        layout = find_layout(
            located, self._name_columns, given, lambda: header.line.error(f"no depot: {advice}")
        )
        require_size(len(layout.requests), max_requests, header.line.path)
        self._notices += dropped + layout.notices
        return layout

    def finish(
        self, instance: Instance, layout: Layout[Any], places: Sequence[str]
    ) -> tuple[Instance, Cargo]:
        header, requests = self._header, [each.row for each in layout.requests]
        labels = self._name_columns
        if not header.columns("name"):
            labels = header.columns("customer")[:1] + labels
        names = [next(filter(None, map(row.cell, labels)), "") for row in requests]
        if any(names) or any(places[1:-1]):
            numbered = (name or str(number) for number, name in enumerate(names, start=1))
            instance = replace(instance, names=Names(tuple(places), tuple(numbered)))
        loads = LoadColumns(header, self.rows, self.figures)
        cargo, load_notices = loads.cargo(instance, requests)
        used = {*labels, *loads.used, *map(header.column, ENDS)}
        used |= {column for columns in self._site_columns.values() for column in columns}
        unused = header.unused_notices(used, self.rows)
        return instance.noting([*self._notices, *load_notices, *unused]), cargo

    def _cells(self, row: SheetRow, end: str) -> list[Line]:
        return [row.line._replace(text=row.cell(column)) for column in self._site_columns[end]]


def _sites(layout: Layout[Any]) -> list[Any]:
    """By vertex."""
    pickups, deliveries = zip(*(each[1:3] for each in layout.requests), strict=True)
    return [layout.start, *pickups, *deliveries, layout.end]


def _nodes(layout: Layout[Any]) -> tuple[int, ...]:
    last = 2 * len(layout.requests) + 1
    end = 1 if layout.start == layout.end else last + 1
    return (1, *range(2, last, 2), *range(3, last + 1, 2), end)
