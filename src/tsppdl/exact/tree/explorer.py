"""One thread's work on nodes: price and cut, then branch."""

from collections.abc import Callable
from typing import NamedTuple

from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.exact.certificate import TreeNode
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.families.cut_pool import CutPool
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.lp.master import LpSolution
from tsppdl.exact.lp.model import Model
from tsppdl.exact.lp.node_lp import NodeLp
from tsppdl.exact.methods import INTEGER_FAMILIES, Method
from tsppdl.exact.standing import Standing
from tsppdl.exact.tree.branching import Branching, History
from tsppdl.problem.tour import tour_fault

# Cutting ends once so many rounds together have closed less than this share of the gap.
_ROOT_STALL, _TREE_STALL = (5, 0.01), (1, 0.15)
_CUTS_A_FAMILY = 20
_SETTLED = 0.0


class Shared(NamedTuple):
    """What the explorers of one tree have in common."""

    standing: Standing
    method: Method
    model: Model
    clusters: Clusters
    pool: CutPool
    history: History


class Explorer:
    def __init__(self, shared: Shared) -> None:
        self._standing, self._method, self._pool = shared.standing, shared.method, shared.pool
        self.lp = NodeLp(shared.standing, shared.model)
        self._separation = Separation(
            shared.standing, shared.model.contexts, shared.clusters, shared.pool
        )
        self._branching = Branching(self.lp.master, shared.clusters, shared.history)
        self._history = shared.history
        self._latest: TreeNode | None = None

    def bound(self, node: TreeNode, on_rise: Callable[[], None]) -> LpSolution | None:
        """Move the LP to the node, and tighten it."""
        master = self.lp.master
        master.restrict(master.anything.after(node.path()))
        if node.start and node.parent is not self._latest:
            master.resume(node.start.basis)
        start, node.start, self._latest = node.start, None, node
        solution = self.tighten(node, on_rise)
        if start and start.fraction and node.parent and node.parent.decision:
            change = 1 - start.fraction if node.yes else start.fraction
            gain = start.gap - (self.lp.gap(solution.value) if solution else 0)
            self._history.record(node.parent.decision, node.yes, change, max(gain, 1e-4 * start.gap))
        return solution

    def tighten(self, node: TreeNode, on_rise: Callable[[], None], leeway: float = 0) -> LpSolution | None:
        """Price and cut until that stops paying. None if the node is closed."""
        standing, lp = self._standing, self.lp
        families = self._method.tree_families if node.parent else self._method.root_families
        rounds, share = _TREE_STALL if node.parent else _ROOT_STALL
        most = max(_CUTS_A_FAMILY, standing.instance.n // 4)
        values: list[float] = []
        while True:
            solution = lp.master.solve()
            if solution.support.is_integer:
                standing.offer(heaviest_walk(solution.support.arcs.x))
            if lp.follow_objective():
                continue
            evidence, wanted = lp.price(solution)
            node.take(evidence)
            on_rise()
            if node.bound >= standing.cutoff + leeway:
                self._pool.keep(solution.paying)
                return None
            gap = lp.gap(solution.value, leeway)
            is_settled = (
                gap > 0
                and lp.gap_of(evidence, leeway) < (1 + _SETTLED) * gap
                and not solution.support.is_integer
            )
            if not is_settled and lp.master.add_columns(wanted):
                continue
            values.append(solution.value)
            stalled = len(values) > rounds and values[-1] - values[-1 - rounds] < share * gap
            cuts = []
            if solution.is_real and not stalled:
                cuts = self._separation.violated(solution.support, families, most)
            if solution.support.is_integer and not cuts and tour_fault(standing.instance, heaviest_walk(solution.support.arcs.x)):
                cuts = self._separation.violated(solution.support, INTEGER_FAMILIES, most)
            lp.master.tidy()
            if is_settled:
                lp.master.add_columns(wanted)
            if not lp.master.add_cuts(cuts):
                self._pool.keep(solution.paying)
                return solution
            standing.count_cuts(cut.family for cut in cuts)

    def branch(self, node: TreeNode, solution: LpSolution) -> None:
        decision, fraction = self._branching.choose(solution, max(self.lp.gap(solution.value), 1.0))
        if decision:
            node.split(decision, self.lp.start_from(solution, fraction))
        else:  # with every arc fixed, the node holds one walk at most, and its costs are its bound
            self._standing.offer(heaviest_walk(self.lp.master.allowed.arcs.astype(float)))
            node.take(self.lp.price_costs_alone(solution))
