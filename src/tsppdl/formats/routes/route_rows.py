"""This module finds the rows of a route in a CSV file, a workbook or a GeoJSON file."""

import json
import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, TextFile
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.files.csv_file import csv_grids
from tsppdl.problem.instance import MAX_REQUESTS

_HEADERS = {"stop", "node", "place", "action", "request"}  # three of them mark a route file
_MOST_ROWS = 4 * MAX_REQUESTS  # twice the stops of the longest route


class RouteRow(NamedTuple):
    """A row holds the text of the cells that say which stop it is. A missing cell is empty."""

    line: Line
    action: str
    request: str
    node: str
    place: str
    stack: str
    cost: str


_COLUMNS = RouteRow._fields[1:]
_Table = Iterable[tuple[Line, Sequence[str]]]


def csv_route(file: TextFile) -> list[RouteRow] | None:
    """Return the rows, or None if the file has no header of a route."""
    if not re.search("action|request", file.start, re.IGNORECASE):
        return None
    for grid in csv_grids(file):
        if any(_is_header(row.cells) for row in grid.first_rows):
            return _below_header((row.line, row.cells) for row in grid.rows())
    return None


def workbook_route(data: bytes, path: FilePath) -> list[RouteRow]:
    """Return the rows of the first sheet that has the header of a route."""
    from tsppdl.formats.sheets.files.workbook import Workbook

    for sheet in Workbook(data, path).sheets:
        if rows := _below_header((row.line, row.cells) for row in sheet.grid.rows()):
            return rows
    raise InputError("has no sheet with the columns of a route, such as action and request", path)


def geojson_route(file: TextFile) -> list[RouteRow] | None:
    """Return a row for each point, or None if the file is no GeoJSON."""
    if not re.search(r'"type"\s*:\s*"FeatureCollection"', file.start):
        return None
    try:
        features = json.loads(file.whole())["features"]
        stops = [each["properties"] for each in features if each["geometry"]["type"] == "Point"]
        table = [[_text(stop.get(column)) for column in _COLUMNS] for stop in stops]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        table = []
    if not table:
        raise InputError(
            "is no GeoJSON file of a route, which has a point for each stop", file.path
        )
    # A message gives the number of the point, since other programs move the line breaks.
    return [
        RouteRow(Line(f"{file.path}[points]", number, ""), *cells)
        for number, cells in enumerate(table, start=1)
    ]


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def _is_header(cells: Sequence[str]) -> bool:
    return len(_HEADERS.intersection(map(str.lower, cells))) >= 3


def _below_header(table: _Table) -> list[RouteRow] | None:
    rows = ((line, cells) for line, cells in islice(table, _MOST_ROWS) if any(cells))
    header = next(((line, cells) for line, cells in rows if _is_header(cells)), None)
    if header is None:
        return None
    header_line, header_cells = header
    columns = [cell.lower() for cell in header_cells]
    for column in ("action", "request"):
        if column not in columns:
            raise header_line.error(f"a route file needs the column {column!r}")
    route = []
    for line, cells in rows:
        named = dict(zip(columns, cells, strict=False))
        route.append(RouteRow(line, *(named.get(column, "") for column in _COLUMNS)))
    if not route:
        raise header_line.error("the route has no stops below its header")
    return route
