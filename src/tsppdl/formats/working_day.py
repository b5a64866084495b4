"""This module validates the times that a caller or a file states, and gives them to an instance."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.formats.fields import MAX_MAGNITUDE
from tsppdl.problem.instance import Instance, drivable_arcs
from tsppdl.problem.times import MINUTES_A_DAY, Times

Window = tuple[float, float]
ALWAYS: Window = (-math.inf, math.inf)

_CLOCK = re.compile(r"\s*(\d{1,3}):([0-5]\d)(?::([0-5]\d))?\s*")


def with_times(instance: Instance, times: Times) -> Instance:
    """Give the instance its times. An arc with no travel time cannot be driven."""
    label = _stop_label(instance)
    for vertex in np.flatnonzero(times.earliest > times.latest).tolist():
        opens, closes = (times.text(each[vertex]) for each in (times.earliest, times.latest))
        raise InputError(f"the window of {label(vertex)} opens at {opens}, and closes at {closes}")
    for vertex in np.flatnonzero(~(times.service >= 0) | (times.service > MAX_MAGNITUDE)).tolist():
        raise InputError(f"the service time of {label(vertex)} must be a number of zero or more")
    travel = np.where(np.isnan(times.travel), np.inf, times.travel)
    is_driven = drivable_arcs(len(travel)) & np.isfinite(instance.cost)
    for tail, head in np.argwhere(is_driven & (travel < 0)):
        raise InputError(
            f"the travel time from {label(tail)} to {label(head)} is {travel[tail, head]:.15g}, "
            "and cannot be negative; if the costs are not times, give the travel times too"
        )
    if (is_driven & np.isinf(travel)).any():
        cost = np.where(np.isinf(travel), np.inf, instance.cost)
        instance = replace(instance, cost=cost, weight_type="EXPLICIT", scale=1)
    return replace(instance, times=replace(times, travel=np.maximum(travel, 0)))


def travels_at_its_costs(instance: Instance) -> bool:
    """Return whether the travel times, if there are any, equal the costs."""
    if instance.times is None:
        return True
    return bool((instance.times.travel == instance.cost)[drivable_arcs(len(instance.cost))].all())


def given_window(window: object, what: str) -> tuple[Window, bool]:
    """Validate a pair of times, of which either may be None, or text such as `08:00-17:00`.

    Also return whether it has clock times. Those that run past midnight end on the next day.
    """
    if window is None:
        return ALWAYS, False
    ends: Any = re.split("[-\N{EN DASH}]", window) if isinstance(window, str) else window
    try:
        first, last = ends
        earliest = _given_time(first, -math.inf)
        latest = _given_time(last, math.inf)
    except (TypeError, ValueError):
        cause = f"{what} must be two times, such as 08:00-17:00, not {shown(window)}"
        raise InputError(cause) from None
    is_clock = any(isinstance(end, datetime.time) or ":" in str(end) for end in (first, last))
    if is_clock and latest < earliest < MINUTES_A_DAY:
        latest += MINUTES_A_DAY
    if latest < earliest:
        raise InputError(f"{what} ends before it begins: {shown(window)}")
    return (earliest, latest), is_clock


def within_shift(earliest: Floats, latest: Floats, shift: Window) -> None:
    """Move a day on each window of clock times that fits a shift only after its midnight."""
    start, end = shift
    opens_in_time = np.where(np.isfinite(earliest), earliest, latest) + MINUTES_A_DAY <= end
    is_tomorrow = (latest < start) & (opens_in_time | np.isinf(earliest))
    is_tomorrow |= np.isinf(latest) & (earliest < start) & opens_in_time
    if MINUTES_A_DAY < end < math.inf:
        earliest[is_tomorrow] += MINUTES_A_DAY
        latest[is_tomorrow] += MINUTES_A_DAY


def _given_time(time: object, unlimited: float) -> float:
    if isinstance(time, datetime.time):
        return 60 * time.hour + time.minute + time.second / 60
    if isinstance(time, str) and (clock := _CLOCK.fullmatch(time)):
        hours, minutes, seconds = map(int, clock.groups("0"))
        return 60 * hours + minutes + seconds / 60
    if time is None or (isinstance(time, str) and not time.strip()):
        return unlimited
    if isinstance(time, bool) or not isinstance(time, str | Real):
        raise TypeError
    value = float(time)
    if math.isnan(value) or value == unlimited:
        return unlimited
    if abs(value) > MAX_MAGNITUDE:
        raise ValueError
    return value


def _stop_label(instance: Instance) -> Callable[[int], str]:
    def label(vertex: int) -> str:
        if not 0 < vertex <= 2 * instance.n:
            return "the depot"
        end = "pickup" if vertex <= instance.n else "delivery"
        return f"the {end} of {instance.request_label((vertex - 1) % instance.n + 1)}"

    return label
