"""Pricing for the nesting model, by shortest paths within each context.

Most slots carry no flow, and the LP's duals for their equations are arbitrary. Pricing column
by column with those duals takes many rounds. So they are replaced by shortest-path distances,
under which only whole paths and cycles of negative length are left to bring in.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.exact.formulation import Formulation

TOLERANCE = 1e-6
_PATHS_A_CONTEXT = 4


def price_paths(formulation: Formulation, lengths: Floats) -> tuple[Floats, Mask]:
    """Reduced costs, and the columns worth bringing in.

    `lengths` are reduced costs that leave out the slots' duals, and infinite for dead columns.
    """
    n = formulation.n
    arc, _, sibling = formulation.split(lengths)
    distance = arc[: n + 1, : n + 1].copy()
    closing = arc[n : 2 * n + 1, formulation.close].T.copy()
    closing[:, 0] = np.inf
    previous = np.zeros((n + 1, n + 1), dtype=np.intp)
    on_cycle = np.zeros(n + 1, dtype=np.intp)
    _bellman_ford(sibling, distance, previous, on_cycle)

    wanted = np.zeros(formulation.size, dtype=bool)
    on_arc, _, on_sibling = formulation.split(wanted)
    total = distance + closing
    for k, ends in enumerate(np.argsort(total, axis=1, kind="stable")[:, :_PATHS_A_CONTEXT]):
        ends = ends[total[k, ends] < -TOLERANCE]
        on_arc[n + ends, formulation.close[k]] = True
        for b in (*ends, on_cycle[k]):
            while (a := previous[k, b]) and not on_sibling[k, a, b]:
                on_sibling[k, a, b], b = True, a
            if b and not a:
                on_arc[k, b] = True

    # No flow can reach a slot at infinite distance, so the columns that leave it are dead.
    reached = np.append(np.isfinite(distance), True)
    potential = np.append(np.where(np.isfinite(distance), distance, 0.0), 0.0)
    reduced = lengths + potential[formulation.leaves] - potential[formulation.enters]
    reduced[~reached[formulation.leaves]] = np.inf
    wanted |= (reduced < -TOLERANCE) & (formulation.leaves < 0)
    return reduced, wanted


@compiled
def _bellman_ford(length: Floats, distance: Floats, previous: Indices, on_cycle: Indices) -> None:
    """In place. `on_cycle[k]` gets a request on a negative cycle of context k, if it has one."""
    size = len(length)
    for k in range(size):
        for _ in range(2 * size):
            changed = 0
            for a in range(1, size):
                for b in range(1, size):
                    through = distance[k, a] + length[k, a, b]
                    if through < distance[k, b] - 1e-8:
                        distance[k, b], previous[k, b], changed = through, a, b
            if not changed:
                break
            for _ in range(size):
                changed = previous[k, changed]
            if changed:  # the walk back never reached the context's start
                on_cycle[k] = changed
                break
