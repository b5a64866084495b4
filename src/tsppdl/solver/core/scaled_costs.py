"""The exact searches count costs in whole units, and decide here when a bound is good enough."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.settings import MAX_SWEEP_VALUE
from tsppdl.checking.check import proves_optimal, rounded_down
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour, tour_length
from tsppdl.solver.core.reduction import Reduction

_FLOAT_BITS = 52  # floats hold whole numbers of this size exactly
_GRID_BITS = 44  # a tour is worth about 2^44, so floats add duals of that size exactly
_WHOLE_COST_BITS = 20  # whole costs need no finer grid, and a certificate has fewer digits
_MOST_BITS = 1100  # beyond the exponent of any float
_LP_BITS = 17  # in the LP a tour is worth about 2^17, which suits HiGHS's absolute tolerances
_RELATIVE_GAP = 4e-9  # within the 1e-8 that the checker allows fractional costs
_MAX_SHRINKAGE = 16  # of the incumbent, before it needs a finer grid
_MOST_REDUCED_COST = 4  # in tours; a more expensive arc is of no more use than this one


class _TourCost(NamedTuple):
    """A tour's `excess` is what it pays beyond the matrix reduction, but is never zero."""

    length: float
    excess: float
    has_whole_costs: bool = False


class ScaledCosts:
    """The costs are rounded down to units of 2^-scale, just as the checker will round them.

    A *value* is in these units, and a *length* is in the instance's own. The scale suits the given
    tour, or the longest conceivable one if there is none. A tree's certificate has *reduced*
    values, which leave out what the matrix reduction shows that every tour pays.

    Attributes:
        arcs: The arcs that a tour may drive.
        values: The value of each of these arcs, and infinity for all others.
        lp_shift: HiGHS gets each value times 2 to this power.
        tour_value: Roughly the value of the given tour.
    """

    def __init__(
        self, instance: Instance, arcs: Mask, tour: Tour | None, *, is_reduced: bool
    ) -> None:
        self._instance = instance
        self._unit = instance.cost_unit
        self._is_reduced = is_reduced
        self.arcs = arcs
        real = np.where(arcs, instance.cost, np.inf)
        self._reduction = Reduction.of(real, arcs)
        self._excesses = self._reduction.excesses(real)
        self._longest = self._longest_conceivable()
        self._small_excess = self._typical_small_excess()
        self._cost_of = lru_cache(maxsize=1)(self._measure)
        self._excess = self._cost_of(tour).excess
        self._size = self._size_of(tour)
        _, exponent = math.frexp(self._size)
        self.scale = min(_GRID_BITS - exponent, _MOST_BITS)
        if self._unit and (is_reduced or self._size < MAX_SWEEP_VALUE / 2):
            self.scale = max(0, min(self.scale, _WHOLE_COST_BITS))
        self.lp_shift = _LP_BITS - exponent - self.scale
        self.tour_value = math.ldexp(self._size, self.scale)
        self._offset, self.values = self._offset_and_values()

    def suits(self, tour: Tour | None) -> bool:
        """Return whether the grid is fine enough for this tour, which may be far shorter."""
        return self._size_of(tour) * _MAX_SHRINKAGE >= self._size

    def cutoff(self, tour: Tour | None) -> float:
        """Return the bound that rules out any better tour, or any tour at all if none is given."""
        if tour is None:
            longest = self._longest.length
            return longest + (self._unit or 1e-6 * max(self._excess, abs(longest)))
        cost = self._cost_of(tour)
        return cost.length if self._unit else cost.length - self._tolerance(cost)

    def is_proven_by(self, bound: float, tour: Tour | None) -> bool:
        """Return whether this bound proves to `check` that the tour is optimal, or none exists."""
        if tour is None:
            return bound >= self.cutoff(None)
        return proves_optimal(self._instance, Fraction(bound), tour)

    def margin(self, tour: Tour | None) -> float:
        """Return the value by which a bound may fall short of the LP's, and still prune a node."""
        cost = _TourCost(self._excess, self._excess) if tour is None else self._cost_of(tour)
        return math.ldexp(self._unit or self._tolerance(cost), self.scale)

    def length_bound(self, value: float) -> float:
        """Return a value as a length, rounded up to a possible one for whole costs, else down."""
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

    def least_value_for(self, bound: float) -> int:
        """Return the least value that `length_bound` turns into this bound or more."""
        if not self._unit:
            return math.ceil(Fraction(bound) * Fraction(2) ** self.scale) - self._offset
        below = self._unit * (math.ceil(Fraction(bound) / self._unit) - 1)
        return math.floor(below * Fraction(2) ** self.scale) + 1 - self._offset

    def _size_of(self, tour: Tour | None) -> float:
        """Return a length that the value of no arc of this tour exceeds."""
        cost = self._cost_of(tour)
        if self._is_reduced:
            return cost.excess
        return max(cost.excess, abs(cost.length) + math.fsum(abs(self._reduction.leaving)))

    def _tolerance(self, cost: _TourCost) -> float:
        """Return a tolerance far below the tour, and below costs that a few huge ones dwarf."""
        against_tour = _RELATIVE_GAP * min(abs(cost.length), self._excess)
        tolerance = min(against_tour, 1e-3 * self._small_excess)
        # All fractions may lie on arcs that no tour drives, and then the optimum must be exact.
        return min(tolerance, 0.5) if cost.has_whole_costs else tolerance

    def _longest_conceivable(self) -> _TourCost:
        """Return the cost of leaving each vertex by its most expensive arc."""
        has_arc = self.arcs.any(axis=1)
        highest = np.where(self.arcs, self._instance.cost, -np.inf).max(axis=1)[has_arc]
        return _TourCost(math.fsum(highest), math.fsum(highest - self._reduction.leaving[has_arc]))

    def _typical_small_excess(self) -> float:
        """Return the lowest decile of the arcs' excesses that are more than rounding errors."""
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

    def _offset_and_values(self) -> tuple[int, Floats]:
        values = self._whole_costs()
        offset = 0
        most = MAX_SWEEP_VALUE
        if self._is_reduced:
            reduction = Reduction.of(values, self.arcs)
            values = reduction.excesses(values)
            offset = sum(map(int, np.concatenate(reduction)))
            most = min(math.ceil(_MOST_REDUCED_COST * self.tour_value), 2**_FLOAT_BITS)
        values = np.minimum(values, most, where=self.arcs, out=np.zeros_like(values))
        return offset, np.where(self.arcs, values.astype(float), np.inf)

    def _whole_costs(self) -> NDArray[Any]:
        """Return the scaled costs, rounded down exactly, as floats if they fit or else as `int`."""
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
