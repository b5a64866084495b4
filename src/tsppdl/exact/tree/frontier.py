"""The nodes that are still open, and which one each thread takes next."""

import heapq
import threading
from itertools import count

from tsppdl.exact.certificate import TreeNode
from tsppdl.exact.standing import Standing

_POLL_SECONDS = 0.05


class Frontier:
    """The lowest bound of a node that is waiting, or being worked on, holds for every tour."""

    def __init__(self, standing: Standing, root: TreeNode) -> None:
        self._standing, self._changed = standing, threading.Condition()
        self._arrivals = count()
        self._waiting: list[tuple[float, int, TreeNode]] = [(root.bound, 0, root)]
        self._active: set[TreeNode] = set()

    def take(self) -> TreeNode | None:
        """The lowest node, once there is one; None when all are closed."""
        with self._changed:
            while not self._waiting or self._waiting[0][0] >= self._standing.cutoff:
                if not self._active:
                    return None
                self._changed.wait(_POLL_SECONDS)
                self._standing.check()
            self._active.add(node := heapq.heappop(self._waiting)[2])
            return node

    def publish_bound(self) -> None:
        with self._changed:
            bounds = [node.bound for node in self._active] + [each[0] for each in self._waiting[:1]]
            self._standing.raise_bound(min(bounds))

    def finish(self, node: TreeNode) -> None:
        """Its children wait in its place."""
        with self._changed:
            self._standing.nodes += bool(node.parent or node.children)
            self._active.remove(node)
            for child in node.children:
                heapq.heappush(self._waiting, (child.bound, -next(self._arrivals), child))
            self._changed.notify_all()
