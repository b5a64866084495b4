"""A cut matrix stacks the coefficients of several cuts, so that one compiled loop serves all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.solver.branch_and_price.formulation.columns import HEAD, TAIL, Columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import ArcCut, BlockCut, CutRow, Factors
from tsppdl.solver.branch_and_price.formulation.support import Support

Weights = NDArray[np.int32]
"""The weights are indexed by column and cut."""


class StackedBlockCuts(NamedTuple):
    """This stacks block cuts. `is_target` is indexed by context and cut.

    The next three arrays have an entry for each listed block. Those of context c run from
    `first_entry[c]` up to `first_entry[c + 1]`, in the order of their cuts.
    """

    is_target: Mask
    listed_cut: Indices
    listed_block: Indices
    is_subtracted: Mask
    first_entry: Indices


class CutMatrix:
    def __init__(self, cuts: Sequence[CutRow], contexts: Contexts) -> None:
        self._contexts = contexts
        self.rhs = np.array([cut.rhs for cut in cuts], float)
        is_on_arcs = np.array([isinstance(cut, ArcCut) for cut in cuts], bool)

        arc_cuts = [cut for cut in cuts if isinstance(cut, ArcCut)]
        no_terms = np.empty((0, 2 * contexts.n + 2), np.int16)
        self._tail_factors = np.concatenate([no_terms, *(cut.tail_factors for cut in arc_cuts)])
        self._head_factors = np.concatenate([no_terms, *(cut.head_factors for cut in arc_cuts)])
        self._terms_by_tail = self._tail_factors.T.copy()
        self._terms_by_head = self._head_factors.T.copy()
        term_counts = np.array([len(cut.tail_factors) for cut in arc_cuts], np.intp)
        self._cut_of_term = np.repeat(np.flatnonzero(is_on_arcs), term_counts)

        self._block_cut_places = np.flatnonzero(~is_on_arcs)
        self._block_cuts = _stack([cut for cut in cuts if isinstance(cut, BlockCut)], contexts)

    def weights(self, columns: Columns) -> Weights:
        weights = np.zeros((len(columns), len(self.rhs)), np.int32)
        _add_arc_weights(
            weights, columns, self._terms_by_tail, self._terms_by_head, self._cut_of_term
        )
        _add_block_weights(
            weights, columns, self._block_cuts, self._block_cut_places, self._contexts.opened
        )
        return weights

    def slacks(self, support: Support) -> Floats:
        return np.asarray(activities(self.weights(support.columns), support.values) - self.rhs)

    def reduced_arc_costs(self, costs: Floats, allowed: Mask, duals: Floats) -> Floats:
        """Return each arc's cost less its weights times the duals, or infinity if forbidden."""
        term_duals = duals[self._cut_of_term]
        return _reduce(costs, allowed, self._tail_factors, self._head_factors, term_duals)

    def active_block_cuts(self, duals: Floats) -> tuple[StackedBlockCuts, Floats]:
        """Return the block cuts whose duals are above zero, and those duals."""
        cuts = self._block_cuts
        block_duals = duals[self._block_cut_places]
        is_active = block_duals > 0
        new_number = np.cumsum(is_active) - 1
        is_kept = is_active[cuts.listed_cut]
        kept_before = np.append(0, np.cumsum(is_kept))
        active = StackedBlockCuts(
            is_target=cuts.is_target.compress(is_active, axis=1),
            listed_cut=new_number[cuts.listed_cut[is_kept]],
            listed_block=cuts.listed_block[is_kept],
            is_subtracted=cuts.is_subtracted[is_kept],
            first_entry=kept_before[cuts.first_entry],
        )
        return active, block_duals[is_active]


def _stack(cuts: Sequence[BlockCut], contexts: Contexts) -> StackedBlockCuts:
    targets = np.array([cut.target_contexts for cut in cuts], bool).reshape(-1, contexts.count)
    entry_counts = np.array([len(cut.listed_blocks) for cut in cuts], np.intp)
    listed_context = _joined([cut.listed_contexts for cut in cuts], np.intp)
    order = np.argsort(listed_context, kind="stable")
    return StackedBlockCuts(
        is_target=targets.T.copy(),
        listed_cut=np.repeat(np.arange(len(cuts)), entry_counts)[order],
        listed_block=_joined([cut.listed_blocks for cut in cuts], np.intp)[order],
        is_subtracted=_joined([cut.is_subtracted for cut in cuts], bool)[order],
        first_entry=np.searchsorted(listed_context[order], np.arange(contexts.count + 1)),
    )


def _joined(parts: list[NDArray[Any]], kind: type) -> NDArray[Any]:
    return np.concatenate([np.empty(0, kind), *parts])


@compiled
def activities(weights: Weights, values: Floats) -> Floats:
    """Return `values @ weights`, without the threads that BLAS would start."""
    sums = np.zeros(weights.shape[1])
    for column in range(len(values)):
        for cut in range(len(sums)):
            sums[cut] += values[column] * weights[column, cut]
    return sums


@compiled
def _add_arc_weights(
    weights: Weights,
    columns: Columns,
    terms_by_tail: Factors,
    terms_by_head: Factors,
    cut_of_term: Indices,
) -> None:
    sums = np.zeros(len(cut_of_term), np.int16)
    for column in range(len(columns)):
        for position in range(columns.shape[1]):
            tail = columns[column, position, TAIL]
            head = columns[column, position, HEAD]
            if not head:
                break
            for term in range(len(sums)):
                sums[term] += terms_by_tail[tail, term] * terms_by_head[head, term]
        for term in range(len(sums)):
            # An unsigned index spares the test for a negative one.
            weights[column, np.uint64(cut_of_term[term])] += sums[term]
            sums[term] = 0


@compiled
def _add_block_weights(
    weights: Weights, columns: Columns, cuts: StackedBlockCuts, places: Indices, opened: Indices
) -> None:
    """Fill in the block cuts' weights. On booleans, `a > b` is an "a and not b" that vectorises."""
    count = len(places)
    if not count:
        return
    is_target, listed_cut, listed_block, is_subtracted, first_entry = cuts
    sums = np.zeros(count, np.int8)
    ends_in_set = np.empty(count, np.int8)
    begins_in_set = np.empty(count, np.int8)
    for column in range(len(columns)):
        for position in range(columns.shape[1]):
            _, _, context, after, block = columns[column, position]
            if not block:
                continue
            entered = opened[context, block]
            left = opened[context, after]
            for cut in range(count):
                ends_in_set[cut] = is_target[entered, cut] > is_target[context, cut]
                begins_in_set[cut] = is_target[left, cut]
            for entry in range(first_entry[context], first_entry[context + 1]):
                cut = listed_cut[entry]
                if listed_block[entry] == block:
                    ends_in_set[cut] = 1
                    sums[cut] -= is_subtracted[entry]
                elif listed_block[entry] == after:
                    begins_in_set[cut] = 1
            for cut in range(count):
                sums[cut] += ends_in_set[cut] > begins_in_set[cut]
        for cut in range(count):
            weights[column, np.uint64(places[cut])] = sums[cut]
            sums[cut] = 0


@compiled
def _reduce(
    costs: Floats, allowed: Mask, tail_factors: Factors, head_factors: Factors, duals: Floats
) -> Floats:
    reduced = np.empty(costs.shape)
    for tail in range(len(costs)):
        for head in range(len(costs)):
            reduced[tail, head] = costs[tail, head] if allowed[tail, head] else np.inf
        for term in range(len(duals)):
            factor = duals[term] * tail_factors[term, tail]
            if factor:
                for head in range(len(costs)):
                    reduced[tail, head] -= factor * head_factors[term, head]
    return reduced
