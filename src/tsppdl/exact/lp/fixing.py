"""Reduced-cost fixing: what any tour through a column must add to the LP bound."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.exact.formulation import Formulation


def least_surcharges(formulation: Formulation, reduced_costs: Floats) -> Floats:
    """For each column, a lower bound on the positive reduced costs of a tour that uses it.

    In the arc model that is the column's own. In the nesting model the tour also pays for the
    rest of the column's context, for the contents of the blocks in it, and for the contexts
    around it. Those are disjoint sets of columns, each bounded by a shortest path.
    """
    own = np.maximum(reduced_costs, 0.0)
    if not formulation.nesting:
        return own
    n, close = formulation.n, formulation.close
    arc, _, step = formulation.split(own)
    opening, closing = arc[: n + 1, : n + 1], arc[n : 2 * n + 1, close].T  # both by [k, a]
    closing[:, 0] = np.inf
    empty = arc[np.arange(n + 1), close]

    block = np.zeros(n + 1)
    for _ in range(2):  # valid at any depth of nesting, and deeper ones add little
        before = _shortest_paths(opening, block[:, None] + step)
        block = np.minimum(empty, (before + block + closing).min(axis=1))
    before = _shortest_paths(opening, block[:, None] + step)
    after = _shortest_paths(closing, block[:, None] + step.transpose(0, 2, 1))
    outside = _shortest_paths(np.append(0.0, np.full(n, np.inf))[None], (before + after)[None])[0]

    surcharges = np.full(formulation.size, np.inf)
    on_arc, _, on_sibling = formulation.split(surcharges)
    up_to, from_on = outside[:, None] + before + block, block + after
    on_sibling[:] = up_to[:, :, None] + step + from_on[:, None, :]
    on_arc[: n + 1, : n + 1] = outside[:, None] + opening + from_on
    on_arc[n + 1 : -1, close] = (up_to + closing).T[1:]
    on_arc[np.arange(n + 1), close] = outside + empty
    return surcharges


def _shortest_paths(start: Floats, length: Floats) -> Floats:
    """Bellman-Ford in each graph g, from `start[g, a]` along arcs of `length[g, a, b]`."""
    distance = start
    while True:
        shorter = np.minimum(distance, (distance[:, :, None] + length).min(axis=1))
        if (shorter == distance).all():
            return distance
        distance = shorter
