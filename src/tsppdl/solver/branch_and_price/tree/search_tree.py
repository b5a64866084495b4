"""A search tree works on one model. Each node's bound comes with the duals that prove it."""

from collections.abc import Callable

from tsppdl.base.thread_pool import ThreadPool
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.lp.master import LpSolution
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor, SharedParts
from tsppdl.solver.branch_and_price.tree.node_queue import NodeQueue
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode

AfterBranching = Callable[[NodeProcessor, TreeNode, LpSolution], None]
"""This gets the first thread's processor, the root, and the solution that was just branched on."""


class SearchTree:
    """A search tree can be grown in several turns, and is a valid proof at every moment."""

    def __init__(self, shared: SharedParts, root: TreeNode | None = None) -> None:
        """Start a tree. A resumed search passes the `root` that it has, and sets `earlier_work`."""
        self.earlier_work = 0.0
        self._shared = shared
        self._state = state = shared.state
        self._processors: dict[int, NodeProcessor] = {}
        self.cut_pool = shared.cut_pool
        self.pseudocosts = shared.pseudocosts
        self.contexts = shared.model.contexts
        if root is None:
            root = TreeNode()
            root.raise_bound(DualSolution.zero(state.incumbent.scaled, state.instance.n))
        self.root = root
        for leaf in root.leaves():
            if leaf.parent_lp:
                self.cut_pool.add(leaf.parent_lp.basis.tight_cuts)
        self._queue = NodeQueue(state, root)
        self._queue.update_global_bound()

    @property
    def bound(self) -> float:
        return self._queue.least_bound

    @property
    def work(self) -> float:
        """The work of all threads on the tree, in the unit of `ColumnGeneration.work`."""
        processors = list(self._processors.values())
        return self.earlier_work + sum(processor.lp.work for processor in processors)

    def grow(
        self, pool: ThreadPool, until_work: float, after_branching: AfterBranching | None = None
    ) -> None:
        """Process nodes until that work is passed, no better tour is left, or the search stops."""

        def work(thread: int, _task: int) -> None:
            with self._state.stop.catching():
                while self.work <= until_work or self.bound >= self._state.incumbent.cutoff:
                    node = self._queue.take()
                    if node is None:
                        self._state.global_bound.close()
                        return
                    self._process(node, thread, after_branching if thread == 0 else None)

        pool.for_each(work, range(pool.threads))

    def release_lps(self) -> None:
        """Free the memory of the LPs, once the tree will not be grown any more."""
        self._processors.clear()

    def _process(self, node: TreeNode, thread: int, after_branching: AfterBranching | None) -> None:
        state = self._state
        if thread not in self._processors:
            self._processors[thread] = NodeProcessor(self._shared)
        processor = self._processors[thread]
        solution = processor.bound(node, after_pricing=self._queue.update_global_bound)
        if solution:
            if node is self.root:
                state.global_bound.record_root(node.bound)
            processor.branch(node, solution)
        if node.parent or node.children:  # a root that gives the proof makes no tree
            state.statistics.count_node()
        self._queue.finish(node)
        if solution and after_branching:
            after_branching(processor, self.root, solution)
