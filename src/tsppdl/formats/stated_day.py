"""This module joins the times that a file states with the caller's, in one unit."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tsppdl.base.arguments import require_path, shown
from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import MAX_MAGNITUDE
from tsppdl.formats.units import MINUTES, Unit, header_words, unit_named
from tsppdl.formats.working_day import ALWAYS, Window, given_window, with_times, within_shift
from tsppdl.problem.instance import Instance
from tsppdl.problem.times import Times

_GIVE_TRAVEL = "give the travel times with --times MATRIX, or a speed with --speed KM/H"


class GivenDay(NamedTuple):
    """These are the caller's times. If they are `ignored`, so are the file's."""

    ignored: bool = False
    service: float | None = None
    shift: Window | None = None
    has_clock_shift: bool = False
    times: FilePath | None = None
    speed: float | None = None

    @property
    def states_times(self) -> bool:
        return any(each is not None for each in (self.service, self.shift, self.times, self.speed))


class StatedDay(NamedTuple):
    """These are a file's times by vertex, as in `Times`. A service that is not stated is NaN."""

    earliest: Floats
    latest: Floats
    service: Floats
    is_clock: bool = False

    @classmethod
    def empty(cls, size: int) -> "StatedDay":
        return cls(np.full(size, -np.inf), np.full(size, np.inf), np.full(size, np.nan))


class Travel(NamedTuple):
    """These are the travel times between the vertices, and their unit if that is known."""

    values: Floats
    unit: Unit | None
    source: str
    notices: Sequence[str] = ()


def given_day(
    windows: object, service: object, shift: object, times: FilePath | None, speed: object
) -> GivenDay:
    if windows is not None and str(windows).lower() != "none":
        raise InputError(f"windows takes only 'none', to ignore all times, not {shown(windows)}")
    if times is not None:
        require_path("times", times)
    if times is not None and speed is not None:
        raise InputError("the travel times come from --times or from --speed, so give only one")
    window, is_clock = given_window(shift, "the shift")
    return GivenDay(
        ignored=windows is not None,
        service=_amount(service, 0, "the service time must be a number of minutes, zero or more"),
        shift=None if window == ALWAYS else window,
        has_clock_shift=is_clock,
        times=times,
        speed=_amount(speed, 1e-6, "the speed must be a positive number of km/h"),
    )


def _amount(given: object, least: float, requirement: str) -> float | None:
    if given is None:
        return None
    try:
        value = float(str(given))
    except ValueError:
        value = math.nan
    if not least <= value <= MAX_MAGNITUDE:
        raise InputError(f"{requirement}, not {shown(given)}")
    return value


def unit_of_matrix(stated: str, path: FilePath | None) -> tuple[Unit | None, list[str]]:
    """Return a matrix's stated unit, or else one in its sheet's or file's name, with a notice."""
    if stated or path is None:
        return unit_named(stated), []
    file, bracket, sheet = Path(path).name.partition("[")
    name = sheet.removesuffix("]") if bracket else Path(file).stem
    words = [word for word in header_words(name) if len(word) > 1 and "day" not in word]
    units = {unit for unit in map(unit_named, words) if unit and unit.measure in ("time", "length")}
    if len(units) != 1:
        return None, []
    unit = units.pop()
    return unit, [notice(f"it states no unit, so its name is taken to mean {unit.name}", path)]


def travel_from_costs(
    instance: Instance, speed: float | None, matrix: FilePath | None, path: FilePath, scale: int = 1
) -> Travel:
    """Return the costs as travel times, at any speed. They are distances times `scale`."""
    unit, notices = unit_of_matrix(instance.reading.unit_of_costs, matrix)
    if speed is None:
        if unit and unit.measure != "time":
            cause = f"the costs are in {unit.name}, and are not times; {_GIVE_TRAVEL}"
            raise InputError(cause, path)
        return Travel(instance.cost, unit, "", notices)
    if unit and unit.measure != "length":
        raise InputError(f"--speed is for distances, and the costs are in {unit.name}", path)
    if unit is None:
        over = f", divided by their scale of {scale}," if scale > 1 else ""
        notices = [notice(f"the costs have no unit, so{over} --speed takes them for km", path)]
    kilometres = instance.cost * (float(unit.size / 1000) if unit else 1 / scale)
    return Travel(kilometres * (60 / speed), MINUTES, f"at {speed:g} km/h", notices)


def in_minutes(values: Floats, unit: Unit) -> Floats:
    ratio = unit.size / MINUTES.size
    return values * ratio.numerator / ratio.denominator


def with_day(
    instance: Instance,
    day: StatedDay,
    travel: Travel,
    given: GivenDay,
    path: FilePath,
    scale: int = 1,
) -> Instance:
    """Give the instance its times. If the costs are the travel times, `scale` converts to them."""
    remarks = []
    is_clock = day.is_clock or given.has_clock_shift or travel.unit is not None
    if is_clock and travel.unit is None:
        if not travel.source:
            raise InputError(
                "the costs have no unit, so they may not be times; state it, as with `minutes` in "
                f"the matrix's corner, or {_GIVE_TRAVEL}",
                path,
            )
        remarks.append("the travel times have no unit, and are taken for minutes")
    unit = travel.unit or MINUTES
    earliest, latest, service = (each.copy() for each in day[:3])
    if is_clock and not day.is_clock and np.isfinite(day[:3]).any():
        remarks.append(f"its times have no unit, and are taken for {unit.name} since midnight")
        earliest, latest, service = (in_minutes(each, unit) for each in day[:3])
    if given.service is not None:
        service[1:-1][np.isnan(service[1:-1])] = given.service
        if not is_clock:
            remarks.append("no unit of time is known, so --service is in that of the travel times")
    if given.shift:
        earliest[0], latest[-1] = given.shift
        if is_clock and not given.has_clock_shift:
            is_in_hours = max(end for end in given.shift if math.isfinite(end)) <= 24
            earliest[0], latest[-1] = np.multiply(given.shift, 60 if is_in_hours else 1)
            remarks.append(f"--shift is taken for {'hours' if is_in_hours else 'minutes'} of a day")
    if is_clock:
        within_shift(earliest[1:-1], latest[1:-1], (earliest[0], latest[-1]))
    if is_clock and earliest[0] == -np.inf:
        remarks.append("no start is given, so the vehicle may leave from 00:00; see --shift")
    scale = 1 if travel.source or is_clock else scale
    values = in_minutes(travel.values, unit)
    times = Times(
        scale * earliest, scale * latest, scale * np.nan_to_num(service), values, is_clock
    )
    try:
        if earliest[0] > latest[-1]:
            raise InputError("the shift ends before it begins")
        timed = with_times(instance, times)
    except InputError as error:
        raise InputError(error.cause, path) from None
    return timed.noting([*travel.notices, *(notice(remark, path) for remark in remarks)])
