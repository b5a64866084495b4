"""The nesting model: each context is a flow from its start, over blocks, to its end."""

from itertools import pairwise

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.exact.lp.columns import Columns, Contexts
from tsppdl.exact.lp.model import Charges, Prices
from tsppdl.exact.lp.pricing import price_walks
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour

_NEAREST = 4
_SIGNS = np.array([1.0, 1.0, -1.0, 1.0, -1.0])


class NestingModel:
    """Equation 0 starts the empty stack's context, and equation b loads request b once.

    Then comes a *link* for each context: it starts as often as a block opens it. Last, a *slot*
    for each context and block: the block is left as often as it is entered. The LP holds a link
    or a slot only while it has a column in it.
    """

    def __init__(self, instance: Instance) -> None:
        self.contexts, self._n = Contexts(instance, layered=True), instance.n
        self.degree_count = self._links = instance.n + 1
        self._slots = self._links + self.contexts.count
        self.equation_count = self._slots + self.contexts.count * (instance.n + 1)

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        """The tour's steps, and each request alone beneath and after a few near ones."""
        n, contexts = self._n, self.contexts
        stacked = costs[1 : n + 1, 1 : n + 1] + costs[n + 1 : -1, n + 1 : -1].T
        steps = []
        for a in range(1, n + 1):
            own = contexts.opened[0, a]
            steps += [(0, 0, a), (own, 0, 0), (0, a, 0)]
            for b in 1 + np.argsort(stacked[a - 1], kind="stable")[:_NEAREST]:
                steps += [(own, 0, b), (own, b, 0)] if contexts.opened[own, b] else []
            steps += [
                (0, a, b + 1) for b in np.argsort(costs[n + a, 1 : n + 1], kind="stable")[:_NEAREST]
            ]
        stack = [0]
        for tail, head in pairwise(tour or ()):
            steps.append((stack[-1], tail - n if tail > n else 0, head if head <= n else 0))
            stack = [*stack, contexts.opened[stack[-1], head]] if head <= n else stack[:-1]
        return contexts.columns(*np.array(steps, np.intp).T)

    def equations(self, columns: Columns) -> tuple[Indices, Floats]:
        _, _, context, after, block = columns
        slot = self._slots + context * (self._n + 1)
        places = [
            np.where(block > 0, block, -1),
            np.where(block > 0, slot + block, -1),
            np.where(block > 0, self._links + self.contexts.opened[context, block], -1),
            np.where(after == 0, np.where(context > 0, self._links + context, 0), -1),
            np.where(after > 0, slot + after, -1),
        ]
        return np.stack(places, axis=1), _SIGNS

    def price(self, charges: Charges, duals: Floats, is_held: Mask, bias: float) -> Prices:
        """The slots' duals are arbitrary where nothing flows. Shortest walks take their place."""
        n, contexts = self._n, self.contexts
        visits, links = duals[1 : n + 1] - bias, duals[self._links : self._slots].copy()
        is_given = is_held[self._links : self._slots].copy()
        links[0], is_given[0] = duals[0], True
        arcs = charges.arcs.copy()
        arcs[:, 1 : n + 1] -= visits
        least, steps = price_walks(arcs, *charges[1:], contexts.opened, links, is_given)
        value, wanted = duals[0] + visits.sum() + least, contexts.columns(*steps.T)
        if contexts.levels:
            given = 1 + np.flatnonzero(is_given[1:])
            return Prices(value, visits, given, links[given], wanted)
        # With one context for each request, its link merges into its visit.
        return Prices(value, visits - links[1:], np.empty(0, np.intp), np.empty(0), wanted)
