"""Several cuts, stacked so that one compiled loop serves them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.exact.families.tree_cut import Factors, TreeCut
from tsppdl.exact.lp.columns import Columns, Support
from tsppdl.exact.lp.contexts import Contexts


class BlockCuts(NamedTuple):
    """`chosen` is by context and cut. `named` has a row for each block that a cut names.

    That row is the cut, the block, and 1 if a step into it weighs 1 less. The rows of context c
    begin at `starts[c]`, in the order of their cuts.
    """

    chosen: Mask
    named: Indices
    starts: Indices


class CutBatch:
    def __init__(self, cuts: Sequence[TreeCut], contexts: Contexts) -> None:
        self.least, self._contexts = np.array([cut.least for cut in cuts], float), contexts
        on_blocks = np.array([cut.tails is None for cut in cuts], bool)
        self._on_blocks = np.flatnonzero(on_blocks)
        none = np.empty((0, 2 * contexts.n + 2), np.int16)
        tails = [cut.tails for cut in cuts if cut.tails is not None]
        self._tails = np.concatenate([none, *tails])
        self._heads = np.concatenate([none, *(cut.heads for cut in cuts if cut.heads is not None)])
        self._by_vertex = self._tails.T.copy(), self._heads.T.copy()
        self._owners = np.repeat(np.flatnonzero(~on_blocks), np.array([*map(len, tails)], np.intp))

        chosen = np.array([cut.chosen for cut in cuts if cut.chosen is not None], bool)
        named = [cut.named for cut in cuts if cut.named is not None]
        rows = np.concatenate([np.empty((0, 3), np.intp), *named])
        order = np.argsort(rows[:, 0], kind="stable")
        starts = np.searchsorted(rows[order, 0], np.arange(contexts.count + 1))
        rows[:, 0] = np.repeat(np.arange(len(named)), np.array([*map(len, named)], np.intp))
        self._blocks = BlockCuts(chosen.reshape(-1, contexts.count).T.copy(), rows[order], starts)

    def weights(self, columns: Columns) -> NDArray[np.int32]:
        """By column and cut."""
        weights = np.zeros((len(columns), len(self.least)), np.int32)
        _add_arc_weights(weights, columns, *self._by_vertex, self._owners)
        _add_block_weights(weights, columns, *self._blocks, self._on_blocks, self._contexts.opened)
        return weights

    def slacks(self, support: Support) -> Floats:
        return np.asarray(activities(self.weights(support.columns), support.values) - self.least)

    def charged(self, costs: Floats, allowed: Mask, multipliers: Floats) -> Floats:
        """Each arc's cost, less what the cuts on arcs pay it; infinite if it is not allowed."""
        return _charged(costs, allowed, self._tails, self._heads, multipliers[self._owners])

    def paying_blocks(self, multipliers: Floats) -> tuple[Mask, Indices, Indices, Floats]:
        """The `BlockCuts` that have a multiplier, and those multipliers."""
        chosen, named, starts = self._blocks
        paying = multipliers[self._on_blocks] > 0
        kept = paying[named[:, 0]]
        named = named[kept]
        named[:, 0] = np.cumsum(paying)[named[:, 0]] - 1
        starts = np.append(0, np.cumsum(kept))[starts]
        return chosen.compress(paying, axis=1), named, starts, multipliers[self._on_blocks[paying]]


@compiled
def activities(weights: NDArray[np.int32], values: Floats) -> Floats:
    """`values @ weights`, without the threads that BLAS would start."""
    sums = np.zeros(weights.shape[1])
    for column in range(len(values)):
        for cut in range(len(sums)):
            sums[cut] += values[column] * weights[column, cut]
    return sums


@compiled
def _add_arc_weights(
    weights: NDArray[np.int32], columns: Columns, tails: Factors, heads: Factors, owners: Indices
) -> None:
    terms = np.zeros(len(owners), np.int16)
    for column in range(len(columns)):
        for place in range(columns.shape[1]):
            tail, head = columns[column, place, 0], columns[column, place, 1]
            if not head:
                break
            for term in range(len(terms)):
                terms[term] += tails[tail, term] * heads[head, term]
        for term in range(len(terms)):
            weights[column, np.uint64(owners[term])] += terms[term]
            terms[term] = 0


@compiled
def _add_block_weights(
    weights: NDArray[np.int32],
    columns: Columns,
    chosen: Mask,
    named: Indices,
    starts: Indices,
    owners: Indices,
    opened: Indices,
) -> None:
    count = len(owners)
    sums, into, out_of = (
        np.zeros(count, np.int8),
        np.empty(count, np.int8),
        np.empty(count, np.int8),
    )
    for column in range(len(columns) if count else 0):
        for place in range(columns.shape[1]):
            _, _, context, after, block = columns[column, place]
            if not block:
                continue
            entered, left = opened[context, block], opened[context, after]
            for cut in range(count):
                into[cut] = chosen[entered, cut] > chosen[context, cut]
                out_of[cut] = chosen[left, cut]
            for row in range(starts[context], starts[context + 1]):
                cut, which, is_unless = named[row]
                if which == block:
                    into[cut] = 1
                    sums[cut] -= is_unless
                elif which == after:
                    out_of[cut] = 1
            for cut in range(count):
                sums[cut] += into[cut] > out_of[cut]
        for cut in range(count):
            weights[column, np.uint64(owners[cut])] = sums[cut]
            sums[cut] = 0


@compiled
def _charged(
    costs: Floats, allowed: Mask, tails: Factors, heads: Factors, multipliers: Floats
) -> Floats:
    charges = np.empty(costs.shape)
    for tail in range(len(costs)):
        for head in range(len(costs)):
            charges[tail, head] = costs[tail, head] if allowed[tail, head] else np.inf
        for term in range(len(multipliers)):
            factor = multipliers[term] * tails[term, tail]
            for head in range(len(costs) if factor else 0):
                charges[tail, head] -= factor * heads[term, head]
    return charges
