"""The paper's model has a column for each arc, and leaves and enters each vertex once."""

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import Columns, Steps, arc_columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.models.model import EquationEntries, ModelDuals, PricingResult
from tsppdl.solver.branch_and_price.parameters import PricingParameters
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts


class ArcModel:
    """In the arc model, equation t leaves vertex t, and equation 2n + h enters vertex h."""

    def __init__(self, contexts: Contexts, parameters: PricingParameters) -> None:
        self.contexts = contexts
        self._n = contexts.n
        self._first_arcs = parameters.first_arcs
        self.equation_count = 4 * contexts.n + 2
        self.degree_count = self.equation_count

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        cheapest_heads = np.argsort(costs, kind="stable")[:, : self._first_arcs]
        arcs = np.zeros(costs.shape, bool)
        np.put_along_axis(arcs, cheapest_heads, True, axis=1)
        if tour:
            arcs[tour[:-1], tour[1:]] = True
        return arc_columns(arcs & np.isfinite(costs))

    def entries(self, columns: Columns) -> EquationEntries:
        steps = Steps.of(columns)
        return EquationEntries(np.hstack([steps.tail, 2 * self._n + steps.head]), np.ones(2))

    def price(
        self, costs: ReducedCosts, duals: Floats, is_in_use: Mask, bias: float
    ) -> PricingResult:
        n = self._n
        leaving = duals[: 2 * n + 1]
        entering = duals[2 * n + 1 :]
        beyond_leaving = costs.arcs[:-1, 1:] - leaving[:, None]
        is_negative = np.zeros(costs.arcs.shape, bool)
        is_negative[:-1, 1:] = beyond_leaving < entering - bias
        # With these duals for entering, no arc has a negative reduced cost, and so no walk has.
        cheapest = beyond_leaving.min(axis=0)
        entering = np.where(np.isinf(cheapest), entering, cheapest)
        # To load a request is to enter its pickup, and later to leave its delivery.
        loading = entering[:n] + leaving[n + 1 :]
        return PricingResult(
            bound=leaving.sum() + entering.sum(),
            duals=ModelDuals(loading, np.empty(0, np.intp), np.empty(0)),
            columns=arc_columns(is_negative),
        )
