"""The cut pool holds the cuts that some node has needed, to be tried at every other node."""

import threading
from collections.abc import Iterable
from itertools import compress

from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.formulation.cut_rows import LOCAL_FAMILY, CutRow
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.separation.families import FAMILIES

_RESTACK_SHARE = 0.05  # of new cuts, at which it pays to stack the matrix again


class CutPool:
    """All threads share the pool. Beyond its size, it drops the cuts that were unused longest."""

    def __init__(self, contexts: Contexts, size: int) -> None:
        self._contexts = contexts
        self._size = size
        self._lock = threading.Lock()
        self._by_last_use: dict[str, CutRow] = {}
        self._new_count = 0
        self._stacked: list[CutRow] = []
        self._matrix: CutMatrix | None = None

    def add(self, cuts: Iterable[CutRow]) -> None:
        """Add the cuts, or mark them as used if they are in the pool. Leave out local cuts."""
        with self._lock:
            for cut in cuts:
                if cut.family == LOCAL_FAMILY:
                    continue
                if self._by_last_use.pop(cut.key, None) is None:
                    self._new_count += 1
                self._by_last_use[cut.key] = cut

    def violated(self, support: Support, min_violation: float) -> list[CutRow]:
        with self._lock:
            if self._new_count > _RESTACK_SHARE * len(self._stacked):
                self._restack()
            cuts = self._stacked
            matrix = self._matrix
        if matrix is None:
            return []
        is_violated = matrix.slacks(support) < -min_violation
        return list(compress(cuts, is_violated.tolist()))

    def inherit(self, coarser: "CutPool") -> None:
        """Take over the usable cuts of a tree with fewer load levels, which must not be growing."""
        refine = {family.name: family.refine for family in FAMILIES}
        cuts = (refine[cut.family](cut, self._contexts) for cut in coarser._by_last_use.values())
        self.add(cut for cut in cuts if cut)

    def _restack(self) -> None:
        self._stacked = list(self._by_last_use.values())[-self._size :]
        self._matrix = CutMatrix(self._stacked, self._contexts)
        self._by_last_use = {cut.key: cut for cut in self._stacked}
        self._new_count = 0
