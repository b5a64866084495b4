"""A fixed random discount on each column's cost breaks the LP's ties.

Where many loads share a place, countless bases are optimal. HiGHS breaks such ties afresh in each
solve, and so walks far from the last basis to one that is no better. A discount that stays the same
keeps it near. Pricing uses the true costs, so every bound holds.
"""

import math

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import (
    HEAD,
    TAIL,
    Columns,
    fingerprints,
    holds_step,
)
from tsppdl.solver.core.scaled_costs import ScaledCosts

_MOST_OF_MARGIN = 0.2  # a whole tour's mean discount leaves most of the margin for pruning
_COLUMN_SHARE = 0.03  # against an arc's discount; it tells the same arcs apart in other contexts
_LEAST_EFFECTIVE = 1e-6  # in HiGHS's units


class Perturbation:
    """This discounts a tour by about `share` of its value, or by less if pruning needs that."""

    def __init__(self, scaled: ScaledCosts, tour: Tour | None, share: float) -> None:
        size = len(scaled.values)
        on_tour = min(share * scaled.tour_value, _MOST_OF_MARGIN * scaled.margin(tour))
        self._most_on_arc = 2 * on_tour / size
        self.is_effective = math.ldexp(self._most_on_arc, scaled.lp_shift) >= _LEAST_EFFECTIVE
        if self.is_effective:
            self._arc_draws = np.random.default_rng(0).random((size, size))

    def discounts(self, columns: Columns) -> Floats:
        if not self.is_effective:
            return np.zeros(len(columns))
        step_draws = self._arc_draws[columns[..., TAIL], columns[..., HEAD]]
        draws = step_draws.sum(axis=1, where=holds_step(columns))
        draws += _COLUMN_SHARE * fingerprints(columns) / 2.0**64
        return np.asarray(self._most_on_arc * draws)
