"""The cuts that some node has needed, to be tried at every other node."""

import threading
from collections.abc import Iterable

import numpy as np

from tsppdl.exact.families.cut_batch import CutBatch
from tsppdl.exact.families.tree_cut import TreeCut
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.contexts import Contexts

_MOST_CUTS = 1000
_STALE = 0.05  # the share of newcomers that is worth stacking the cuts again


class CutPool:
    """All threads share it. The cuts that have gone longest without use are forgotten."""

    def __init__(self, contexts: Contexts) -> None:
        self._contexts, self._lock = contexts, threading.Lock()
        self._cuts: dict[str, TreeCut] = {}
        self._stacked: tuple[list[TreeCut], CutBatch | None] = [], None
        self._newcomers = 0

    def keep(self, cuts: Iterable[TreeCut]) -> None:
        with self._lock:
            for cut in cuts:
                if cut.family != "branch":  # those hold only below their branch
                    self._newcomers += self._cuts.pop(cut.key, None) is None
                    self._cuts[cut.key] = cut

    def violated(self, support: Support, violation: float) -> list[TreeCut]:
        with self._lock:
            if self._newcomers > _STALE * len(self._stacked[0]):
                cuts = list(self._cuts.values())[-_MOST_CUTS:]
                self._cuts, self._newcomers = {cut.key: cut for cut in cuts}, 0
                self._stacked = cuts, CutBatch(cuts, self._contexts)
            cuts, batch = self._stacked
        return (
            [cuts[k] for k in np.flatnonzero(batch.slacks(support) < -violation)] if batch else []
        )
