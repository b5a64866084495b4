"""The LP of a node over all of its columns, and the evidence for its bound."""

import numpy as np

from tsppdl.exact.certificate import Evidence
from tsppdl.exact.lp.columns import Columns
from tsppdl.exact.lp.master import LpSolution, Master
from tsppdl.exact.lp.model import Charges, Model, Prices
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.standing import Standing

_EXACT_SUMS = 2.0**51  # multipliers beyond this would overflow here, and in the checker
_BIAS, _LEAST_BIAS = 2e-11, 512  # a share of the tour, above HiGHS's errors; units, above rounding


class NodeLp:
    def __init__(self, standing: Standing, model: Model, objective: Objective) -> None:
        self._standing, self._model, self.objective = standing, model, objective
        self.master = Master(standing, model, objective)

    def refine(self) -> Objective:
        """Move to the grid that suits the best tour."""
        self.objective = Objective(self._standing.instance, self._standing.tour)
        self.master.use(self.objective)
        return self.objective

    def price(self, solution: LpSolution) -> tuple[Evidence, Columns]:
        """What the solution's duals prove, and the columns that the LP lacks and could use."""
        most = self.objective.margin(self._standing.tour) / (4 * self._model.contexts.n)
        bias = np.floor(min(max(_LEAST_BIAS, _BIAS * self.objective.span_value), most))
        while True:
            prices, evidence = self._price(solution, bias)
            wanted = self.master.lacking(prices.wanted)
            if wanted.size or prices.value > -np.inf:
                return evidence, wanted
            bias = 16 * bias + 1  # a cycle within the LP is negative by rounding

    def price_costs_alone(self, solution: LpSolution) -> Evidence:
        """With no multipliers, and so none of their rounding."""
        zeros = 0 * solution.equation_duals, np.zeros(len(self.master.cuts))
        return self._price(LpSolution(*solution[:3], *zeros), 0.0)[1]

    def _price(self, solution: LpSolution, bias: float) -> tuple[Prices, Evidence]:
        master, multipliers = self.master, solution.cut_duals
        paid, blocks, unless, on_blocks = master.batch.charged(multipliers)
        arcs = np.where(master.allowed.arcs, self.objective.costs - paid, np.inf)
        charges = Charges(arcs, master.allowed.parents, blocks, unless, on_blocks)
        prices = self._model.price(charges, solution.equation_duals, master.holds_equation, bias)
        value = prices.value + multipliers @ master.batch.least
        largest = max(np.abs(prices.visits).max(), np.abs(prices.links).max(initial=0))
        if max(largest, multipliers @ np.maximum(1, np.abs(master.batch.least))) > _EXACT_SUMS:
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
