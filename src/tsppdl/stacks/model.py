"""An instance in whole numbers, as the LP and the sweeps see it, and its mirror image."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.checking.check import proves_optimal
from tsppdl.problem.instance import Instance, usable_arcs
from tsppdl.problem.tour import Tour, tour_length
from tsppdl.result import MAX_SWEEP_VALUE

_TOUR_BITS = 45  # leaves room below MAX_SWEEP_VALUE for duals that are far larger than a tour
_FINER_BITS = 4
_WHOLE_COST_BITS = 16  # whole costs need no finer grid, and a certificate has fewer digits


class Measures(NamedTuple):
    """Ways to weigh the loads, each with the most that can be on board. A row is by request."""

    weights: Indices
    limits: Indices

    @classmethod
    def of(cls, instance: Instance) -> "Measures":
        """Those that can bind, of: all loads, the room on all stacks, and loads of over half."""
        loads, capacity = instance.stack_units
        stacks = instance.stack_count
        measures = [
            instance.units,
            (loads, stacks * capacity),
            ([int(2 * load > capacity) for load in loads], stacks),
        ]
        binding = [(weights[1:], limit) for weights, limit in measures if sum(weights) > limit]
        weights = np.array([weights for weights, _ in binding], np.intp).reshape(-1, instance.n)
        return cls(weights, np.array([limit for _, limit in binding], np.intp))

    def trips(self, requests: Mask) -> Indices:
        """The fewest trips that carry a set of requests, or each row of such sets."""
        by_weight = -(-(requests @ self.weights.T) // self.limits)
        trips: Indices = np.maximum(requests.any(axis=-1), by_weight.max(axis=-1, initial=0))
        return trips

    def most_on_board(self) -> int:
        lightest_first = np.sort(self.weights, axis=1).cumsum(axis=1)
        return int((lightest_first <= self.limits[:, None]).all(axis=0).sum())


class Model:
    """A *value* is a cost or a length in units of 2^-scale, rounded down.

    The scale suits the tour that the model is made with, or the longest conceivable one.

    Attributes:
        arcs: Those that a tour may drive.
        cost: The value of each arc, but at most `MAX_SWEEP_VALUE`, which all other arcs have.
        least_step: Values that are closer together than this may prove the same bound.
    """

    def __init__(self, instance: Instance, tour: Tour | None) -> None:
        self.instance = instance
        self.n = instance.n
        self.arcs = usable_arcs(instance)
        self.measures = Measures.of(instance)
        has_arc = self.arcs.any(axis=1)
        self._dearest = np.where(self.arcs, instance.cost, -np.inf).max(axis=1)[has_arc]
        self._cheapest = np.where(self.arcs, instance.cost, np.inf).min(axis=1)[has_arc]
        self.scale = self._scale_for(tour)
        self.least_step = max(1, int(math.ldexp(instance.cost_unit, self.scale)))
        with np.errstate(over="ignore"):
            values = np.floor(np.ldexp(np.where(self.arcs, instance.cost, np.inf), self.scale))
        self.cost: Indices = np.minimum(values, MAX_SWEEP_VALUE).astype(np.intp)

    def suits(self, tour: Tour | None) -> bool:
        """A far shorter tour needs a finer grid."""
        return self._scale_for(tour) < self.scale + _FINER_BITS

    def _scale_for(self, tour: Tour | None) -> int:
        length = np.abs(self._dearest).sum() if tour is None else tour_length(self.instance, tour)
        _, exponent = math.frexp(abs(length) + np.abs(self._cheapest).sum())
        scale = min(_TOUR_BITS - exponent, 1000)
        if not self.instance.cost_unit:
            return scale
        if 2**exponent <= MAX_SWEEP_VALUE // 2:
            scale = max(scale, 0)
        return min(scale, _WHOLE_COST_BITS)

    def value_of(self, tour: Tour) -> int:
        return int(self.cost[tour[:-1], tour[1:]].sum())

    def bound(self, value: int) -> Fraction:
        """On the length of a tour, if none has less than this value."""
        length = value / Fraction(2) ** self.scale
        unit = self.instance.cost_unit
        return Fraction(unit * math.ceil(length / unit)) if unit else length

    def least_value_for(self, bound: Fraction | float) -> int:
        """The least value that proves this bound."""
        unit = self.instance.cost_unit
        if not unit:
            return math.ceil(Fraction(bound) * Fraction(2) ** self.scale)
        below = unit * (math.ceil(Fraction(bound) / unit) - 1)
        return math.floor(below * Fraction(2) ** self.scale) + 1

    def cutoff(self, tour: Tour | None) -> int:
        """If no tour has less than this value, `tour` is optimal; or, for None, there is none."""
        if tour is None:
            longest = sum(map(Fraction, self._dearest.tolist()), Fraction(0))
            return math.floor(longest * Fraction(2) ** self.scale) + 1
        value = self.value_of(tour)
        if self.instance.cost_unit:
            return min(value, self.least_value_for(tour_length(self.instance, tour)))
        # Tours of the same length may differ in value by their rounding, and need not be visited.
        below_ties = value - len(tour)
        return below_ties if proves_optimal(self.instance, self.bound(below_ties), tour) else value

    def must_precede(self) -> Mask:
        """By j and i: whether every tour visits i before j, since no path leads from j to i."""
        reaches = self.arcs | np.eye(len(self.arcs), dtype=bool)
        for via in range(len(reaches)):
            reaches |= reaches[:, via, None] & reaches[via]
        precedes = ~reaches
        pickups = np.arange(1, self.n + 1)
        precedes[self.n + pickups, pickups] = True
        return precedes
