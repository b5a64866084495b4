"""This module turns one direction's duals into a bound on the rest of a tour from any state."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.settings import MAX_SWEEP_VALUE
from tsppdl.checking.log_fields import (
    Rejected,
    as_list,
    require_distinct,
    require_keys,
    whole,
    whole_numbers,
)
from tsppdl.checking.sweeps.direction import Direction, Weigher

MAX_CUTS = 5000

_SET_COUNTS = {"last": (1,), "first": (1,), "carry": (1,), "cycle": (2, 3), "exit": (1,)}


class Words(NamedTuple):
    """This holds a set of stops, or an array of such sets, as words of pickups and deliveries."""

    pickups: Any
    deliveries: Any

    def meets(self, other: "Words") -> Mask:
        meets: Mask = (self.pickups & other.pickups | self.deliveries & other.deliveries) != 0
        return meets


class CountingCut:
    def __init__(self, listed: Mapping[str, Any], direction: Direction) -> None:
        self._direction = direction
        self._family = listed["class"]
        if self._family not in _SET_COUNTS:
            raise Rejected(f"there is no cut of class {shown(self._family)}")
        require_keys(listed, "sets", "multiplier")
        self.multiplier = whole(listed["multiplier"], 0, MAX_SWEEP_VALUE, "a multiplier")
        if len(as_list(listed["sets"])) not in _SET_COUNTS[self._family]:
            raise Rejected(f"a `{self._family}` cut cannot have {len(listed['sets'])} sets")
        self._stops = [list(whole_numbers(s, 1, 2 * direction.n, "a stop")) for s in listed["sets"]]
        require_distinct([stop for stops in self._stops for stop in stops], "a stop of a cut")
        if not all(self._stops):
            raise Rejected("a cut has an empty set")
        self._sets = [
            Words(direction.pickup_bit[stops].sum(), direction.delivery_bit[stops].sum())
            for stops in self._stops
        ]

    def arcs(self) -> Mask:
        """Return the arcs that the cut counts."""
        n = self._direction.n
        vertices = np.arange(2 * n + 2)
        counted = np.zeros((len(vertices), len(vertices)), bool)
        for stops in self._stops:
            inside = np.isin(vertices, stops)
            ignored = {
                "last": [stop - n for stop in stops if stop > n],
                "first": [stop + n for stop in stops if stop <= n],
                "carry": [2 * n + 1],
                "cycle": [],
                "exit": [],
            }[self._family]
            counts = ~np.isin(vertices, ignored)
            exits = np.outer(inside & counts, ~inside & counts)
            counted |= exits.T if self._family == "first" else exits
        return counted

    def need(self, unvisited: Words, last: Words) -> Any:
        """Return F, a lower bound on how many of the cut's arcs a tour still has to drive."""
        waiting, undelivered = unvisited
        stops = self._sets[0]
        if self._family in ("last", "exit"):
            return stops.meets(unvisited) | stops.meets(last)
        if self._family == "first":
            return ~stops.meets(Words(~waiting, ~undelivered))
        if self._family == "carry":
            on_board = np.where(stops.meets(last), undelivered & ~waiting, 0)
            return self._direction.trips((waiting & stops.pickups | on_board) & ~stops.deliveries)
        exits: Any = 0
        is_linked: Any = True
        for stops, following in zip(self._sets, [*self._sets[1:], self._sets[0]], strict=True):
            must_return = waiting & (stops.deliveries & ~stops.pickups) != 0
            exits += np.where(stops.meets(last), 1 + must_return, stops.meets(unvisited))
            is_linked &= waiting & (stops.pickups & following.deliveries) != 0
        return np.maximum(exits, (len(self._sets) + 1) * is_linked)


class Estimate:
    """The estimate h bounds the cost to come. A move costs at least h's drop + `reduced_cost`."""

    def __init__(self, duals: Mapping[str, Any], direction: Direction) -> None:
        n = direction.n
        self.direction = direction
        listed = whole_numbers(duals["enter"], -MAX_SWEEP_VALUE, MAX_SWEEP_VALUE, "a dual")
        if len(listed) != 2 * n + 1:
            raise Rejected(f"`enter` must have {2 * n + 1} duals, and has {len(listed)}")
        if len(as_list(duals["cuts"])) > MAX_CUTS:
            raise Rejected(f"it has more than {MAX_CUTS} cuts")
        self._cuts = [CountingCut(cut, direction) for cut in duals["cuts"]]
        if sum(cut.multiplier for cut in self._cuts) > MAX_SWEEP_VALUE:
            raise Rejected(f"its multipliers add up to more than {MAX_SWEEP_VALUE}")

        enter = np.array([0, *listed], np.int64)
        priced = direction.cost - enter
        for cut in self._cuts:
            priced[cut.arcs()] -= cut.multiplier
        self.has_cuts = bool(self._cuts)
        self._leave = priced[:, 1:].min(axis=1)
        self.reduced_cost = priced - self._leave[:, None]
        self._enter_end = enter[-1]
        self._of_pickups = Weigher((self._leave + enter)[1 : n + 1])
        self._of_deliveries = Weigher((self._leave + enter)[n + 1 : -1])

    def at(self, unvisited: Words, lasts: Indices) -> Indices:
        total: Indices = self._leave[lasts] + self._enter_end
        total += self._of_pickups(unvisited.pickups) + self._of_deliveries(unvisited.deliveries)
        last = Words(self.direction.pickup_bit[lasts], self.direction.delivery_bit[lasts])
        for cut in self._cuts:
            total += cut.multiplier * cut.need(unvisited, last)
        return total

    def at_depot(self) -> int:
        everyone = self.direction.pickup_bit.sum(keepdims=True)
        return int(self.at(Words(everyone, everyone), np.zeros(1, np.intp))[0])
