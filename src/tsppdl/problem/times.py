"""Time is a resource: each service must begin within its window, and the route end in its shift.

Times are compared as whole numbers of *ticks*, so that the search and the checker agree at the
edge of a window. A minute has 60 million ticks, which keeps both decimals and seconds exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.resources import Fault, Resource

NEVER = 2**61  # in ticks: the end of a window that stays open
LONGEST = 2**48  # in ticks: a longer duration counts as this, which misses every deadline

_FINEST = 60_000_000  # ticks in a unit of time
_MOST_TICKS = 2**46  # of a stated time; beyond it, the ticks become coarser
MINUTES_A_DAY = 1440


class Ticks(NamedTuple):
    """This holds times in ticks. A `duration` runs from the start of a service to the next stop."""

    per_unit: float
    earliest: Indices
    latest: Indices
    service: Indices
    duration: Indices


class Visit(NamedTuple):
    """A visit holds the ticks at which the vehicle arrives at a stop, begins there, and leaves."""

    arrival: int
    start: int
    departure: int


@dataclass(frozen=True, eq=False)
class Times(Resource):
    """These are the times of a working day. Each array is indexed by vertex.

    Attributes:
        earliest: When service may begin, or -inf. That of vertex 0 is the start of the shift.
        latest: When it must have begun, or inf. That of the end depot is the end of the shift.
        service: How long each stop takes.
        travel: The travel times, which are never negative.
        is_clock: Whether the times are minutes since the first midnight, and not in any unit.
        ticks_per_unit: The resolution, if it is not to be chosen from the times. Internal.
    """

    earliest: Floats
    latest: Floats
    service: Floats
    travel: Floats
    is_clock: bool = False
    ticks_per_unit: float | None = None

    @property
    def binds(self) -> bool:
        """Whether anything has a deadline. Without one, the times restrict no tour."""
        return bool(np.isfinite(self.latest).any())

    @cached_property
    def ticks(self) -> Ticks:
        stated = np.abs(np.concatenate([self.earliest, self.latest, self.service]))
        per_unit = self.ticks_per_unit or float(_FINEST)
        while not self.ticks_per_unit and stated[stated < np.inf].max() * per_unit > _MOST_TICKS:
            per_unit /= 10

        def whole(times: Floats, most: int) -> Indices:
            return np.rint(np.clip(times * per_unit, -most, most)).astype(np.int64)

        # With no shift, the day begins at 0, or earlier if a window does.
        windows = np.concatenate([self.earliest, self.latest])
        dawn = windows[np.isfinite(windows)].min(initial=0)
        earliest = whole(np.maximum(self.earliest, dawn), NEVER)
        service = whole(self.service, LONGEST)
        duration = np.minimum(whole(self.travel, LONGEST) + service[:, None], LONGEST)
        return Ticks(per_unit, earliest, whole(self.latest, NEVER), service, duration)

    def visits(self, tour: Sequence[int]) -> list[Visit]:
        """Return the earliest schedule, in which the vehicle waits whenever it is early."""
        ticks = self.ticks
        arrivals = [int(ticks.earliest[tour[0]])]
        starts = arrivals.copy()
        for tail, head in pairwise(tour):
            arrivals.append(starts[-1] + int(ticks.duration[tail, head]))
            starts.append(max(arrivals[-1], int(ticks.earliest[head])))
        departures = (start + int(ticks.service[v]) for start, v in zip(starts, tour, strict=True))
        return list(map(Visit, arrivals, starts, departures))

    def text(self, time: float) -> str:
        """Return a time as the user would write it, such as `08:05`, or `01:30+1` a day later."""
        if not self.is_clock:
            return f"{time:.10g}"
        minutes, seconds = divmod(round(60 * time), 60)
        days, minutes = divmod(minutes, MINUTES_A_DAY)
        clock = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
        return f"{clock}{days:+}" if days else clock

    def window_text(self, vertex: int) -> str:
        """Return a stop's window in words, or nothing if it has none. A depot's is the shift."""
        is_depot = vertex in (0, len(self.latest) - 1)
        opens = self.earliest[0 if is_depot else vertex]
        closes = self.latest[-1 if is_depot else vertex]
        if opens == -np.inf:
            return "" if closes == np.inf else f"by {self.text(closes)}"
        if closes == np.inf:
            return f"from {self.text(opens)}"
        return f"{self.text(opens)} to {self.text(closes)}"

    def fingerprint(self) -> bytes:
        if not self.binds:
            return b""
        ticks = self.ticks
        driven = ticks.duration[:-1, 1:][~np.eye(len(ticks.duration), dtype=bool)[:-1, 1:]]
        return (
            b"times"
            + np.concatenate([ticks.earliest, ticks.latest, driven]).astype("<i8").tobytes()
        )

    def usable_arcs(self) -> Mask:
        ticks = self.ticks
        return ticks.earliest[:, None] + ticks.duration <= ticks.latest

    def first_fault(self, tour: Sequence[int]) -> Fault | None:
        ticks = self.ticks
        for stop, (vertex, visit) in enumerate(zip(tour, self.visits(tour), strict=True)):
            if visit.start > ticks.latest[vertex]:
                what = "the shift ends" if vertex == len(self.latest) - 1 else "its window closes"
                start = self.text(visit.start / ticks.per_unit)
                latest = self.text(self.latest[vertex])
                excess = (visit.start - int(ticks.latest[vertex])) / ticks.per_unit
                by = f"{excess:.6g} min" if self.is_clock else f"{excess:.6g}"
                return Fault(
                    stop, f"it is {by} late: it is there at {start}, and {what} at {latest}"
                )
        return None

    def route_fields(self, tour: Sequence[int]) -> list[dict[str, Any]]:
        per_unit = self.ticks.per_unit
        return [
            {
                "arrival": visit.arrival / per_unit,
                "wait": (visit.start - visit.arrival) / per_unit,
                "start": visit.start / per_unit,
                "departure": visit.departure / per_unit,
            }
            for visit in self._leaving_in_time(tour)
        ]

    def _leaving_in_time(self, tour: Sequence[int]) -> list[Visit]:
        """Return the schedule. With no shift, the vehicle leaves late enough to spare its waits."""
        visits = self.visits(tour)
        if self.earliest[0] > -np.inf:
            return visits
        waited = 0
        delay = NEVER
        for vertex, visit in zip(tour, visits, strict=True):
            waited += visit.start - visit.arrival
            delay = min(delay, waited + int(self.ticks.latest[vertex]) - visit.start)
        delay = max(0, min(delay, waited))
        later = []
        for visit in visits:
            arrival = visit.arrival + delay
            delay = max(0, arrival - visit.start)
            later.append(Visit(arrival, visit.start + delay, visit.departure + delay))
        return later
