"""Column generation solves the LP over all columns, by a restricted master and pricing."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import Columns, context_of, is_single_step
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.lp.master import LpSolution, RestrictedMaster
from tsppdl.solver.branch_and_price.models.model import Model, PricingResult
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.pricing.reduced_costs import LARGEST_DUAL, ReducedCosts
from tsppdl.solver.core.search_state import SearchState

_BIAS_SHARE = 2e-11  # of a tour's value, which is more than HiGHS's errors
_LEAST_BIAS = 512  # units, which is more than the rounding of the duals
_BIAS_GROWTH = 16
# Rough times on one core: of a round's Python and separation, and of pricing a block in a context.
_SECONDS_PER_ROUND = 2.5e-3
_SECONDS_PER_BLOCK = 8e-8


class PricingRound(NamedTuple):
    """A round of pricing gives a proven bound, and improving columns that the master lacks."""

    duals: DualSolution
    new_columns: Columns


class ColumnGeneration:
    """This prices a master. Each round's Lagrangian bound holds whatever columns the master has."""

    def __init__(self, state: SearchState, model: Model, parameters: SearchParameters) -> None:
        self._incumbent = state.incumbent
        self._model = model
        self.master = RestrictedMaster(state, model, parameters)
        self._pricing_count = 0
        self._all_equations = np.ones(model.equation_count, bool)

    @property
    def work(self) -> float:
        """An estimate of the seconds spent so far, from counts alone, so that a search repeats."""
        contexts = self._model.contexts
        one_round = _SECONDS_PER_ROUND + _SECONDS_PER_BLOCK * contexts.count * contexts.n
        return self.master.simplex.work + self._pricing_count * one_round

    @property
    def needs_rescaling(self) -> bool:
        """Whether a far shorter tour has been found since the costs were scaled."""
        return self.master.scaled is not self._incumbent.scaled

    def solve_master(self) -> LpSolution:
        if self.needs_rescaling:
            self.master.set_costs(self._incumbent.scaled)
        return self.master.solve()

    def add_tour(self, tour: Tour) -> None:
        """Give the master this tour's columns, so that it is feasible wherever the tour is."""
        columns = self._model.first_columns(self.master.scaled.values, tour)
        self.master.add_columns(self.master.lacking(columns))

    def gap(self, value: float, leeway: float = 0) -> float:
        """Return what the LP must gain from `value` to pass the cutoff by the length `leeway`."""
        return self.master.scaled.value_of(self._incumbent.cutoff + leeway) - value

    def price(self, solution: LpSolution) -> PricingRound:
        scaled = self.master.scaled
        # The bias lowers the bound, and so must leave most of the margin for pruning.
        most_bias = scaled.margin(self._incumbent.tour) / (4 * self._model.contexts.n)
        bias = np.floor(min(max(_LEAST_BIAS, _BIAS_SHARE * scaled.tour_value), most_bias))
        is_in_use = self._all_equations
        if self._model.contexts.levels:  # with none, every context has a walk
            is_in_use = self.master.equations_of(solution.support.columns)
        self._pricing_count += 1
        while True:
            priced = self._price(solution.equation_duals, solution.cut_duals, is_in_use, bias)
            new_columns = self.master.lacking(priced.columns)
            if len(new_columns) or priced.bound > -np.inf:
                return PricingRound(
                    self._dual_solution(priced, solution.cut_duals),
                    _preferring_whole_walks(new_columns, solution.support.columns),
                )
            bias = _BIAS_GROWTH * bias + 1  # a cycle within the master is negative by rounding

    def bound_by_costs_alone(self) -> DualSolution:
        """Return the bound with all duals at zero, which has none of their rounding errors."""
        cut_duals = np.zeros(len(self.master.rows.cuts))
        equation_duals = np.zeros(self._model.equation_count)
        priced = self._price(equation_duals, cut_duals, self._all_equations, bias=0.0)
        return self._dual_solution(priced, cut_duals)

    def _price(
        self, equation_duals: Floats, cut_duals: Floats, is_in_use: Mask, bias: float
    ) -> PricingResult:
        master = self.master
        matrix = master.rows.cuts.matrix
        costs = ReducedCosts(
            matrix.reduced_arc_costs(master.scaled.values, master.domain.arcs, cut_duals),
            master.domain.parents,
            *matrix.active_block_cuts(cut_duals),
        )
        return self._model.price(costs, equation_duals, is_in_use, bias)

    def _dual_solution(self, priced: PricingResult, cut_duals: Floats) -> DualSolution:
        scaled = self.master.scaled
        cuts = self.master.rows.cuts
        value = priced.bound + cut_duals @ cuts.matrix.rhs
        largest = max(
            np.abs(priced.duals.loading).max(),
            np.abs(priced.duals.linking).max(initial=0),
            cut_duals @ np.maximum(1, np.abs(cuts.matrix.rhs)),
        )
        if largest > LARGEST_DUAL:  # the checker would refuse them
            value = -np.inf
        is_active = cut_duals > 0
        return DualSolution(
            bound=scaled.length_bound(value),
            scale=scaled.scale,
            model_duals=priced.duals,
            cut_keys=tuple(cut.key for cut in cuts.where(is_active)),
            cut_duals=cut_duals[is_active],
        )


def _preferring_whole_walks(new: Columns, used: Columns) -> Columns:
    """Hold back single steps, unless nothing else is new or their context already uses some.

    Poor duals make long walks look good, and their equations would burden the LP ever after.
    """
    can_wait = is_single_step(new)
    if can_wait.any():
        long_contexts = context_of(used)[is_single_step(used)]
        can_wait &= ~np.isin(context_of(new), long_contexts)
    return new if can_wait.all() else new[~can_wait]
