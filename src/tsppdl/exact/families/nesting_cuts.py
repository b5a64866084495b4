"""The two minimum-cut families of the nesting model.

Both speak of inflow(c, W): the flow of context c into the blocks of the requests W, from the
start of the context or from a block outside W.
"""

import numpy as np

from tsppdl.cuts.flows.minimum_cuts import NO_PIVOT, Flows, Network, flow_problems
from tsppdl.exact.families.tree_cut import TreeCut
from tsppdl.exact.lp.columns import Contexts, Support


def separate_context(
    contexts: Contexts, support: Support, flows: Flows, violation: float
) -> list[TreeCut]:
    """inflow(c, W) is at least the flow of c into any one block of W: c's walk passes them all."""
    size, cuts = contexts.n + 1, []
    loading = support.columns.block > 0
    _, _, context, after, block = support.columns.at(loading)
    values = support.values[loading]
    # A flow with no cycle satisfies every cut, and a cycle's steps each follow another step.
    entered = np.zeros((contexts.count, size), bool)
    entered[context[after > 0], block[after > 0]] = True
    for each in np.flatnonzero(np.bincount(context[entered[context, after]]) > 1).tolist():
        own = context == each
        inflow = np.bincount(block[own], values[own], size)
        # Reversed, so that the cut found has the smallest W. Vertex 0 is the context's start.
        network = Network(
            size, block[own].astype(np.int32), after[own].astype(np.int32), values[own]
        )
        covered = ~entered[each]
        for request in np.argsort(-inflow, kind="stable")[: np.count_nonzero(inflow)].tolist():
            if covered[request]:
                continue
            problem = flow_problems([(request, request, 0, 0, NO_PIVOT, False)])
            for cut in flows.small_cuts(network, problem, inflow[request] - violation):
                covered |= cut.source_side
                blocks = np.zeros(entered.shape, bool)
                blocks[each] = cut.source_side
                members = np.flatnonzero(cut.source_side).tolist()
                definition = {
                    "class": "context",
                    "context": each,
                    "set": members,
                    "request": request,
                }
                cuts.append(
                    TreeCut("context", definition, 0, blocks=blocks, unless=(each, request))
                )
    return cuts


def separate_descent(
    contexts: Contexts, support: Support, flows: Flows, violation: float
) -> list[TreeCut]:
    """The sum of inflow(c, W_c) over the contexts outside U is at least 1.

    U holds every context of some request, and W_c every block that opens a context of U. The first
    context of U that a tour opens is opened from one outside U, whose walk then enters W_c.
    """
    # A cut that treats all levels alike is weaker, but cannot be dodged by moving to another.
    ways = (True, False) if contexts.levels else (True,)
    return [
        cut
        for way in ways
        for cut in _descent_cuts(contexts, support, flows, violation, merged=way)
    ]


def _descent_cuts(
    contexts: Contexts, support: Support, flows: Flows, violation: float, *, merged: bool
) -> list[TreeCut]:
    size = contexts.n + 1
    loading = support.columns.block > 0
    _, _, context, after, block = support.columns.at(loading)
    context = context % size if merged else context
    slots, slot_of = np.unique(context * size + block, return_inverse=True)
    in_context, of_block = np.divmod(slots, size)
    child = of_block if merged else contexts.opened[in_context, of_block]
    copies = size * np.arange(contexts.levels + 1 if merged else 1)
    # The vertices are the requests, then the contexts that carry flow, then the slots.
    live = np.unique(np.concatenate([[0], context, child]))
    vertex = np.zeros(contexts.count, np.intp)
    vertex[live] = size + np.arange(len(live))
    first_slot, opened = size + len(live), np.unique(child)
    before = first_slot + np.searchsorted(slots, context * size + after).clip(max=len(slots) - 1)
    tails = [
        np.where(after > 0, before, vertex[context]),
        first_slot + np.arange(len(slots)),
        vertex[opened],
    ]
    heads = [first_slot + slot_of, vertex[child], opened % size]
    capacities = np.concatenate([support.values[loading], np.ones(len(slots) + len(opened))])
    ends = (np.concatenate(part).astype(np.int32) for part in (heads, tails))
    backwards = Network(first_slot + len(slots), next(ends), next(ends), capacities)
    problems = flow_problems((a, a, size, size, NO_PIVOT, False) for a in range(1, size))

    cuts = {}
    for cut in flows.small_cuts(backwards, problems, 1 - violation):
        is_cut_off = cut.source_side[vertex[opened]]
        requests = np.bincount(opened[~is_cut_off] % size, minlength=size) == 0
        requests[0] = False
        chosen = np.tile(requests, contexts.levels + 1)
        others = live[cut.source_side[size:first_slot] & ~chosen[live]]
        chosen[others] = True
        blocks = chosen[contexts.opened]
        more = cut.source_side[first_slot:] & ~chosen[in_context] & ~chosen[child]
        wider, further = (
            (in_context[more, None] + copies).ravel(),
            of_block[more].repeat(len(copies)),
        )
        is_column = contexts.opened[wider, further] > 0
        wider, further = wider[is_column], further[is_column]
        blocks[wider, further] = True
        blocks[chosen] = False
        definition = {
            "class": "descent",
            "requests": np.flatnonzero(requests).tolist(),
            "contexts": others.tolist(),
            "more": np.stack([wider, further], axis=1).ravel().tolist(),
        }
        cuts[blocks.tobytes()] = TreeCut("descent", definition, 1, blocks=blocks)
    return list(cuts.values())
