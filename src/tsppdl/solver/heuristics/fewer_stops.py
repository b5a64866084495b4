"""This search looks among tours of equal length for one that calls at places less often.

A *call* is a run of consecutive stops at one place, and a *drive* leads from one call to the next.
The work here is counted and not timed, so it repeats exactly.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
from numpy.random import default_rng

from tsppdl.base.arrays import Floats
from tsppdl.problem.instance import Instance
from tsppdl.problem.route import places_of
from tsppdl.problem.tour import Tour, tour_fault
from tsppdl.solver.core.subset_programme import optimal_tour

MAX_EXACT_REQUESTS = 8  # the dynamic programme's work triples with each further request

_DRIVE_SHARE = 2.0**-44  # of the tour's costs: above their rounding errors, and below what matters
_FORBIDDEN = 1e30  # finite, so that the price of replacing a forbidden arc is a number
_WORK = 1_000_000  # in arcs that insertions look at
_WORK_TO_SET_UP = 300  # of one insertion
_IDLE_PASSES = 8


def with_fewer_stops(instance: Instance, tour: Tour) -> Tour:
    """Return a feasible tour no longer than the feasible `tour`, with the fewest drives found.

    On Ctrl-C or a lack of memory, return the best tour so far.
    """
    best = tour
    with suppress(KeyboardInterrupt, MemoryError):
        for better in _improvements(instance, tour):
            best = better
    return best


def _improvements(instance: Instance, tour: Tour) -> Iterator[Tour]:
    places = _place_numbers(instance)
    calls = [place for place, _ in groupby(places[vertex] for vertex in tour)]
    if len(set(calls[:-1])) == len(set(calls[1:])) == len(calls) - 1:
        return  # it calls nowhere twice, but to return to the depot
    weights = _Weights(instance, places, tour)
    if instance.n <= MAX_EXACT_REQUESTS:
        vertices = np.arange(len(places))
        _, lightest = optimal_tour(weights.of_arcs(vertices[:, None], vertices), instance.units)
        if weights.length(lightest) <= weights.length(tour) and not tour_fault(instance, lightest):
            yield min(tour, lightest, key=lambda each: (weights.length(each), weights.drives(each)))
            return
        # It is longer by a rounding error or breaks another limit, but a different tour may do.
    yield from _CallRemoval(instance, weights).improvements(tour)


def _place_numbers(instance: Instance) -> list[int]:
    """Return the number of each vertex's place. The end of an open route is a place of its own."""
    places = places_of(instance)
    if instance.is_open:
        places.append(None)
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(place, len(numbers)) for place in places]


class _Weights:
    """An arc weighs its cost, and slightly more if it is a drive. Weights only propose tours."""

    def __init__(self, instance: Instance, places: Sequence[int], tour: Tour) -> None:
        self.cost = instance.cost
        self.places = np.array(places)
        magnitude = float(np.abs(self.cost[tour[:-1], tour[1:]]).sum())
        self.of_drive = _DRIVE_SHARE * (magnitude or _DRIVE_SHARE)

    def of_arcs(self, tails: Any, heads: Any) -> Floats:
        costs = np.minimum(self.cost[tails, heads], _FORBIDDEN, dtype=float)
        is_drive = self.places[tails] != self.places[heads]
        weights: Floats = np.where(is_drive, costs + self.of_drive, costs)
        return weights

    def length(self, tour: Sequence[int]) -> float:
        """Return the tour's length exactly as a result reports it."""
        return math.fsum(self.cost[tour[:-1], tour[1:]].tolist())

    def drives(self, tour: Sequence[int]) -> int:
        return int(np.count_nonzero(np.diff(self.places[list(tour)])))


class _CallRemoval:
    """This local search removes a call's requests, and reinserts each where it weighs least."""

    def __init__(self, instance: Instance, weights: _Weights) -> None:
        self._instance = instance
        self._n = instance.n
        self._units = instance.units
        self._weights = weights
        self._random = default_rng(0)
        self._work_left = _WORK

    def improvements(self, tour: Tour) -> Iterator[Tour]:
        """Yield tours with ever fewer drives. Moves that save none are kept, to enable others."""
        length = self._weights.length(tour)
        drives = self._weights.drives(tour)
        idle_passes = 0
        while idle_passes < _IDLE_PASSES:
            idle_passes += 1
            for requests in self._removals(tour):
                changed = self._reinserted(tour, requests, drives)
                if self._work_left <= 0:
                    return
                if changed is None or self._weights.length(changed) > length:
                    continue
                if changed != tour and tour_fault(self._instance, changed):
                    continue
                tour = changed
                length = self._weights.length(tour)
                if self._weights.drives(tour) < drives:
                    drives = self._weights.drives(tour)
                    idle_passes = 0
                    yield tour

    def _removals(self, tour: Tour) -> Iterator[set[int]]:
        """Yield the requests of each call at a revisited place, then again with a random call's.

        Small calls that cost no detour come first, as they are the likeliest to be needless.
        """
        places = self._weights.places.tolist()
        cost = self._weights.cost
        calls = [list(stops) for _, stops in groupby(tour, key=places.__getitem__)]
        call_counts = Counter(places[call[0]] for call in calls)
        ranked = []
        for before, call, after in zip(calls, calls[1:], calls[2:], strict=False):
            if call_counts[places[call[0]]] > 1:
                through = cost[before[-1], call[0]] + cost[call[-1], after[0]]
                is_detour = through > cost[before[-1], after[0]] + self._weights.of_drive
                ranked.append((is_detour, len(call), call))
        self._work_left -= len(tour)
        repeated = [call for _, _, call in sorted(ranked)]
        for call in repeated:
            yield self._requests_of(call)
        for call in repeated:
            yield self._requests_of(call + calls[self._random.integers(len(calls))])

    def _requests_of(self, stops: Sequence[int]) -> set[int]:
        n = self._n
        return {stop if stop <= n else stop - n for stop in stops if 0 < stop <= 2 * n}

    def _reinserted(self, tour: Tour, requests: set[int], most_drives: int) -> Tour | None:
        """Reinsert the requests. Return None if drives exceed `most_drives` or work runs out."""
        removed = requests | {self._n + request for request in requests}
        stops = [stop for stop in tour if stop not in removed]
        for request in self._random.permutation(sorted(requests)).tolist():
            self._insert(stops, request)
            self._work_left -= len(stops) + _WORK_TO_SET_UP
            if self._work_left <= 0 or self._weights.drives(stops) > most_drives:
                return None
        return tuple(stops)

    def _insert(self, stops: list[int], request: int) -> None:
        """Insert the request at least weight, on arcs with the same stack and room between them."""
        n = self._n
        loads, capacity = self._units
        for_pickup, for_delivery, for_both = self._insertion_weights(stops, request)
        best = (math.inf, 0, 0)
        last_full_arc = -1
        pickup_arc = -1  # the best so far with the present stack
        pickup_arcs_below: list[int] = []  # the same for each lower part of the stack
        on_board = loads[request]
        for arc, tail in enumerate(stops[:-1]):
            if tail > n:
                pickup_arc = pickup_arcs_below.pop()
                on_board -= loads[tail - n]
            else:
                pickup_arcs_below.append(pickup_arc)
                pickup_arc = -1
                on_board += loads[tail]
            if on_board > capacity:
                last_full_arc = arc
                continue
            best = min(best, (for_both[arc], arc, arc))
            if pickup_arc > last_full_arc:
                best = min(best, (for_pickup[pickup_arc] + for_delivery[arc], pickup_arc, arc))
            if pickup_arc <= last_full_arc or for_pickup[arc] < for_pickup[pickup_arc]:
                pickup_arc = arc
        _, pickup_arc, delivery_arc = best
        stops.insert(delivery_arc + 1, n + request)
        stops.insert(pickup_arc + 1, request)

    def _insertion_weights(self, stops: list[int], request: int) -> list[list[float]]:
        """Return by arc the weight that pickup, delivery and both add, with noise to break ties."""
        weigh = self._weights.of_arcs
        delivery = self._n + request
        vertices = np.array(stops)
        tails = vertices[:-1]
        heads = vertices[1:]
        to_pickup = weigh(tails, request)
        from_delivery = weigh(delivery, heads)
        added = np.array(
            [
                to_pickup + weigh(request, heads),
                weigh(tails, delivery) + from_delivery,
                to_pickup + weigh(request, delivery) + from_delivery,
            ]
        )
        noise = self._random.random(added.shape) * self._weights.of_drive / 4
        return list((added - weigh(tails, heads) + noise).tolist())
