"""The two minimum-cut families of the nesting model.

Both speak of inflow(k, W): the flow of context k into the blocks of the requests W, from the
start of the context or from a block outside W.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.cuts.flows.minimum_cuts import NO_PIVOT, Flows, Network, flow_problems
from tsppdl.exact.formulation import Formulation, Row

_CARRIES = 1e-7


def separate_context(
    formulation: Formulation, point: Floats, flows: Flows, violation: float
) -> list[Row]:
    """inflow(k, W) >= parent(k, a) for a in W: the path of context k passes each of its blocks."""
    arc, parent, sibling = formulation.split(point)
    cuts = []
    for k in np.flatnonzero((parent > violation).sum(axis=1) > 1).tolist():
        # Reversed, so that the cut found has the smallest W. Vertex k is the context's start.
        capacity = sibling[k].T.copy()
        capacity[:, k] = arc[k, : len(capacity)]
        if not _has_cycle(capacity > _CARRIES):
            continue
        network = Network.support_of(capacity)
        covered = parent[k] <= violation
        for a in np.argsort(-parent[k], kind="stable")[: np.count_nonzero(~covered)]:
            if covered[a]:
                continue
            problem = flow_problems([(a, a, k, k, NO_PIVOT, False)])
            for cut in flows.small_cuts(network, problem, parent[k, a] - violation):
                covered |= cut.source_side
                members = np.flatnonzero(cut.source_side)
                inner = formulation.sibling[k, members[:, None], members].ravel()
                others = formulation.parent[k, members[members != a]]
                cuts.append(_row(formulation, "context", others, inner, 0.0))
    return cuts


def separate_descent(
    formulation: Formulation, point: Floats, flows: Flows, violation: float
) -> list[Row]:
    """The sum of inflow(k, W_k) over the contexts k outside U is at least 1, if each W_k holds U.

    The first request of U to be loaded has a parent k outside U, whose path then enters W_k.
    With every W_k = U this already implies that the parents form an arborescence.
    """
    n = formulation.n
    arc, parent, sibling = formulation.split(point)
    # Vertices 0..n start the contexts, and the others are the slots that carry flow.
    contexts, blocks = np.nonzero(parent > _CARRIES)
    slots = n + 1 + np.arange(len(contexts))
    slot = np.zeros(parent.shape, dtype=np.intp)
    slot[contexts, blocks] = slots
    steps = sibling[contexts, :, blocks] * (slot[contexts] > 0)
    into, previous = np.nonzero(steps > _CARRIES)
    tails = np.concatenate([contexts, slot[contexts[into], previous], slots])
    heads = np.concatenate([slots, slots[into], blocks])
    # No cut need sever a slot from its request's context: severing the slot's inflow is as cheap.
    capacities = np.concatenate([arc[contexts, blocks], steps[into, previous], np.ones(len(slots))])
    backwards = Network(
        n + 1 + len(slots), heads.astype(np.int32), tails.astype(np.int32), capacities
    )
    problems = flow_problems((a, a, 0, 0, NO_PIVOT, False) for a in range(1, n + 1))

    cuts = []
    for cut in flows.small_cuts(backwards, problems, 1 - violation):
        unreached = cut.source_side[: n + 1]
        members = np.tile(unreached, (n + 1, 1))
        members[contexts, blocks] |= cut.source_side[n + 1 :]
        members[unreached] = False
        inner = formulation.sibling[members[:, :, None] & members[:, None, :]]
        cuts.append(_row(formulation, "descent", formulation.parent[members], inner, 1.0))
    return cuts


def _row(
    formulation: Formulation, family: str, added: Indices, taken: Indices, bound: float
) -> Row:
    """An inflow is the sum of its blocks' parents, less the steps between those blocks."""
    weights = np.repeat([1.0, -1.0], [len(added), len(taken)])
    return Row(family, np.append(added, taken), weights, bound).restricted_to(formulation.usable)


def _has_cycle(arcs: Mask) -> bool:
    """A flow with no cycle is a sum of paths from its start, which satisfy every cut."""
    left = arcs.any(axis=0) & arcs.any(axis=1)
    while (fewer := left & arcs[left].any(axis=0)).sum() < left.sum():
        left = fewer
    return bool(left.any())
