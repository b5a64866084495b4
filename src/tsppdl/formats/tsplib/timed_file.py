"""This module reads and writes the times of a PDTSPL file.

In LKH-3's columns, times are in the unit of the costs before any SCALE, and 0 stands for none.
With our keyword TIME_UNIT, they are taken as they stand, and an infinite time stands for none.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.formats.fields import Line, is_number, quoted
from tsppdl.formats.stated_day import GivenDay, StatedDay, Travel, travel_from_costs, with_day
from tsppdl.formats.tsplib.syntax import Document
from tsppdl.formats.units import MINUTES
from tsppdl.formats.working_day import travels_at_its_costs
from tsppdl.problem.instance import Instance

TRAVEL_SECTION = "TRAVEL_TIME_SECTION"
_REQUESTS = "PICKUP_AND_DELIVERY_SECTION"
_UNITS = ("ANY", "MINUTES")
_NEVER = 1e9  # a closing time from here on stands for none


class WrittenTimes(NamedTuple):
    """These are each vertex's three `columns`, any TIME_UNIT, and any travel times of their own."""

    columns: Floats
    unit: str | None = None
    travel: Floats | None = None


def with_file_times(
    instance: Instance,
    document: Document | None,
    given: GivenDay,
    path: FilePath,
    given_travel: Callable[[FilePath], Travel],
) -> Instance:
    """Add the times of the caller, and those of a benchmark file's `document` if it has any."""
    rows = _rows(document, instance)
    is_timed = any(not is_number(field, 0) for row in rows for field in row.text.split()[2:5])
    unit = None
    service = None
    section = None
    if document and rows:
        unit = document.optional_keyword("TIME_UNIT")
        service = document.optional_keyword("SERVICE_TIME")
        section = document.optional_section(TRAVEL_SECTION)
    is_timed |= bool(unit or section or (service and not is_number(service.text, 0)))
    if given.ignored or not (is_timed or given.states_times):
        return instance
    scale = 1 if unit else _scale(document, instance)
    try:
        day = _stated_day(instance, rows, unit, service, scale)
        if not (unit or section or given.states_times or np.isfinite(day[:3]).any()):
            return instance
        if given.times is not None:
            travel = given_travel(given.times)
        elif document and section and given.speed is None:
            travel = Travel(_travel(document, instance), None, TRAVEL_SECTION)
        else:
            travel = travel_from_costs(instance, given.speed, None, path, scale)
        if day.is_clock and given.times is None:
            travel = travel._replace(unit=MINUTES)
        return with_day(instance, day, travel, given, path, scale)
    except InputError as error:
        if given.states_times or section:
            raise
        text = f"the {TIMES_LEFT_OUT}, with any service times; {error.cause}"
        return instance.noting([notice(text, path, error.line)])


def _rows(document: Document | None, instance: Instance) -> list[Line]:
    """Return each vertex's row of the requests' section, or nothing if the file has none."""
    if document is None or _REQUESTS not in document.used:
        return []
    section = document.section(_REQUESTS)
    rows = {line.integer(line.text.split()[0]): line for line in section.rows()}
    blank = section.heading._replace(text="0 0 0 0 0")
    return [rows.get(int(node), blank) for node in instance.nodes]


def _scale(document: Document | None, instance: Instance) -> int:
    line = document and instance.weight_type == "EXPLICIT" and document.keywords.get("SCALE")
    return line.integer(line.text) if line else instance.scale


def _stated_day(
    instance: Instance, rows: Sequence[Line], unit: Line | None, service: Line | None, scale: int
) -> StatedDay:
    if not rows:
        return StatedDay.empty(len(instance.nodes))
    if unit and unit.text.upper() not in _UNITS:
        raise unit.error(f"TIME_UNIT must be {' or '.join(_UNITS)}, not {quoted(unit.text)}")
    columns = np.array([[_time(row, field) for field in row.text.split()[2:5]] for row in rows])
    if service:
        columns[1:-1, 2][columns[1:-1, 2] == 0] = service.real(service.text)
    day = _day(columns, instance.cost / scale, is_literal=unit is not None)
    for vertex in np.flatnonzero(day.earliest > day.latest).tolist():
        raise rows[vertex].error("this window closes before it opens")
    return day._replace(is_clock=unit is not None and unit.text.upper() == "MINUTES")


def _time(line: Line, field: str) -> float:
    return float(field) if field.lower() in ("inf", "-inf") else line.real(field)


def _day(columns: Floats, cost: Floats, *, is_literal: bool) -> StatedDay:
    earliest, latest, service = columns.T.copy()
    if not is_literal:
        latest[(latest == 0) | (latest >= _NEVER)] = np.inf
        # Files also write "none" as a time, such as 99999, that no route can reach.
        longest = cost.max(axis=1, where=np.isfinite(cost), initial=0).sum()
        if latest.min() >= earliest.max() + service.sum() + longest:
            latest[:] = np.inf
        earliest[1:][earliest[1:] == 0] = -np.inf
    latest[-1] = latest[-1] if np.isfinite(latest[-1]) else latest[0]
    latest[0] = np.inf
    earliest[-1] = -np.inf
    service[-1] = 0
    if not is_literal and earliest[0] == 0 and np.isinf([*earliest[1:], *latest]).all():
        earliest[0] = -np.inf
    return StatedDay(earliest, latest, np.where(service == 0, np.nan, service))


def _travel(document: Document, instance: Instance) -> Floats:
    section = document.section(TRAVEL_SECTION)
    nodes = sorted(set(map(int, instance.nodes)))
    values = [_time(line, field) for line in section.rows() for field in line.text.split()]
    if len(values) != len(nodes) ** 2:
        cause = f"{TRAVEL_SECTION} has {len(values)} numbers, and needs {len(nodes) ** 2}"
        raise section.last_line.error(f"{cause}, as a full matrix")
    order = np.searchsorted(nodes, instance.nodes)
    return np.reshape(values, (len(nodes), -1))[np.ix_(order, order)]


def written_times(instance: Instance, scale: int) -> WrittenTimes:
    """Return the times in LKH-3's form if that reads back the same, and otherwise in ours."""
    times = instance.times
    if times is None:
        return WrittenTimes(np.zeros((len(instance.nodes), 3)))
    stated = np.array([times.earliest, times.latest, times.service])
    columns = stated.T.copy()
    columns[[0, -1], :2] = times.earliest[0], times.latest[-1]
    travel = None if travels_at_its_costs(instance) else times.travel
    plain = np.nan_to_num(columns / scale, neginf=0, posinf=_NEVER)
    back = _day(plain, instance.cost / scale, is_literal=False)
    is_same = np.array_equal(scale * back.latest, times.latest) and all(
        np.array_equal(np.nan_to_num(scale * read, neginf=0), np.nan_to_num(own, neginf=0))
        for read, own in ((back.earliest, times.earliest), (back.service, times.service))
    )
    if is_same and travel is None and not times.is_clock and plain.min() >= 0:
        return WrittenTimes(plain)
    return WrittenTimes(columns, _UNITS[times.is_clock], travel)
