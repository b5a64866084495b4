"""The costs as whole numbers on a grid, and the one place that decides what "no better" means."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.problem.instance import Instance, lifo_arcs
from tsppdl.problem.tour import Tour, tour_length

_GRID_BITS = 44  # a tour is worth about 2^44, so floats add multipliers of that size exactly
_WHOLE_COST_BITS = 20  # whole costs need no finer grid, and a certificate has fewer digits
_LP_BITS = 17  # in the LP it is worth about 2^17, which suits HiGHS's absolute tolerances
_RELATIVE_GAP = 4e-9  # within the 1e-8 that the checker allows fractional costs
_MAX_SHRINKAGE = 16


class Objective:
    """Costs rounded down to units of 2^-scale, less each vertex's cheapest way out and in.

    The checker derives the same numbers, so a bound computed from them is the one that it will
    find. A *value* is in these units, and a *length* is in the instance's own. The grid suits the
    tour that it is made with, or the longest conceivable one if there is none.
    """

    def __init__(self, instance: Instance, tour: Tour | None) -> None:
        self._instance = instance
        self.arcs = arcs = lifo_arcs(instance.n) & np.isfinite(instance.cost)
        costs = instance.cost[arcs]
        self._unit = (math.gcd(*map(int, costs.tolist())) or 1) if instance.has_integer_costs else 0
        dearest = np.where(arcs, instance.cost, -np.inf)[:-1].max(axis=1)
        self._longest = math.fsum(dearest[dearest > -np.inf])
        cheapest = np.where(arcs, instance.cost, np.inf)[:-1].min(axis=1)
        self._longest_span = math.fsum((dearest - cheapest)[dearest > -np.inf])
        self._excess = _excess(np.where(arcs, instance.cost, np.inf))
        noise = 1e-13 * np.abs(costs).max(initial=0)
        steps = self._excess[arcs & (self._excess > noise)]
        self._small_step = float(np.quantile(steps, 0.1)) if len(steps) else math.inf

        self._figures = lru_cache(maxsize=1)(self._length_and_span)
        self._span = self._figures(tour)[1]
        exponent = math.frexp(self._span)[1]
        self.scale = _GRID_BITS - exponent
        if self._unit:
            self.scale = max(0, min(self.scale, _WHOLE_COST_BITS))
        self.lp_shift = _LP_BITS - exponent - self.scale
        self.span_value = math.ldexp(self._span, self.scale)
        self._offset, self.costs = self._on_grid(cap=math.ceil(4 * self.span_value))

    def suits(self, tour: Tour | None) -> bool:
        """A far shorter tour needs a finer grid."""
        return self._figures(tour)[1] * _MAX_SHRINKAGE >= self._span

    def cutoff(self, tour: Tour | None) -> float:
        """A node with this bound holds no better tour; or no tour at all, if none is known."""
        if tour is None:
            return self._longest + (self._unit or 1e-6 * max(self._span, abs(self._longest)))
        length = self._figures(tour)[0]
        return length if self._unit else length - self._tolerance(length)

    def margin(self, tour: Tour | None) -> float:
        """The value by which a bound may fall short of the LP's, and still close a node."""
        length = self._span if tour is None else self._figures(tour)[0]
        return math.ldexp(self._unit or self._tolerance(length), self.scale)

    def length_bound(self, value: float) -> float:
        """Rounded up to a length that a tour can have if costs are whole, and otherwise down."""
        if math.isinf(value):
            return self.cutoff(None) if value > 0 else value
        length = (self._offset + int(value)) / Fraction(2) ** self.scale
        if self._unit:
            return float(self._unit * math.ceil(length / self._unit))
        nearest = float(length)
        return nearest if nearest <= length else math.nextafter(nearest, -math.inf)

    def value_of(self, length: float) -> float:
        if math.isinf(length):
            return length
        return float(Fraction(length) * Fraction(2) ** self.scale - self._offset)

    def _tolerance(self, length: float) -> float:
        """Small against the tour, and against the small costs that a few huge ones may dwarf."""
        return min(_RELATIVE_GAP * min(abs(length), self._span), 1e-3 * self._small_step)

    def _length_and_span(self, tour: Tour | None) -> tuple[float, float]:
        """The span is what the tour pays beyond the cheapest ways out and in; never zero."""
        if tour is None:
            span, length = self._longest_span, self._longest
        else:
            span = self._excess[tour[:-1], tour[1:]].sum()
            length = tour_length(self._instance, tour)
        if self._unit:
            return length, max(float(span), float(self._unit))
        return length, max(float(span), abs(length) / 2**20) or min(self._small_step, 1.0)

    def _on_grid(self, cap: int) -> tuple[int, Floats]:
        """Exact, in floats or else in Python's integers. A cost above `cap` is as good as `cap`."""
        real, offset = self._instance.cost[self.arcs].astype(float), 0
        if self.scale >= 0 and np.abs(real).max(initial=0) < math.ldexp(1, 52 - self.scale):
            costs = np.zeros(self.arcs.shape)
            costs[self.arcs] = np.floor(np.ldexp(real, self.scale))
        else:
            up, down = max(0, self.scale), max(0, -self.scale)
            ratios = map(float.as_integer_ratio, real.tolist())
            costs = np.zeros(self.arcs.shape, object)
            costs[self.arcs] = [(top << up) // (bottom << down) for top, bottom in ratios]
        for lines, masks in ((costs, self.arcs), (costs.T, self.arcs.T)):
            for line, mask in zip(lines, masks, strict=True):
                if mask.any():
                    offset += int(cheapest := line[mask].min())
                    line[mask] -= cheapest
        return offset, np.where(self.arcs, np.minimum(costs, min(cap, 2**52)).astype(float), np.inf)


def _excess(costs: Floats) -> Floats:
    for axis in (1, 0):
        cheapest = costs.min(axis=axis, keepdims=True)
        costs = costs - np.where(np.isfinite(cheapest), cheapest, 0.0)
    return costs
