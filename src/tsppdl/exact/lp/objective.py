"""The costs as the engines see them, and the one place that decides what "no better" means."""

import math

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.exact.formulation import Formulation
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour

_EXPONENT = 17  # the first tour is worth just under 2^17, which suits absolute tolerances
_MAX_SHRINKAGE = 16
_TOLERANCE = 1e-9 * 2**_EXPONENT
_DWARFED = 1e-5  # costs below this share of the tour would drown in the tolerance
_LEAST_MARGIN, _FULL_MARGIN = 1e-5, 1e-2  # by which an engine may overstate a bound


class OutOfScale(Exception):
    """The best tour has shrunk so far that the tolerances have become too coarse for it."""


class Objective:
    """Costs less each vertex's cheapest way out and in, scaled by a power of two.

    Every tour loses the same amount, and what remains is never negative. So an arc that alone
    costs more than a known tour is not `affordable`, which rids the engines of "infinite" costs.
    A *value* is in these units, and a *length* is in the instance's own.
    """

    def __init__(self, instance: Instance, formulation: Formulation, tour: Tour) -> None:
        arcs = formulation.split(formulation.usable)[0]
        excess = np.where(arcs, instance.cost, np.inf)
        leaving = excess[:-1].min(axis=1)
        excess[:-1] -= leaving[:, None]
        entering = excess[:, 1:].min(axis=0)
        excess[:, 1:] -= entering
        self._excess, self._integer = excess, instance.has_integer_costs
        self._offset: float = math.fsum([*leaving, *entering])
        span = math.fsum(excess[tour[:-1], tour[1:]])
        self._shift = _EXPONENT - math.frexp(span)[1]
        self._first_value = self.value_of(tour)

        on_arcs = np.zeros(formulation.size)
        formulation.split(on_arcs)[0][:] = np.where(arcs, excess, 0.0)
        costs = formulation.fold(on_arcs)
        self.affordable = formulation.is_column & (costs <= span)
        self.costs = np.ldexp(np.where(self.affordable, costs, 0.0), self._shift)

        # A better tour is better by a whole unit. Where the engines cannot resolve one, the step
        # is negative: they then list the near ties, whose exact lengths decide.
        unit = self._unit(excess[(excess > 0) & (excess <= span)], span)
        self._step = unit - min(_FULL_MARGIN, max(_LEAST_MARGIN, unit / 2))

    def value_of(self, tour: Tour) -> float:
        return math.ldexp(math.fsum(self._excess[tour[:-1], tour[1:]]), self._shift)

    def cutoff(self, tour: Tour) -> float:
        """Every tour that beats `tour` has a value below this."""
        value = self.value_of(tour)
        if value * _MAX_SHRINKAGE < self._first_value:
            raise OutOfScale
        return value - self._step

    def length_bound(self, value_bound: float) -> float:
        """A bound on values as a bound on lengths, rounded up only if the costs are integers."""
        length = self._offset + math.ldexp(max(0.0, value_bound - _TOLERANCE), -self._shift)
        return float(math.ceil(length)) if self._integer else length

    def _unit(self, costs: Floats, span: float) -> float:
        """The least difference in value between two tours that counts."""
        if self._integer:
            return math.ldexp(math.gcd(*map(int, costs.tolist())) or 1, self._shift)
        return 0.0 if len(costs) and np.quantile(costs, 0.1) < _DWARFED * span else _TOLERANCE
