"""Connectivity cuts make the parents an arborescence. Logs and certificates call them `descent`.

Let the target U hold every context of some request, and not the empty stack's. The first context of
U that a tour opens is opened from a context c outside U. So if W(c) holds every block that opens a
context of U, the flows of the contexts c outside U into their sets W(c) sum to at least 1.

They are minimum cuts in a network with a vertex for each context, and one for each block in each
context, which we call a *slot*. Flow runs from a context along its walk, and from each slot to the
context that it opens. Each request must be able to draw a flow of 1 from the empty stack's context.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.cuts.flows.minimum_cuts import Network, absorbing_problems
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import BlockCut, CutRow, Definition, key_of
from tsppdl.solver.branch_and_price.formulation.support import LoadingSteps
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound


class _Slots(NamedTuple):
    context: Indices
    block: Indices


def separate_connectivity(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    # A cut that treats all levels alike is weaker, but cannot be dodged by moving to another.
    cuts: list[CutRow] = list(_separate(data, round_, merges_levels=True))
    if data.contexts.levels:
        cuts += _separate(data, round_, merges_levels=False)
    return cuts


def refined_connectivity_cut(cut: CutRow, contexts: Contexts) -> CutRow | None:
    """Return the same cut for other load levels, or None if it has targets at only some levels."""
    assert isinstance(cut, BlockCut)
    size = contexts.n + 1
    is_target = cut.target_contexts.reshape(-1, size)
    is_target_request = np.asarray(is_target.all(axis=0))
    if (is_target != is_target_request).any():
        return None
    pairs = np.unique(cut.listed_contexts % size * size + cut.listed_blocks)
    slots = _at_every_level(contexts, _Slots(*np.divmod(pairs, size)))
    return _descent_cut(contexts, is_target_request, np.empty(0, np.intp), slots)


def rebuilt_connectivity_cut(definition: Definition, contexts: Contexts) -> BlockCut:
    """Rebuild a cut from its certificate entry, which may list slots that make no difference."""
    is_target_request = np.isin(np.arange(contexts.n + 1), definition["requests"])
    further_targets = np.unique(np.array(definition["contexts"], np.intp))
    is_target = np.tile(is_target_request, contexts.levels + 1)
    is_target[further_targets] = True
    pairs = dict.fromkeys(zip(definition["more"][::2], definition["more"][1::2], strict=True))
    context, block = np.array(list(pairs), np.intp).reshape(-1, 2).T
    is_listed = ~is_target[context] & ~is_target[contexts.opened[context, block]]
    slots = _Slots(context[is_listed], block[is_listed])
    return _descent_cut(contexts, is_target_request, further_targets, slots)


def _separate(
    data: SeparationData, round_: SeparationRound, *, merges_levels: bool
) -> Iterator[BlockCut]:
    graph = _SlotNetwork(data.contexts, round_.support.loading, merges_levels)
    problems = absorbing_problems(graph.vertices_of_requests(round_.order), graph.floor)
    for found in data.flows.small_cuts(graph.reversed, problems, 1 - data.min_violation):
        cut = graph.cut_around(found.source_side)
        if cut:
            yield cut


class _SlotNetwork:
    """This network's vertices are the requests, then the contexts with flow, and then the slots."""

    def __init__(self, contexts: Contexts, loading: LoadingSteps, merges_levels: bool) -> None:
        self._contexts = contexts
        self._merges_levels = merges_levels
        size = contexts.n + 1
        context = loading.context % size if merges_levels else loading.context
        slots, entered_slot = np.unique(context * size + loading.block, return_inverse=True)
        self._slot_context, self._slot_block = np.divmod(slots, size)
        self._slot_child = self._slot_block
        if not merges_levels:
            self._slot_child = contexts.opened[self._slot_context, self._slot_block]
        self._children = np.unique(self._slot_child)
        self._used_contexts = np.unique(np.concatenate([[0], context, self._slot_child]))
        self._vertex_of_context = vertex = np.zeros(contexts.count, np.intp)
        vertex[self._used_contexts] = size + np.arange(len(self._used_contexts))
        self._first_slot = first_slot = size + len(self._used_contexts)
        self.floor = int(vertex[0])

        # Three kinds of arc: the steps, from slots to contexts, and from contexts to requests.
        left_slot = np.searchsorted(slots, context * size + loading.after).clip(max=len(slots) - 1)
        step_tails = np.where(loading.after > 0, first_slot + left_slot, vertex[context])
        tails = [step_tails, first_slot + np.arange(len(slots)), vertex[self._children]]
        heads = [first_slot + entered_slot, vertex[self._slot_child], self._children % size]
        self.reversed = Network(
            size=first_slot + len(slots),
            tails=np.concatenate(heads).astype(np.int32),
            heads=np.concatenate(tails).astype(np.int32),
            capacities=np.concatenate([loading.flow, np.ones(len(slots) + len(self._children))]),
        )

    def vertices_of_requests(self, requests: Indices) -> Indices:
        """Return the flow sources. With merged levels they are contexts, for shorter flows."""
        return self._vertex_of_context[requests] if self._merges_levels else requests

    def cut_around(self, is_cut_off: Mask) -> BlockCut | None:
        """Return the cut for a vertex set, or None unless it holds all contexts of some request."""
        contexts = self._contexts
        size = contexts.n + 1
        reached = self._children[~is_cut_off[self._vertex_of_context[self._children]]]
        is_target_request = np.bincount(reached % size, minlength=size) == 0
        is_target_request[0] = False
        if not is_target_request.any():
            return None
        is_target = np.tile(is_target_request, contexts.levels + 1)
        used = self._used_contexts
        further_targets = used[is_cut_off[size : self._first_slot] & ~is_target[used]]
        is_target[further_targets] = True

        is_listed = is_cut_off[self._first_slot :]
        is_listed = is_listed & ~is_target[self._slot_context] & ~is_target[self._slot_child]
        slots = _Slots(self._slot_context[is_listed], self._slot_block[is_listed])
        if self._merges_levels:
            slots = _at_every_level(contexts, slots)
        return _descent_cut(contexts, is_target_request, further_targets, slots)


def _at_every_level(contexts: Contexts, slots: _Slots) -> _Slots:
    """Copy the slots of level 0 to every level, and leave out those that no tour can use."""
    first_contexts = np.arange(0, contexts.count, contexts.n + 1)
    context = (slots.context[:, None] + first_contexts).ravel()
    block = np.repeat(slots.block, len(first_contexts))
    exists = contexts.opened[context, block] > 0
    return _Slots(context[exists], block[exists])


def _descent_cut(
    contexts: Contexts, is_target_request: Mask, further_targets: Indices, slots: _Slots
) -> BlockCut:
    is_target = np.tile(is_target_request, contexts.levels + 1)
    is_target[further_targets] = True
    definition = {
        "class": "descent",
        "requests": np.flatnonzero(is_target_request).tolist(),
        "contexts": further_targets.tolist(),
        "more": np.array(slots).T.ravel().tolist(),
    }
    return BlockCut(
        family="descent",
        key=key_of(definition),
        rhs=1,
        target_contexts=is_target,
        listed_contexts=slots.context,
        listed_blocks=slots.block,
        is_subtracted=np.zeros(len(slots.block), bool),
    )
