"""The threads take the open nodes from a queue, best bound first."""

import heapq
import math
import threading
from itertools import count
from typing import NamedTuple

from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.core.search_state import SearchState

_POLL_SECONDS = 0.05


class _Entry(NamedTuple):
    """Entries sort by bound and then by `rank`, which is lower for a newer node."""

    bound: float
    rank: int
    node: TreeNode


class NodeQueue:
    """The queue tracks the waiting and the active nodes, whose least bound holds for every tour."""

    def __init__(self, state: SearchState, root: TreeNode) -> None:
        self._state = state
        self._changed = threading.Condition()
        self._ranks = count(0, -1)
        self._heap = sorted(_Entry(leaf.bound, next(self._ranks), leaf) for leaf in root.leaves())
        self._active: set[TreeNode] = set()

    def take(self) -> TreeNode | None:
        """Wait for a node and return the one with the best bound, or None when all are pruned."""
        with self._changed:
            while not self._heap or self._heap[0].bound >= self._state.incumbent.cutoff:
                if not self._active:
                    return None
                self._changed.wait(_POLL_SECONDS)
                self._state.stop.check()
            node = heapq.heappop(self._heap).node
            self._active.add(node)
            return node

    def finish(self, node: TreeNode) -> None:
        """Mark the node as processed, and queue its children."""
        with self._changed:
            for child in node.children:
                heapq.heappush(self._heap, _Entry(child.bound, next(self._ranks), child))
            self._active.remove(node)
            self._changed.notify_all()

    @property
    def least_bound(self) -> float:
        with self._changed:
            bounds = [node.bound for node in self._active]
            if self._heap:
                bounds.append(self._heap[0].bound)
            return min(bounds, default=math.inf)

    def update_global_bound(self) -> None:
        self._state.global_bound.raise_to(self.least_bound)
