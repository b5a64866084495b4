"""This module reads a list of places with coordinates, whose distances are then the costs."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.grid import Grid, Row
from tsppdl.formats.sheets.matrices.matrix import Costs, Matrix
from tsppdl.formats.sheets.options import TableOptions
from tsppdl.formats.sheets.table import SheetTable
from tsppdl.formats.sheets.values.headers import header_key
from tsppdl.formats.sheets.values.numerals import NumberStyle, split_point
from tsppdl.formats.sheets.values.places import place_keys
from tsppdl.formats.sheets.values.points import GLOBE, PLANE, Geometry


class PlaceList(Matrix):
    """A place list has a row for each place, with its name and the cells of its coordinates."""

    def __init__(
        self, where: Line, places: Sequence[tuple[str, list[Line]]], geometry: Geometry
    ) -> None:
        super().__init__(where, (name for name, _ in places))
        self._cells = [cells for _, cells in places]
        self.geometry = geometry

    def points(self, places: Sequence[int]) -> Floats:
        points = [self.geometry.point("place", self._cells[place]) for place in places]
        for place, point in zip(places, points, strict=True):
            if point is None:
                raise self._cells[place][0].error("this place has no coordinates")
        return np.array(points)

    def points_of(self, names: Sequence[str]) -> Floats | None:
        """Return the coordinates of these places, or None if any is unknown."""
        with suppress(InputError):
            return self.points([self.place(self.where._replace(text=name)) for name in names])
        return None

    def costs(self, places: Sequence[int]) -> Costs:
        costs = self.geometry.distances(self.points(places), self.where)
        self.notices += self.geometry.notices()
        return costs

    def _are_twins(self, place: int, other: int) -> bool:
        return bool(np.array_equal(*self.points([place, other])))


def find_place_list(grid: Grid, wanted: set[str], options: TableOptions) -> PlaceList | None:
    """Return the list if the grid has columns of coordinates, and one with the wanted places."""
    for header in grid.first_rows:
        for axes in (GLOBE, PLANE):
            found = [_axis_columns(header, axis) for axis in axes]
            if all(len(columns) == 1 for columns in found):
                columns = [column for (column,) in found]
                return _listed(SheetTable(grid, header), columns, axes, wanted, options)
    return None


def points_as_places(cells: Sequence[Line], table: SheetTable) -> PlaceList | None:
    """Return a list of these names if they are latitudes with longitudes, as maps write them."""
    is_lon_first = any(re.search("(lon|lng).*lat", header.lower()) for header in table.headers)
    names = [row.at(column) for row in table.rows() for column in table.used]
    places = {}
    for cell in (*cells, *names):
        if (point := split_point(cell.text)) and not all(map(float.is_integer, point)):
            in_order = point if is_lon_first else point[::-1]
            places[cell.text] = [cell._replace(text=repr(value)) for value in in_order]
    if 2 * len(places) <= len({cell.text for cell in cells}):
        return None
    geometry = Geometry(GLOBE, NumberStyle(list, list, None, "."))
    found = PlaceList(table.line, list(places.items()), geometry)
    order = "a longitude and a latitude" if is_lon_first else "a latitude and a longitude"
    found.notices.append(table.line.notice(f"each place is read as {order}, in that order"))
    return found


def _axis_columns(header: Row, axis: str) -> list[int]:
    pattern = f"(geo|gps|coord|pos)?{axis}(coord|coordinate)?"
    return [
        k for k, cell in enumerate(header.cells[:100]) if re.fullmatch(pattern, header_key(cell))
    ]


def _listed(
    table: SheetTable,
    columns: list[int],
    axes: tuple[str, ...],
    wanted: set[str],
    options: TableOptions,
) -> PlaceList | None:
    rows = list(table.rows())
    others = [column for column in range(len(table.headers)) if column not in columns]
    counts = [len(wanted & place_keys(row.cell(column) for row in rows)) for column in others]
    if 2 * max(counts, default=0) < len(wanted):
        return None
    names = others[counts.index(max(counts))]
    places = [(row.cell(names), list(map(row.at, columns))) for row in rows]
    style = NumberStyle(
        lambda: (cell for _, cells in places for cell in cells),
        list,
        table.grid.delimiter,
        options.decimal,
    )
    geometry = Geometry(axes, style, [table.headers[column] for column in columns])
    place_list = PlaceList(table.line, places, geometry)
    table.used = {names, *columns}
    place_list.notices += table.notices()
    if unused := table.unused_columns(rows):
        place_list.notices.append(table.line.notice(table.unused_text(unused)))
    return place_list
