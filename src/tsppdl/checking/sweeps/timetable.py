"""This module works out what the windows imply, and verifies a certificate's twins."""

from itertools import pairwise
from typing import Any

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.checking.log_fields import Rejected, as_list, require_distinct, whole_numbers
from tsppdl.problem.conflicts import shortest_durations
from tsppdl.problem.instance import Instance, drivable_arcs, usable_arcs


class Timetable:
    """A timetable holds limits that every tour keeps, once its twins are renamed into order.

    Attributes:
        opens: By vertex, the earliest tick at which service can begin.
        closes: By vertex, the latest such tick.
        shortest: The least ticks from the start of one service to another vertex.
        group: By vertex, the least request of its group, or 0 at a depot.
    """

    def __init__(self, instance: Instance, listed_twins: Any) -> None:
        if instance.times is None:
            raise Rejected("its certificate is for an instance with times")
        n = instance.n
        ticks = instance.times.ticks
        self._instance = instance
        self._ticks = ticks
        self.twins = [
            list(whole_numbers(each, 1, 2 * n, "a twin")) for each in as_list(listed_twins)
        ]
        require_distinct([stop for stops in self.twins for stop in stops], "a twin")
        self.group = self._groups()
        self.duration = ticks.duration
        self.shortest = shortest = shortest_durations(instance)
        self.opens = np.maximum(ticks.earliest, ticks.earliest[0] + shortest[0])
        self.closes = np.minimum(ticks.latest, ticks.latest[-1] - shortest[:, -1])
        for pickup in range(1, n + 1):
            delivery = n + pickup
            ride = shortest[pickup, delivery]
            self.opens[delivery] = max(self.opens[delivery], self.opens[pickup] + ride)
            self.closes[pickup] = min(self.closes[pickup], self.closes[delivery] - ride)
        self.arcs = self._arcs_in_time()
        for stops in self.twins:
            self._let_stand_for_each_other(stops)
        for stops in self.twins:
            for place, stop in enumerate(stops):
                self.arcs[stop, stops[: place + 1] + stops[place + 2 :]] = False
            self.arcs[0, stops[1:]] = False
            self.arcs[stops[:-1], -1] = False

    def reverse(self, mirror: Indices) -> None:
        """Turn all but the arcs into those of the mirror image, in which time runs backwards."""
        self.opens, self.closes = -self.closes[mirror], -self.opens[mirror]
        self.duration = self.duration[mirror][:, mirror].T
        self.shortest = self.shortest[mirror][:, mirror].T
        self.twins = [mirror[stops].tolist()[::-1] for stops in self.twins]

    def _groups(self) -> Indices:
        """Verify the twins. The requests of each list must be a group, or lie within one."""
        n = self._instance.n
        group = np.arange(n + 1)
        is_grouped = np.zeros(n + 1, bool)
        for stops in sorted(self.twins, key=len, reverse=True):
            if len(stops) < 2 or not all(self._are_twins(a, b) for a, b in pairwise(stops)):
                raise Rejected(f"the stops {stops[:5]} are not twins")
            requests = [stop if stop <= n else stop - n for stop in stops]
            if not is_grouped[requests].any():
                group[requests] = min(requests)
                is_grouped[requests] = True
            elif len(set(group[requests].tolist())) > 1:
                raise Rejected(f"the twins {stops[:5]} are of more than one group")
        return np.concatenate([group, group[1:], [0]])

    def _are_twins(self, a: int, b: int) -> bool:
        """Return whether exchanging two stops changes no cost, time or load that matters."""
        instance = self._instance
        ticks = self._ticks
        swap = np.arange(len(instance.cost))
        swap[[a, b]] = b, a
        drivable = drivable_arcs(len(swap))
        for matrix in (instance.cost, ticks.duration):
            if (matrix[a] != matrix[b, swap])[drivable[a]].any():
                return False
            if (matrix[:, a] != matrix[swap, b])[drivable[:, a]].any():
                return False
        limits = (instance.units, instance.rule.stack_load.units)
        by_vertex: list[Any] = [
            ticks.earliest,
            ticks.latest,
            *(each.changes for each in limits if each.binds),
        ]
        return (a <= instance.n) == (b <= instance.n) and all(v[a] == v[b] for v in by_vertex)

    def _arcs_in_time(self) -> Mask:
        n = self._instance.n
        is_before = self.opens + self.shortest.T > self.closes[:, None]
        is_before[1 : n + 1, n + 1 : -1] |= np.eye(n, dtype=bool)
        is_before[0] = is_before[:, -1] = True
        is_before &= ~np.eye(len(is_before), dtype=bool)
        stops_between = is_before.astype(float) @ is_before.astype(float)
        is_in_time = self.opens[:, None] + self.duration <= self.closes
        arcs: Mask = usable_arcs(self._instance) & is_in_time & (stops_between == 0)
        return arcs

    def _let_stand_for_each_other(self, stops: list[int]) -> None:
        self.opens[stops] = min(self.opens[stops])
        self.closes[stops] = max(self.closes[stops])
        self.arcs[stops, :] = self.arcs[stops, :].any(axis=0)
        self.arcs[:, stops] = self.arcs[:, stops].any(axis=1, keepdims=True)
