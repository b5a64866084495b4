"""One thread's work on nodes: price and cut, then branch."""

from collections.abc import Callable
from typing import NamedTuple

from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.exact.certificate import Origin, TreeNode
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.families.cut_pool import CutPool
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.families.tree_cut import TreeCut
from tsppdl.exact.lp.master import LpSolution
from tsppdl.exact.lp.model import Model
from tsppdl.exact.lp.node_lp import NodeLp
from tsppdl.exact.methods import Method
from tsppdl.exact.standing import Standing
from tsppdl.exact.tree.branching import Branching, History

# Cutting has stalled when so many rounds together have closed less than this share of the gap.
_ROOT_STALL, _TREE_STALL = (5, 0.01), (1, 0.15)
_THOROUGH_EVERY = 3  # rounds of the root
_SETTLED = 0.03  # of the gap; columns that could take away no more than this can wait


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
        standing, method, model, clusters, pool, history = shared
        self._standing, self._pool, self._history = standing, pool, history
        self.lp = NodeLp(standing, model)
        self._separation = Separation(standing, method, model.contexts, clusters, pool)
        self._branching = Branching(self.lp.master, clusters, history)

    def bound(self, node: TreeNode, on_rise: Callable[[], None]) -> LpSolution | None:
        """Move the LP to the node, and tighten it."""
        master, path = self.lp.master, node.path()
        master.restrict(master.anything.after(path))
        origin, node.origin = node.origin, None
        if origin:
            master.resume(origin.basis)
        solution = self.tighten(node, on_rise)
        if origin and origin.fraction:
            left = self.lp.gap(solution.value) if solution else 0.0
            self._history.record(
                *path[-1], origin.fraction, max(origin.gap - left, 1e-4 * origin.gap)
            )
        return solution

    def tighten(
        self, node: TreeNode, on_rise: Callable[[], None], leeway: float = 0.0
    ) -> LpSolution | None:
        """Price and cut until that stops paying. None if the bound passes cutoff + `leeway`."""
        standing, lp = self._standing, self.lp
        values: list[float] = []
        while True:
            lp.follow_objective()
            solution = lp.master.solve()
            if solution.support.is_integer:
                standing.offer(heaviest_walk(solution.support.arcs.x))
            evidence, wanted = lp.price(solution)
            node.take(evidence)
            on_rise()
            if node.bound >= standing.cutoff + leeway:
                self._pool.keep(solution.paying)
                return None
            if lp.objective is not standing.objective:
                continue
            gap = lp.gap(solution.value, leeway)
            proven = lp.objective.value_of(evidence.bound)
            is_settled = (
                solution.value - proven < _SETTLED * gap and not solution.support.is_integer
            )
            if not is_settled and lp.master.add_columns(wanted):
                continue
            values.append(solution.value)
            cuts = self._cuts(solution, values, gap, is_root=not node.parent)
            lp.master.tidy()
            if is_settled:
                lp.master.add_columns(wanted)
            if not lp.master.add_cuts(cuts):
                self._pool.keep(solution.paying)
                return solution
            standing.count_cuts(cut.family for cut in cuts)

    def _cuts(
        self, solution: LpSolution, values: list[float], gap: float, *, is_root: bool
    ) -> list[TreeCut]:
        """`values` are the LP's in each round. A root that stalls gets one thorough round more."""
        support, (rounds, share) = solution.support, _ROOT_STALL if is_root else _TREE_STALL

        def stalls(latest: int) -> bool:
            return latest >= rounds and values[latest] - values[latest - rounds] < share * gap

        now, cuts = len(values) - 1, []
        if solution.is_real:
            if not stalls(now) and not (is_root and now % _THOROUGH_EVERY == 0):
                cuts = self._separation.violated(support, thorough=False)
            if is_root and not cuts and not (stalls(now) and stalls(now - 1)):
                cuts = self._separation.violated(support, thorough=True)
        return self._separation.excluding(support) if support.is_integer and not cuts else cuts

    def branch(self, node: TreeNode, solution: LpSolution) -> None:
        gap, basis = max(self.lp.gap(solution.value), 1.0), self.lp.master.basis()
        decision, fraction = self._branching.choose(solution, gap)
        if decision:
            node.split(decision, Origin(basis, gap, fraction))
        else:  # with every arc fixed, the node holds one walk at most, and its costs are its bound
            self._standing.offer(heaviest_walk(self.lp.master.allowed.arcs.astype(float)))
            node.take(self.lp.price_costs_alone(solution))
