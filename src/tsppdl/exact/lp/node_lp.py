"""The LP of a node over all of its columns, and the evidence for its bound."""

import numpy as np

from tsppdl.exact.certificate import Evidence
from tsppdl.exact.lp.columns import Columns, needs_slots
from tsppdl.exact.lp.master import LpSolution, Master
from tsppdl.exact.lp.model import LARGEST_MULTIPLIER, Charges, Model, Prices
from tsppdl.exact.standing import Standing
from tsppdl.problem.tour import Tour

_BIAS, _LEAST_BIAS = 2e-11, 512  # a share of the tour, above HiGHS's errors; units, above rounding


class NodeLp:
    def __init__(self, standing: Standing, model: Model) -> None:
        self._standing, self._model, self.objective = standing, model, standing.objective
        self.master = Master(standing, model, self.objective)

    def follow_objective(self) -> None:
        """Move to the grid that suits the best tour."""
        if self.objective is not self._standing.objective:
            self.objective = self._standing.objective
            self.master.use(self.objective)

    def hold(self, tour: Tour | None) -> None:
        """Give the LP this tour's columns, so that it is feasible wherever the tour is."""
        self.master.add_columns(
            self.master.lacking(self._model.first_columns(self.objective.costs, tour))
        )

    def gap(self, value: float, leeway: float = 0) -> float:
        """What the LP has yet to gain, to close its node."""
        return self.objective.value_of(self._standing.cutoff + leeway) - value

    def price(self, solution: LpSolution) -> tuple[Evidence, Columns]:
        """What the solution's duals prove, and the columns that the LP lacks and could use."""
        most = self.objective.margin(self._standing.tour) / (4 * self._model.contexts.n)
        bias = np.floor(min(max(_LEAST_BIAS, _BIAS * self.objective.span_value), most))
        while True:
            prices, evidence = self._price(solution, bias)
            wanted = self.master.lacking(prices.wanted)
            if len(wanted) or prices.value > -np.inf:
                return evidence, _sparing_slots(wanted, solution.support.columns)
            bias = 16 * bias + 1  # a cycle within the LP is negative by rounding

    def price_costs_alone(self, solution: LpSolution) -> Evidence:
        """With no multipliers, and so none of their rounding."""
        zeros = 0 * solution.equation_duals, np.zeros(len(self.master.cuts))
        return self._price(LpSolution(*solution[:3], *zeros, []), 0.0)[1]

    def _price(self, solution: LpSolution, bias: float) -> tuple[Prices, Evidence]:
        master, multipliers = self.master, solution.cut_duals
        arcs = master.batch.charged(self.objective.costs, master.allowed.arcs, multipliers)
        charges = Charges(arcs, master.allowed.parents, *master.batch.paying_blocks(multipliers))
        prices = self._model.price(charges, solution.equation_duals, master.holds_equation, bias)
        value = prices.value + multipliers @ master.batch.least
        largest = max(np.abs(prices.visits).max(), np.abs(prices.links).max(initial=0))
        if (
            max(largest, multipliers @ np.maximum(1, np.abs(master.batch.least)))
            > LARGEST_MULTIPLIER
        ):
            value = -np.inf
        used = np.flatnonzero(multipliers)
        evidence = Evidence(
            self.objective.length_bound(value),
            self.objective.scale,
            prices.visits,
            prices.linked_contexts,
            prices.links,
            tuple(master.cuts[k].key for k in used),
            multipliers[used],
        )
        return prices, evidence


def _sparing_slots(wanted: Columns, used: Columns) -> Columns:
    """Poor duals make long walks look good, and their rows would burden the LP ever after."""
    is_part = needs_slots(wanted) & ~np.isin(wanted[:, 0, 2], used[needs_slots(used), 0, 2])
    return wanted if is_part.all() else wanted[~is_part]
