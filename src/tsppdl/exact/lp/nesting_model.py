"""The nesting model: each context is a flow from its start, over blocks, to its end."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.exact.lp.columns import MOST_STEPS, Columns, Steps, needs_slots, nesting_columns
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.lp.model import Charges, Prices
from tsppdl.exact.lp.pricing import price_walks
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour

_NEAREST = 6
_SIGNS = np.array([1.0] * MOST_STEPS + [-1.0] * MOST_STEPS + [1.0, 1.0, -1.0])


class NestingModel:
    """Equation b - 1 loads request b once.

    Then comes a *link* for each context: it starts as often as a block opens it. That is once for
    the empty stack's context, and for every context if there is only one level. Last comes a *slot*
    for each context and block: the columns of one step leave the block as often as they enter it.
    The LP holds a slot, or a link that may be idle, only while it has a column in it.
    """

    def __init__(self, instance: Instance) -> None:
        self.contexts, self._n = Contexts(instance, layered=True), instance.n
        self._links, self._slots = instance.n, instance.n + self.contexts.count
        self.degree_count = self._links + 1 if self.contexts.levels else self._slots
        self.equation_count = self._slots + self.contexts.count * (instance.n + 1)

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        """The tour's walks, and each request with nothing on it, or with one that is near."""
        n, opened = self._n, self.contexts.opened
        stacked = costs[1 : n + 1, 1 : n + 1] + costs[n + 1 : -1, n + 1 : -1].T
        walks = []
        for a, near in enumerate(1 + np.argsort(stacked, kind="stable")[:, :_NEAREST], start=1):
            own = opened[0, a]
            walks += [[0, a], [own], *([own, b] for b in near if opened[own, b])]
        stack = [[0]]
        for vertex in tour[1:] if tour else ():
            if vertex <= n:
                stack[-1].append(vertex)
                stack.append([opened[stack[-1][0], vertex]])
            else:
                walks.append(stack.pop())
        return nesting_columns(n, np.array([step for walk in walks for step in _steps(*walk)]))

    def equations(self, columns: Columns) -> tuple[Indices, Floats]:
        _, head, context, after, block = Steps.of(columns)
        contexts, own = self.contexts, context[:, 0]
        slot, is_single = self._slots + own * (self._n + 1), needs_slots(columns)
        opening = (block > 0) & (contexts.levels > 0)
        places = [
            block - 1,
            np.where(opening, self._links + contexts.opened[context, block], -1),
            np.where(((after == 0) & (head > 0)).any(axis=1), self._links + own, -1),
            np.where(is_single & (block[:, 0] > 0), slot + block[:, 0], -1),
            np.where(is_single & (after[:, 0] > 0), slot + after[:, 0], -1),
        ]
        return np.column_stack(places), _SIGNS

    def price(self, charges: Charges, duals: Floats, is_held: Mask, bias: float) -> Prices:
        """The slots' duals are arbitrary where nothing flows. Shortest walks take their place."""
        n, contexts = self._n, self.contexts
        visits, links = duals[:n] - bias, duals[self._links : self._slots].copy()
        is_given = is_held[self._links : self._slots]
        # With one level, no step pays for the link that it opens: its visit has to make up for it.
        gains = visits if contexts.levels else visits + links[1:]
        charges.arcs[:, 1 : n + 1] -= gains
        least, steps = price_walks(charges, contexts.opened, links, is_given)
        given = 1 + np.flatnonzero(is_given[1:] & (contexts.levels > 0))
        value = links[0] + gains.sum() + least
        return Prices(value, visits, given, links[given], nesting_columns(n, steps))


def _steps(context: int, *blocks: int) -> Iterator[tuple[int, int, int, int]]:
    for place, (after, block) in enumerate(pairwise((0, *blocks, 0))):
        yield place * (len(blocks) < MOST_STEPS), context, after, block
