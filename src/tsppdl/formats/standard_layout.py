"""This module writes an instance as a workbook in the standard layout, which reads back the same.

The sheet `requests` has a row for the depot and one for each request. Costs that are not the
distances between their coordinates are on the sheet `costs`, and the coordinates on `places`.
Travel times that are not the costs are on the sheet `travel times`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath
from tsppdl.formats.csv_writer import Record
from tsppdl.formats.sheets.sheet_choice import COST_SHEET, TRAVEL_SHEET
from tsppdl.formats.workbook_writer import to_xlsx
from tsppdl.formats.working_day import travels_at_its_costs
from tsppdl.problem.distances import euclidean, great_circle_km
from tsppdl.problem.instance import Instance, Reading, drivable_arcs
from tsppdl.problem.route import request_name
from tsppdl.problem.times import Times

_MAX_PLACES = 700  # the reader takes a sheet of about this many, with fractional costs
_MAX_PLACES_OF_TWO = 495  # with a second matrix


def write_standard_workbook(instance: Instance, path: FilePath) -> None:
    """Write the instance, and issue a notice of anything that the workbook cannot state."""
    travel = _own_travel(instance)
    if travel is None and _costs_are_distances(instance):
        names = instance.names.places if instance.names else [""] * len(instance.nodes)
        sheets = {"requests": _requests(instance, names, has_points=True)}
    else:
        names = _place_names(instance)
        places = dict(zip(names[: len(names) - instance.is_open], range(len(names)), strict=False))
        most = _MAX_PLACES if travel is None else _MAX_PLACES_OF_TWO
        if len(places) > most:
            cause = f"a workbook takes {most} places, not {len(places)}; write a .pdtspl file"
            raise InputError(cause, path)
        sheets = {"requests": _requests(instance, names, has_points=False)}
        sheets[COST_SHEET] = _costs(instance, names, list(places))
        if travel is not None:
            sheets[TRAVEL_SHEET] = _costs(travel, names, list(places))
        if instance.coordinates is not None:
            sheets["places"] = [
                [("place", name), *_point(instance, vertex, "")] for name, vertex in places.items()
            ]
    write_atomically(path, to_xlsx(sheets))
    if instance.is_open:
        announce([notice("a table cannot say that its route is open, so give --open again", path)])


def _own_travel(instance: Instance) -> Instance | None:
    """Return an instance whose costs are the travel times, unless these costs read back as them."""
    if instance.times is None:
        return None
    unit = "min" if instance.times.is_clock else ""
    if travels_at_its_costs(instance) and instance.reading.unit_of_costs == unit:
        return None
    return replace(instance, cost=instance.times.travel, reading=Reading(unit_of_costs=unit))


def _costs_are_distances(instance: Instance) -> bool:
    points = instance.coordinates
    if points is None or points.shape[1] != 2:
        return False
    distances = great_circle_km(points) if instance.reading.is_on_globe else euclidean(points)
    return bool((distances == instance.cost)[_stated_arcs(instance)].all())


def _place_names(instance: Instance) -> list[str]:
    """Return a name for each vertex. Two vertices share one only if their costs are the same."""
    names = list(instance.names.places if instance.names else map(str, instance.nodes))
    spellings = {name.strip() for name in names}
    agree = all(_agree(each, names) for each in (instance, _own_travel(instance)) if each)
    if all(spellings) and len(spellings) == len(set(names)) and agree:
        return names
    return [f"{name} [{node}]".strip() for name, node in zip(names, instance.nodes, strict=True)]


def _agree(instance: Instance, names: Sequence[str]) -> bool:
    rows = [list(dict.fromkeys(names)).index(name) for name in names]
    rebuilt = _place_costs(instance, rows)[np.ix_(rows, rows)]
    return bool((rebuilt == instance.cost)[_stated_arcs(instance)].all())


def _stated_arcs(instance: Instance) -> Mask:
    arcs = drivable_arcs(len(instance.nodes))
    arcs[:, -1] &= not instance.is_open
    return arcs


def _place_costs(instance: Instance, rows: Sequence[int]) -> Floats:
    """Return the costs between places, given each vertex's. Arcs that tours can drive prevail."""
    costs = np.full((max(rows) + 1,) * 2, np.inf)
    is_known = np.ones_like(instance.cost, bool)
    is_known[:, -1] = not instance.is_open
    for arcs in (is_known, _stated_arcs(instance)):
        tails, heads = np.nonzero(arcs)
        costs[np.take(rows, tails), np.take(rows, heads)] = instance.cost[arcs]
    np.fill_diagonal(costs, 0)
    return costs


def _costs(instance: Instance, names: Sequence[str], places: Sequence[str]) -> list[Record]:
    distinct = list(dict.fromkeys(names))
    costs = _place_costs(instance, [distinct.index(name) for name in names]).tolist()
    corner = _with_unit("from \\ to", instance.reading.unit_of_costs)
    return [
        [(corner, place), *zip(places, ("inf" if math.isinf(c) else c for c in row), strict=False)]
        for place, row in zip(places, costs, strict=False)
    ]


def _requests(instance: Instance, names: Sequence[str], *, has_points: bool) -> list[Record]:
    reading = instance.reading
    n = instance.n
    of_stacks = reading.unit_of_stack_loads if instance.stack_loads else reading.unit_of_loads
    by_request = {
        _with_unit("load", reading.unit_of_loads): instance.loads,
        _with_unit("stack_load", of_stacks): instance.stack_loads,
    }
    of_vehicle = {
        _with_unit("capacity", reading.unit_of_loads): instance.capacity,
        _with_unit("stack_capacity", of_stacks): instance.stack_capacity,
        "stacks": None if instance.stacks == 1 else instance.stacks,
    }

    def row(name: str, pickup: int | None, delivery: int | None) -> Record:
        record: Record = [("name", name)]
        for end, header, vertex in (("pickup_", "from", pickup), ("delivery_", "to", delivery)):
            if any(names):
                record.append((header, None if vertex is None else names[vertex]))
            if has_points:
                record += _point(instance, vertex, end)
        for header, loads in by_request.items():
            if loads:
                record.append((header, loads[pickup - 1] if pickup else None))
        for header, value in of_vehicle.items():
            if value is not None:
                record.append((header, value if pickup == 0 else None))
        if instance.times is not None:
            record += _times(instance.times, "pickup", pickup)
            record += _times(instance.times, "delivery", None if pickup is None else delivery)
        return record

    rows = [row("depot", 0, None)]
    rows += [row(request_name(instance, k), k, n + k) for k in range(1, n + 1)]
    if instance.nodes[0] != instance.nodes[-1] and not instance.is_open:
        rows.append(row("end", None, 2 * n + 1))
    return rows


def _times(times: Times, end: str, vertex: int | None) -> Record:
    """Return the cells of a stop's window and service. The depot's window is the shift."""
    headers = [f"{end}_earliest", f"{end}_latest"]
    headers.append(_with_unit(f"{end}_service", "min" if times.is_clock else ""))
    if vertex is None:
        return [(header, None) for header in headers]
    window = times.earliest.item(vertex), times.latest.item(vertex or -1)
    cells = [*(_time(times, time) for time in window), times.service.item(vertex)]
    return list(zip(headers, cells, strict=True))


def _time(times: Times, time: float) -> str | float | None:
    if math.isinf(time):
        return None
    if not times.is_clock:
        return time
    is_whole_seconds = time >= 0 and abs(60 * time - round(60 * time)) < 1e-8
    return times.text(time) if is_whole_seconds else f"{time!r} min"


def _point(instance: Instance, vertex: int | None, prefix: str) -> Record:
    is_on_globe = instance.reading.is_on_globe
    unit = "" if is_on_globe or not prefix else instance.reading.unit_of_costs
    axes = {"lat": 1, "lon": 0} if is_on_globe else {"x": 0, "y": 1}
    points = instance.coordinates
    return [
        (
            _with_unit(prefix + axis, unit),
            None if vertex is None or points is None else points.item(vertex, k),
        )
        for axis, k in axes.items()
    ]


def _with_unit(header: str, unit: str) -> str:
    return f"{header} ({unit})" if unit else header
