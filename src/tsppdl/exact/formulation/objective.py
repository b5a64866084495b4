"""The costs scaled to whole numbers, and the one place that decides what "no better" means."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.checking.check import rounded_down
from tsppdl.problem.instance import Instance, lifo_arcs
from tsppdl.problem.tour import Tour, tour_length
from tsppdl.result import CERTIFIED_GAP

_FLOAT_BITS = 52  # floats hold whole numbers of this size exactly
_GRID_BITS = 44  # a tour is worth about 2^44, so floats add duals of that size exactly
_WHOLE_COST_BITS = 20  # whole costs need no finer grid, and a certificate has fewer digits
_LP_BITS = 17  # in the LP a tour is worth about 2^17, which suits HiGHS's absolute tolerances
_RELATIVE_GAP = 4e-9  # within the 1e-8 that the checker allows fractional costs
_MAX_SHRINKAGE = 16  # of the incumbent's excess, before it needs a finer grid
_DEAREST_COST = 4  # in excesses of the incumbent; a dearer arc is of no more use than this one


class _TourCost(NamedTuple):
    """The `excess` is what it pays beyond each vertex's cheapest ways out and in; never zero."""

    length: float
    excess: float
    has_whole_costs: bool = False


class Objective:
    """Costs rounded down to units of 2^-scale, less each vertex's cheapest way out and in.

    The checker derives the same numbers, so a bound computed from them is the one that it will
    find. A *value* is in these units, and a *length* is in the instance's own. The scale suits the
    tour that it is made with, or the longest conceivable one if there is none.

    Attributes:
        arcs: Those that a LIFO tour can drive, less the barred ones.
        costs: The value of each arc; infinite for all others.
        lp_shift: HiGHS gets each value times 2 to this power.
        tour_value: Roughly the value of that tour.
    """

    def __init__(self, instance: Instance, tour: Tour | None) -> None:
        self._instance = instance
        self._unit = instance.cost_unit
        self.arcs = lifo_arcs(instance.n) & np.isfinite(instance.cost)
        self._excesses = _excesses(np.where(self.arcs, instance.cost, np.inf))
        self._longest = self._longest_conceivable()
        self._small_excess = self._typical_small_excess()
        self._cost_of = lru_cache(maxsize=1)(self._measure)

        self._excess = self._cost_of(tour).excess
        _, exponent = math.frexp(self._excess)
        self.scale = _GRID_BITS - exponent
        if self._unit:
            self.scale = max(0, min(self.scale, _WHOLE_COST_BITS))
        self.lp_shift = _LP_BITS - exponent - self.scale
        self.tour_value = math.ldexp(self._excess, self.scale)
        self._offset, self.costs = self._scaled_costs()

    def suits(self, tour: Tour | None) -> bool:
        """A far shorter tour needs a finer grid."""
        return self._cost_of(tour).excess * _MAX_SHRINKAGE >= self._excess

    def cutoff(self, tour: Tour | None) -> float:
        """A node with this bound holds no better tour; or no tour at all, if none is known."""
        if tour is None:
            longest = self._longest.length
            return longest + (self._unit or 1e-6 * max(self._excess, abs(longest)))
        cost = self._cost_of(tour)
        return cost.length if self._unit else cost.length - self._tolerance(cost)

    def is_proven_by(self, bound: float, tour: Tour | None) -> bool:
        """Whether the checker takes this bound to prove the tour optimal, or that none exists."""
        if tour is None or self._unit:
            return bound >= self.cutoff(tour)
        cost = self._cost_of(tour)
        shortfall = Fraction(cost.length) - Fraction(bound)
        if cost.has_whole_costs and shortfall >= 1:
            return False
        return shortfall <= CERTIFIED_GAP * abs(Fraction(cost.length))

    def margin(self, tour: Tour | None) -> float:
        """The value by which a bound may fall short of the LP's, and still prune a node."""
        cost = _TourCost(self._excess, self._excess) if tour is None else self._cost_of(tour)
        return math.ldexp(self._unit or self._tolerance(cost), self.scale)

    def length_bound(self, value: float) -> float:
        """Rounded up to a length that a tour can have if costs are whole, and otherwise down."""
        if math.isinf(value):
            return self.cutoff(None) if value > 0 else value
        length = (self._offset + int(value)) / Fraction(2) ** self.scale
        if self._unit:
            return float(self._unit * math.ceil(length / self._unit))
        return rounded_down(length)

    def value_of(self, length: float) -> float:
        if math.isinf(length):
            return length
        return float(Fraction(length) * Fraction(2) ** self.scale - self._offset)

    def _tolerance(self, cost: _TourCost) -> float:
        """Small against the tour, and against the small costs that a few huge ones may dwarf."""
        against_tour = _RELATIVE_GAP * min(abs(cost.length), self._excess)
        tolerance = min(against_tour, 1e-3 * self._small_excess)
        # All fractions may lie on arcs that no tour drives, and then the optimum must be exact.
        return min(tolerance, 0.5) if cost.has_whole_costs else tolerance

    def _longest_conceivable(self) -> _TourCost:
        """As if each vertex were left by its dearest arc."""
        dearest = np.where(self.arcs, self._instance.cost, -np.inf)[:-1].max(axis=1)
        cheapest = np.where(self.arcs, self._instance.cost, np.inf)[:-1].min(axis=1)
        has_arc = dearest > -np.inf
        return _TourCost(math.fsum(dearest[has_arc]), math.fsum((dearest - cheapest)[has_arc]))

    def _typical_small_excess(self) -> float:
        """The lowest decile of the arcs' excesses, of those that are more than rounding errors."""
        noise = 1e-13 * np.abs(self._instance.cost[self.arcs]).max(initial=0)
        excesses = self._excesses[self.arcs & (self._excesses > noise)]
        return float(np.quantile(excesses, 0.1)) if len(excesses) else math.inf

    def _measure(self, tour: Tour | None) -> _TourCost:
        if tour is None:
            cost = self._longest
        else:
            arcs = tour[:-1], tour[1:]
            cost = _TourCost(
                length=tour_length(self._instance, tour),
                excess=float(self._excesses[arcs].sum()),
                has_whole_costs=not (self._instance.cost[arcs] % 1).any(),
            )
        least_excess = float(self._unit) or abs(cost.length) / 2**20
        return cost._replace(excess=max(cost.excess, least_excess) or min(self._small_excess, 1.0))

    def _scaled_costs(self) -> tuple[int, Floats]:
        """What every tour pays to leave and to enter the vertices, and the costs beyond that."""
        costs = self._whole_costs()
        offset = 0
        for lines, masks in ((costs, self.arcs), (costs.T, self.arcs.T)):
            for line, mask in zip(lines, masks, strict=True):
                if mask.any():
                    cheapest = line[mask].min()
                    line[mask] -= cheapest
                    offset += int(cheapest)
        cap = min(math.ceil(_DEAREST_COST * self.tour_value), 2**_FLOAT_BITS)
        return offset, np.where(self.arcs, np.minimum(costs, cap).astype(float), np.inf)

    def _whole_costs(self) -> NDArray[Any]:
        """Rounded down exactly: as floats if they can hold them, or else as Python's integers."""
        real = self._instance.cost[self.arcs].astype(float)
        largest = np.abs(real).max(initial=0)
        if self.scale >= 0 and largest < math.ldexp(1, _FLOAT_BITS - self.scale):
            costs = np.zeros(self.arcs.shape)
            costs[self.arcs] = np.floor(np.ldexp(real, self.scale))
            return costs
        up = max(0, self.scale)
        down = max(0, -self.scale)
        ratios = map(float.as_integer_ratio, real.tolist())
        costs = np.zeros(self.arcs.shape, object)
        costs[self.arcs] = [(top << up) // (bottom << down) for top, bottom in ratios]
        return costs


def _excesses(costs: Floats) -> Floats:
    """The costs after a row reduction and a column reduction."""
    for axis in (1, 0):
        cheapest = costs.min(axis=axis, keepdims=True)
        costs = costs - np.where(np.isfinite(cheapest), cheapest, 0.0)
    return costs
