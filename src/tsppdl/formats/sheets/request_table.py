"""A CSV file with one request a row."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line
from tsppdl.formats.sheets.numerals import parse_numbers
from tsppdl.formats.tsplib.sites import name_from_path
from tsppdl.problem.distances import euclidean, great_circle_km
from tsppdl.problem.instance import Instance, Pairing, require_size

_HEADER_WITHIN_ROWS = 30
_SYNONYMS = {"dropoff": "delivery", "latitude": "lat", "longitude": "lon", "lng|long": "lon"}
_SUMMARY_ROWS = {"total", "totals", "subtotal", "grand total", "sum", "average"}
_HEADER = "pickup_x, pickup_y, delivery_x, delivery_y"

_Point = list[Line]


@dataclass(frozen=True)
class _Header:
    line: Line
    delimiter: str
    columns: list[str]
    axes: tuple[str, str]

    def point(self, place: str, line: Line, row: list[str]) -> _Point | None:
        """The cells of a row's pickup, delivery or depot; None if they are blank."""
        cells = dict(zip(self.columns, row, strict=False))
        texts = [cells.get(place + axis, "").strip() for axis in self.axes]
        if any(texts) and not all(texts):
            raise line.error(f"the {place} has only one coordinate")
        return [line._replace(text=text) for text in texts] if all(texts) else None


def is_request_table(text: str, path: FilePath) -> bool:
    named_csv = re.search(r"\.[ct]sv(\.gz)?$", str(path), re.IGNORECASE)
    return bool(named_csv or _find_header(text, path))


def parse_request_table(text: str, path: FilePath, max_requests: int) -> Instance:
    """Node 1 is the depot, nodes 2k and 2k+1 are request k, and an end depot comes last."""
    header = _find_header(text, path)
    if header is None:
        raise InputError(f"found no header with the columns {_HEADER}", path, 1)
    depots, stops = _read_points(text, header)
    n = len(stops) // 2
    require_size(n, max_requests, path)
    cells = [cell for point in (depots[0], *stops, *depots[1:]) for cell in point]
    points = np.array(parse_numbers(cells, header.delimiter)).reshape(-1, 2)
    on_globe = header.axes == ("lon", "lat")
    if on_globe and len(outside := np.flatnonzero(np.abs(points) > (360, 90))):
        raise cells[outside[0]].error(f"{cells[outside[0]].text} is no latitude or longitude")
    end = len(points) - 1 if len(depots) == 2 and (points[0] != points[-1]).any() else 0
    order = Pairing(0, end, [(2 * k + 1, 2 * k + 2) for k in range(n)]).vertex_order()
    cost = (great_circle_km if on_globe else euclidean)(points[order])
    return Instance(name_from_path(path), cost, tuple(v + 1 for v in order), points[order])


def _read_points(text: str, header: _Header) -> tuple[list[_Point], list[_Point]]:
    depots: list[_Point] = []
    stops: list[_Point] = []
    for line, row in _rows(text, header.line.path, header.delimiter):
        if line.number <= header.line.number or not "".join(row).strip():
            continue
        if (name := _row_name(header, row)).rstrip(":") in _SUMMARY_ROWS:
            continue
        if "".join(row[len(header.columns) :]).strip():
            raise line.error("more cells than the header has; is a decimal comma unquoted?")
        pickup, delivery, depot = (
            header.point(place, line, row) for place in ("pickup", "delivery", "depot")
        )
        found = [depot] if depot else []
        if name == "depot":
            found = [point for point in (depot or pickup, delivery) if point]
        elif pickup and delivery:
            stops += [pickup, delivery]
        elif pickup or delivery or not depot:
            missing = "delivery" if pickup else "pickup"
            raise line.error(f"the request has no {missing} coordinates, and is not named `depot`")
        if found and depots and _texts(found) != _texts(depots):
            raise line.error(f"a second depot; the first is on line {depots[0][0].number}")
        depots = depots or found
    if not depots:
        raise header.line.error(
            "no depot: add a row named `depot` with its coordinates in the pickup columns, "
            "or the columns depot_x and depot_y"
        )
    return depots, stops


def _row_name(header: _Header, row: list[str]) -> str:
    """Only the first text cell names a row: `Depot` under "customer" is an ordinary request."""
    coordinates = {p + axis for p in ("pickup", "delivery", "depot") for axis in header.axes}
    names = (cell for key, cell in zip(header.columns, row, strict=False) if key not in coordinates)
    return next((name for name in map(str.strip, names) if not name.isdigit()), "").lower()


def _texts(points: list[_Point]) -> list[str]:
    return [cell.text for point in points for cell in point]


def _rows(text: str, path: FilePath, delimiter: str) -> Iterator[tuple[Line, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            yield Line(path, reader.line_num, ""), row
    except csv.Error as error:
        raise InputError(f"is not valid CSV: {error}", path, reader.line_num) from error


def _find_header(text: str, path: FilePath) -> _Header | None:
    start = "\n".join(text[:100_000].split("\n")[:_HEADER_WITHIN_ROWS])
    for delimiter in ",;\t|":
        for line, row in _rows(start, path, delimiter):
            columns = [_column_key(cell) for cell in row]
            for axes in (("x", "y"), ("lon", "lat")):
                needed = [place + axis for place in ("pickup", "delivery") for axis in axes]
                if all(key in columns for key in needed):
                    if any(columns.count(key) > 1 for key in needed):
                        raise line.error("a coordinate column appears twice in the header")
                    return _Header(line, delimiter, columns, axes)
    return None


def _column_key(title: str) -> str:
    key = re.sub(r"\(.*\)|\[.*\]|[\W_]", "", title.lower())
    for synonym, word in _SYNONYMS.items():
        key = re.sub(synonym, word, key)
    return key
