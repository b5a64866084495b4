"""This module writes a route file, in the format that the file's suffix names."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath
from tsppdl.checking.check import usable_log
from tsppdl.checking.untimed import as_in_log
from tsppdl.formats.csv_writer import to_csv
from tsppdl.formats.routes.map_files import to_geojson, to_gpx
from tsppdl.problem.instance import Instance, Node, require_instance
from tsppdl.problem.loaded_tour import LoadedTour, loaded_tour
from tsppdl.problem.result import Result, as_log
from tsppdl.problem.route import calls_of, loading_plan, route_stops
from tsppdl.problem.times import Times

_MAP_WRITERS = {".geojson": to_geojson, ".gpx": to_gpx}
# Users' programs rely on these columns, and then those of the stacks, coming first.
_FIRST_COLUMNS = {
    "stop",
    "node",
    "place",
    "action",
    "request",
    "stack",
    "depth",
    "cost",
    "on_board",
}


def write_route(
    instance: Instance, result: Result | Mapping[str, Any] | Iterable[Node], path: FilePath
) -> None:
    """Save a tour stop by stop, as `--write-route` does.

    Args:
        instance: The instance that the result belongs to.
        result: A `Result`, a loaded JSON log, or a tour as a list of nodes.
        path: The file, whose name ends in .csv, .xlsx, .geojson or .gpx.

    Raises:
        InputError: The result has no feasible tour, the format needs latitudes and longitudes
            that the instance lacks, or the file cannot be written.
    """
    require_instance(instance)
    prepare_route_file(instance, path)
    log = as_log(result)
    if not log.get("tour"):
        raise InputError("the result holds no tour to write")
    instance = as_in_log(instance, log)
    save_route(instance, usable_log(instance, log, "write"), path)


def prepare_route_file(instance: Instance, path: FilePath) -> None:
    """Check that the route can be written, and load the writer while there is memory for it."""
    suffix = Path(path).suffix
    if suffix.lower() in _MAP_WRITERS:
        if "latitude" not in _coordinates(instance)[0]:
            raise InputError(
                f"a {suffix} file needs latitudes and longitudes, and {instance.name} has none; "
                "give them with the requests, or write a .csv or .xlsx file",
                path,
            )
        return
    if suffix.lower() not in ("", ".csv", ".xlsx"):
        remark = f"will hold CSV, as tsppdl writes no {suffix} files; for a workbook, use .xlsx"
        announce([notice(remark, path)])
    names = {*instance.names.places, *instance.names.requests} if instance.names else {""}
    _table([{"name": name} for name in sorted(names)], path)


def save_route(instance: Instance, log: Mapping[str, Any], path: FilePath) -> None:
    """Write the feasible tour of a log to a file that `prepare_route_file` has accepted."""
    rows = _rows(instance, loaded_tour(instance, log))
    to_map = _MAP_WRITERS.get(Path(path).suffix.lower())
    write_atomically(path, to_map(instance.name, rows) if to_map else _table(rows, path))


def _rows(instance: Instance, tour: LoadedTour) -> list[dict[str, Any]]:
    stops = route_stops(instance, tour.vertices, tour.stacks)
    calls = calls_of(instance, tour.vertices)
    call_of = {vertex: number for number, call in enumerate(calls) for vertex in call}
    coordinates = _coordinates(instance)
    units = {
        "cost_unit": instance.reading.unit_of_costs,
        "load_unit": instance.reading.unit_of_loads,
    }
    rows = []
    previous = None
    for stop, contents, vertex in zip(stops, loading_plan(stops), tour.vertices, strict=False):
        row = {column: value for column, value in stop.items() if column in _FIRST_COLUMNS}
        row |= {f"stack_{stack}": " | ".join(names) for stack, names in contents.items()}
        row["call"] = call_of[vertex]
        row["leg_cost"] = 0.0 if previous is None else instance.cost.item(previous, vertex)
        row |= {column: unit for column, unit in units.items() if unit}
        row |= coordinates[vertex] | stop
        if times := instance.times:
            row |= schedule_cells(times, stop)
            for column, ends in (("earliest", times.earliest), ("latest", times.latest)):
                row[column] = _time_cell(times, ends.item(vertex))
        rows.append(row)
        previous = vertex
    return rows


def schedule_cells(times: Times, stop: Mapping[str, Any]) -> dict[str, str | float | None]:
    """Return a stop's times as people read them, which is as clock times if there is a clock."""
    return {key: _time_cell(times, stop[key]) for key in ("arrival", "wait", "start", "departure")}


def _time_cell(times: Times, time: float) -> str | float | None:
    if np.isinf(time):
        return None
    return times.text(time) if times.is_clock else time


def _coordinates(instance: Instance) -> list[dict[str, float]]:
    """Return each vertex's coordinates by their column names, or nothing if they are unknown."""
    points = instance.coordinates
    if points is not None and instance.reading.is_on_globe:
        return [_on_globe(latitude, longitude) for longitude, latitude in points.tolist()]
    n = instance.n
    if points is None or np.isinf(instance.cost[n + 1 : -1, 1 : n + 1]).all():
        return [{} for _ in instance.nodes]  # a double TSP's points are shifted for drawing
    if instance.weight_type == "GEO":
        degrees = np.trunc(points)  # TSPLIB writes the minutes after the point
        points = degrees + (points - degrees) * 100 / 60
        return [_on_globe(latitude, longitude) for latitude, longitude in points.tolist()]
    return [dict(zip("xyz", point, strict=False)) for point in points.tolist()]


def _on_globe(latitude: float, longitude: float) -> dict[str, float]:
    if not -180 <= longitude < 180:  # which is the range that GPX allows
        longitude = (longitude + 180) % 360 - 180
    return {"latitude": latitude, "longitude": longitude}


def _table(rows: Sequence[Mapping[str, Any]], path: FilePath) -> str | bytes:
    records = [list(row.items()) for row in rows]
    if Path(path).suffix.lower() != ".xlsx":
        return to_csv(records)
    from tsppdl.formats.workbook_writer import to_xlsx

    try:
        return to_xlsx({"route": records})
    except InputError as error:
        raise InputError(error.cause, path) from None
    except OSError as error:
        cause = f"cannot be written, as a workbook needs a temporary file: {error.strerror}"
        raise InputError(cause, path) from error
