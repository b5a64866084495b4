"""In the nesting model, each context is a flow from its start, over blocks, to its end.

docs/nesting.md has the formulation, and a worked example.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import (
    MOST_STEPS,
    Columns,
    Steps,
    WalkSteps,
    is_single_step,
    nesting_columns,
    starts_its_context,
)
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.models.model import (
    NO_EQUATION,
    EquationEntries,
    ModelDuals,
    PricingResult,
)
from tsppdl.solver.branch_and_price.parameters import PricingParameters
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts
from tsppdl.solver.branch_and_price.pricing.walk_pricing import price_walks

# In the order of the places in `entries`.
_SIGNS = np.array([1.0] * MOST_STEPS + [-1.0] * MOST_STEPS + [1.0, 1.0, -1.0])


class Walk(NamedTuple):
    context: int
    blocks: list[int]


class NestingModel:
    """The nesting model has three kinds of equation, numbered in this order.

    - *Loading*, for each request: it is loaded once.
    - *Linking*, for each context: it has a walk as often as a step opens it. That is once for the
      empty stack's context, and once for every context if there is only one level.
    - *Flow conservation*, for each context and block: the columns of a single step leave the block
      as often as they enter it.

    The master holds an equation with a right-hand side of 0 only while it has a column in it.
    """

    def __init__(self, contexts: Contexts, parameters: PricingParameters) -> None:
        self.contexts = contexts
        self._n = contexts.n
        self._parameters = parameters
        self._first_linking = contexts.n
        self._first_flow = contexts.n + self.contexts.count
        self.degree_count = self._first_linking + 1 if self.contexts.levels else self._first_flow
        self.equation_count = self._first_flow + self.contexts.count * (contexts.n + 1)

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        walks = list(self._short_walks(costs))
        if tour:
            walks += self._walks_of(tour)
        return nesting_columns(self._n, _steps_of(walks))

    def entries(self, columns: Columns) -> EquationEntries:
        steps = Steps.of(columns)
        context = steps.context[:, 0]
        is_single = is_single_step(columns)
        entered = steps.block[:, 0]
        left = steps.after[:, 0]
        flow = self._first_flow + context * (self._n + 1)
        opened = self.contexts.opened[steps.context, steps.block]
        opens = (steps.block > 0) & (self.contexts.levels > 0)
        places = [
            np.where(steps.block > 0, steps.block - 1, NO_EQUATION),
            np.where(opens, self._first_linking + opened, NO_EQUATION),
            np.where(starts_its_context(columns), self._first_linking + context, NO_EQUATION),
            np.where(is_single & (entered > 0), flow + entered, NO_EQUATION),
            np.where(is_single & (left > 0), flow + left, NO_EQUATION),
        ]
        return EquationEntries(np.column_stack(places), _SIGNS)

    def price(
        self, costs: ReducedCosts, duals: Floats, is_in_use: Mask, bias: float
    ) -> PricingResult:
        """Price by shortest walks, which conserve flow and so need no duals of those equations."""
        n = self._n
        loading = duals[:n] - bias
        linking = duals[self._first_linking : self._first_flow].copy()
        is_linked = is_in_use[self._first_linking : self._first_flow]
        if self.contexts.levels:
            taken_off = loading
            # Pricing replaces an unused context's dual only if its request raises the level.
            keeps_level = np.tile(self.contexts.load_levels == 0, self.contexts.levels + 1)
            is_listed = is_linked | (keeps_level & (linking != 0))
            linked_contexts = 1 + np.flatnonzero(is_listed[1:])
        else:
            # No step enters the linking equation that it opens, so its loading makes up for that.
            taken_off = loading + linking[1:]
            linked_contexts = np.empty(0, np.intp)
        costs.arcs[:, 1 : n + 1] -= taken_off
        reduced_cost, steps = price_walks(
            costs, self.contexts.opened, linking, is_linked, self._parameters.walks_per_context
        )
        return PricingResult(
            bound=linking[0] + taken_off.sum() + reduced_cost,
            duals=ModelDuals(loading, linked_contexts, linking[linked_contexts]),
            columns=nesting_columns(n, steps),
        )

    def _short_walks(self, costs: Floats) -> Iterator[Walk]:
        """Yield walks that put each request on the floor, alone or under one nearby request."""
        n = self._n
        opened = self.contexts.opened
        stacking_costs = costs[1 : n + 1, 1 : n + 1] + costs[n + 1 : -1, n + 1 : -1].T
        order = 1 + np.argsort(stacking_costs, kind="stable")
        for request, nearest in enumerate(order[:, : self._parameters.first_neighbours], start=1):
            context = opened[0, request]
            yield Walk(0, [request])
            yield Walk(context, [])
            yield from (Walk(context, [block]) for block in nearest if opened[context, block])

    def _walks_of(self, tour: Tour) -> Iterator[Walk]:
        stack = [Walk(0, [])]
        for vertex in tour[1:]:
            if vertex <= self._n:
                top = stack[-1]
                top.blocks.append(vertex)
                stack.append(Walk(self.contexts.opened[top.context, vertex], []))
            else:
                yield stack.pop()


def _steps_of(walks: Iterable[Walk]) -> WalkSteps:
    steps = []
    for context, blocks in walks:
        is_one_column = len(blocks) < MOST_STEPS
        for position, (after, block) in enumerate(pairwise((0, *blocks, 0))):
            steps.append((position if is_one_column else 0, context, after, block))
    return WalkSteps.from_rows(steps)
