"""A cut as the LP and the pricing use it, with the definition that a certificate lists."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.exact.lp.columns import Columns, Contexts, Support


@dataclass(frozen=True, eq=False)
class TreeCut:
    """On every tour, the weights of its columns sum to at least `least`. All weights are whole.

    A cut on arcs gives arc (t, h) the weight `tails[:, t] @ heads[:, h]`. A cut on blocks gives 1
    to a step in context c into `blocks[c]` from outside, less 1 if it is the context and block
    that `unless` names.
    """

    family: str
    definition: dict[str, Any]
    least: int
    tails: Floats | None = None
    heads: Floats | None = None
    blocks: Mask | None = None
    unless: tuple[int, int] = (0, 0)

    @cached_property
    def key(self) -> str:
        return json.dumps(self.definition, separators=(",", ":"))


def leaving(
    family: str, definition: dict[str, Any], inside: Mask, least: int, sign: int = 1
) -> TreeCut:
    """`sign` times the number of exits from a set of vertices is at least `least`."""
    tails = inside[None].astype(np.float64)
    return TreeCut(family, definition, least, sign * tails, 1.0 - tails)


class CutBatch:
    """Several cuts, stacked so that one array operation serves them all."""

    def __init__(self, cuts: Sequence[TreeCut], contexts: Contexts) -> None:
        self.least = np.array([cut.least for cut in cuts], float)
        on_blocks = np.array([cut.blocks is not None for cut in cuts], bool)
        self._on_arcs, self._on_blocks = np.flatnonzero(~on_blocks), np.flatnonzero(on_blocks)
        none = np.empty((0, 2 * contexts.n + 2))
        tails = [cut.tails for cut in cuts if cut.tails is not None]
        self._tails = np.concatenate([none, *tails])
        self._heads = np.concatenate([none, *(cut.heads for cut in cuts if cut.heads is not None)])
        ranks = np.array([len(factor) for factor in tails], np.intp)
        self._owners, self._starts = np.repeat(self._on_arcs, ranks), np.cumsum(ranks) - ranks
        blocks = [cut.blocks for cut in cuts if cut.blocks is not None]
        self._blocks = np.array(blocks, bool).reshape(-1, contexts.count, contexts.n + 1)
        unless = [cut.unless for cut in cuts if cut.blocks is not None]
        self._unless = np.array(unless, np.intp).reshape(-1, 2)

    def weights(self, columns: Columns) -> Floats:
        """By cut and column."""
        tail, head, context, after, block = columns
        weights = np.empty((len(self.least), columns.size))
        if len(self._on_arcs):
            products = self._tails.take(tail, axis=1) * self._heads.take(head, axis=1)
            weights[self._on_arcs] = np.add.reduceat(products, self._starts)
        if len(self._on_blocks):
            flat, start = (
                self._blocks.reshape(len(self._blocks), -1),
                context * self._blocks.shape[2],
            )
            entering = flat.take(start + block, axis=1) > flat.take(start + after, axis=1)
            named = self._unless[:, :1] * self._blocks.shape[2] + self._unless[:, 1:]
            excepted = (named == start + block) & (block > 0)
            weights[self._on_blocks] = entering.view(np.int8) - excepted.view(np.int8)
        return weights

    def slacks(self, support: Support) -> Floats:
        return np.asarray(self.weights(support.columns) @ support.values - self.least)

    def charged(self, multipliers: Floats) -> tuple[Floats, Mask, Indices, Floats]:
        """What these multipliers pay each arc, and the cuts on blocks that have one."""
        factors = multipliers[self._owners]
        used, chosen = factors > 0, multipliers[self._on_blocks] > 0
        paid = (self._tails[used].T * factors[used]) @ self._heads[used]
        return (
            paid,
            self._blocks[chosen],
            self._unless[chosen],
            multipliers[self._on_blocks[chosen]],
        )
