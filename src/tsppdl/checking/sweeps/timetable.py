"""This module works out what the windows imply, and verifies a certificate's twins."""

from itertools import pairwise, product
from typing import Any

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.checking.log_fields import Rejected, as_list, require_distinct, whole_numbers
from tsppdl.problem.conflicts import shortest_durations
from tsppdl.problem.instance import Instance, drivable_arcs, usable_arcs
from tsppdl.problem.times import NEVER

_ROUNDS = 3


class Timetable:
    """A timetable holds limits that every tour keeps, once its twins are renamed into order.

    Attributes:
        opens: By vertex, the earliest tick at which service can begin.
        closes: By vertex, the latest such tick.
        shortest: The least ticks from the start of one service to another vertex.
        is_before: By i and j, whether every tour visits i before j.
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
        for _ in range(_ROUNDS):
            self.is_before = self._narrow_by_pairs()
        self.is_before[1 : n + 1, n + 1 : -1] |= np.eye(n, dtype=bool)
        self.is_before[0, 1:] = self.is_before[:-1, -1] = True
        stops_between = self.is_before.astype(float) @ self.is_before.astype(float)
        is_in_time = self.opens[:, None] + self.duration <= self.closes
        self.arcs: Mask = (
            usable_arcs(instance) & is_in_time & (stops_between == 0) & ~self.is_before.T
        )
        for stops in self.twins:
            self._let_stand_for_each_other(stops)
        for stops in self.twins:
            for place, stop in enumerate(stops):
                self.arcs[stop, stops[: place + 1] + stops[place + 2 :]] = False
            self.arcs[0, stops[1:]] = False
            self.arcs[stops[:-1], -1] = False
            self.is_before[stops[:-1], stops[1:]] = True

    def reverse(self, mirror: Indices) -> None:
        """Turn all but the arcs into those of the mirror image, in which time runs backwards."""
        self.opens, self.closes = -self.closes[mirror], -self.opens[mirror]
        self.duration = self.duration[mirror][:, mirror].T
        self.shortest = self.shortest[mirror][:, mirror].T
        self.is_before = self.is_before[mirror][:, mirror].T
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

    def _narrow_by_pairs(self) -> Mask:
        """Narrow the windows to the orders that pairs of requests allow, and return `is_before`."""
        instance = self._instance
        n = instance.n
        a, b = np.nonzero(~np.eye(n, dtype=bool))
        stops = {"a": a + 1, "A": a + 1 + n, "b": b + 1, "B": b + 1 + n}  # capitals deliver
        loads, capacity = instance.units
        is_too_heavy = np.take(loads, a + 1) + np.take(loads, b + 1) > capacity
        orders = ["aAbB", "bBaA", "abBA", "baAB"] + ["abAB", "baBA"] * (
            instance.rule.stack_count > 1
        )
        earliest: dict[str, list[Indices]] = {"a": [], "A": []}
        latest: dict[str, list[Indices]] = {"a": [], "A": []}
        is_before = np.zeros(self.shortest.shape, bool)
        for mine, other in product("aA", "bB"):
            is_before[stops[mine], stops[other]] = True
        for order in orders:
            path = np.array([stops[letter] for letter in order])
            legs = self.shortest[path[:-1], path[1:]]
            opens, closes = self.opens[path], self.closes[path]
            for k in range(3):
                opens[k + 1] = np.maximum(opens[k + 1], opens[k] + legs[k])
                closes[2 - k] = np.minimum(closes[2 - k], closes[3 - k] - legs[2 - k])
            fails = (opens > closes).any(axis=0) | (is_too_heavy & order[1].islower())
            for mine in "aA":
                place = order.index(mine)
                earliest[mine].append(np.where(fails, NEVER, opens[place]))
                latest[mine].append(np.where(fails, -NEVER, closes[place]))
                for other in set(order[:place]) & set("bB"):
                    is_before[stops[mine], stops[other]] &= fails
        for mine in "aA":
            np.maximum.at(self.opens, stops[mine], np.min(earliest[mine], axis=0))
            np.minimum.at(self.closes, stops[mine], np.max(latest[mine], axis=0))
        return is_before

    def _let_stand_for_each_other(self, stops: list[int]) -> None:
        self.opens[stops] = min(self.opens[stops])
        self.closes[stops] = max(self.closes[stops])
        self.arcs[stops, :] = self.arcs[stops, :].any(axis=0)
        self.arcs[:, stops] = self.arcs[:, stops].any(axis=1, keepdims=True)
        self.is_before[stops, :] = self.is_before[stops, :].all(axis=0)
        self.is_before[:, stops] = self.is_before[:, stops].all(axis=1, keepdims=True)
