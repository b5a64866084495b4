"""The two minimum-cut families of the nesting model.

Both speak of inflow(c, W): the flow of context c into the blocks of the requests W, from the
start of the context or from a block outside W.
"""

from collections.abc import Iterator

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.cuts.flows.minimum_cuts import (
    NO_PIVOT,
    Flows,
    Integers,
    Network,
    absorbing_problems,
    flow_problems,
)
from tsppdl.exact.families.tree_cut import TreeCut, on_blocks
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.contexts import Contexts


def separate_context(
    contexts: Contexts, support: Support, flows: Flows, violation: float
) -> list[TreeCut]:
    """inflow(c, W) is at least the flow of c into any one block of W: c's walk passes them all."""
    size, cuts = contexts.n + 1, []
    # Whole walks satisfy every cut, so only a context with some other column can violate one.
    first, (context, after, block, values) = support.columns[:, 0], _loading(support)
    starts = ((support.columns[..., 3] == 0) & (support.columns[..., 1] > 0)).any(axis=1)
    for each in np.unique(first[~starts & (first[:, 4] > 0), 2]).tolist():
        own = context == each
        inflow = np.bincount(block[own], values[own], size)
        # Reversed, so that the cut found has the smallest W. Vertex 0 is the context's start.
        network = Network(
            size, block[own].astype(np.int32), after[own].astype(np.int32), values[own]
        )
        covered = np.bincount(block[own & (after > 0)], minlength=size) == 0
        for request in np.argsort(-inflow, kind="stable")[: np.count_nonzero(inflow)].tolist():
            if covered[request]:
                continue
            problem = flow_problems([(request, request, 0, 0, NO_PIVOT, False)])
            for cut in flows.small_cuts(network, problem, inflow[request] - violation):
                covered |= cut.source_side
                members = np.flatnonzero(cut.source_side).tolist()
                definition = {
                    "class": "context",
                    "context": each,
                    "set": members,
                    "request": request,
                }
                named = np.array([(each, member, member == request) for member in members])
                cuts.append(on_blocks(definition, 0, np.zeros(contexts.count, bool), named))
    return cuts


def separate_descent(
    contexts: Contexts, support: Support, flows: Flows, violation: float, order: Indices
) -> list[TreeCut]:
    """The sum of inflow(c, W_c) over the contexts outside U is at least 1.

    U holds every context of some request, and W_c every block that opens a context of U. The first
    context of U that a tour opens is opened from one outside U, whose walk then enters W_c.
    """
    # A cut that treats all levels alike is weaker, but cannot be dodged by moving to another.
    ways = (True, False) if contexts.levels else (True,)
    problems = absorbing_problems(order, contexts.n + 1)
    return [
        cut
        for way in ways
        for cut in _descent_cuts(contexts, support, flows, problems, violation, merged=way)
    ]


def _loading(support: Support) -> tuple[Indices, Indices, Indices, Floats]:
    """The context, `after`, `block` and flow of each step into a block."""
    _, _, context, after, block = support.steps
    return context[block > 0], after[block > 0], block[block > 0], support.flows[block > 0]


def _descent_cuts(
    contexts: Contexts,
    support: Support,
    flows: Flows,
    problems: Integers,
    violation: float,
    *,
    merged: bool,
) -> Iterator[TreeCut]:
    size = contexts.n + 1
    context, after, block, values = _loading(support)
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
    capacities = np.concatenate([values, np.ones(len(slots) + len(opened))])
    if merged:  # a request is its one context, so that absorbing it shortens the later flows
        problems = problems.copy()
        problems[:, :2] = vertex[problems[:, :2]]
    ends = (np.concatenate(part).astype(np.int32) for part in (heads, tails))
    backwards = Network(first_slot + len(slots), next(ends), next(ends), capacities)

    for cut in flows.small_cuts(backwards, problems, 1 - violation):
        is_cut_off = cut.source_side[vertex[opened]]
        requests = np.bincount(opened[~is_cut_off] % size, minlength=size) == 0
        requests[0] = False
        chosen = np.tile(requests, contexts.levels + 1)
        others = live[cut.source_side[size:first_slot] & ~chosen[live]]
        chosen[others] = True
        more = cut.source_side[first_slot:] & ~chosen[in_context] & ~chosen[child]
        named = np.zeros((np.count_nonzero(more), len(copies), 3), np.intp)
        named[..., 0], named[..., 1] = in_context[more, None] + copies, of_block[more, None]
        named = named[contexts.opened[named[..., 0], named[..., 1]] > 0]
        definition = {
            "class": "descent",
            "requests": np.flatnonzero(requests).tolist(),
            "contexts": others.tolist(),
            "more": named[:, :2].ravel().tolist(),
        }
        if requests.any():
            yield on_blocks(definition, 1, chosen, named)
