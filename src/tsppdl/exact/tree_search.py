"""Branch, cut and price. Every node's bound comes with the evidence that a certificate needs."""

import heapq
import math
from itertools import count

from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.exact.branching import Branching
from tsppdl.exact.certificate import Evidence, TreeNode
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.lp.master import LpSolution
from tsppdl.exact.lp.model import Model
from tsppdl.exact.lp.node_lp import NodeLp
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.methods import INTEGER_FAMILIES, Method
from tsppdl.exact.standing import Standing
from tsppdl.tours.annealing import Annealer
from tsppdl.tours.schedule import spend

_CUTS_A_FAMILY = 20
# Cutting ends once so many rounds together have closed less than this share of the gap.
_ROOT_STALL, _TREE_STALL = (5, 0.02), (1, 0.15)
_DIVE = 0.25  # of the gap; a node whose bound is further above the lowest has its children wait
_ITERATIONS = 15  # of the heuristic's first run, for each pair of requests
_HEURISTIC_SHARE = 0.3  # the most that one run may take of the time that is left


class TreeSearch:
    """`root` holds a valid proof of `standing.lower_bound` at every moment."""

    def __init__(
        self, standing: Standing, method: Method, model: Model, *, use_heuristic: bool
    ) -> None:
        self._standing, self._method, self._model = standing, method, model
        self._effort = _ITERATIONS * standing.instance.n**2 if use_heuristic else math.inf
        self._seeds = count()
        self._objective = objective = Objective(standing.instance, standing.tour)
        self.root = TreeNode()
        self.root.take(
            Evidence.of_costs_alone(objective.length_bound(0), objective.scale, model.contexts.n)
        )
        standing.raise_bound(self.root.bound)
        self._open: list[tuple[float, int, TreeNode]] = []
        self._arrivals = count()

    @property
    def cutoff(self) -> float:
        return self._objective.cutoff(self._standing.tour)

    def run(self) -> None:
        """Return once no better tour is left, or raise TimeLimitReached."""
        standing = self._standing
        self._run_heuristic()
        self._objective = Objective(standing.instance, standing.tour)
        self._lp = NodeLp(standing, self._model, self._objective)
        self._separation = Separation(standing, self._model.contexts)
        branching, anything = Branching(standing.instance, self._lp.master), self._lp.master.allowed
        node: TreeNode | None = self.root
        while node:
            self._lp.master.restrict(anything.after(node.path()))
            solution = self._tighten(node)
            if node is self.root:
                standing.root_bound = min(node.bound, standing.upper_bound) if solution else None
            if solution:
                gap = max(self._objective.value_of(self.cutoff) - solution.value, 1.0)
                if decision := branching.choose(solution, gap):
                    node.split(decision)
                else:
                    self._settle(node, solution)
            node = self._next_after(node)
        standing.conclude()

    def _tighten(self, node: TreeNode) -> LpSolution | None:
        """Price and cut until that stops paying. None if the node is closed."""
        standing, lp = self._standing, self._lp
        families = self._method.tree_families if node.parent else self._method.root_families
        rounds, share = _TREE_STALL if node.parent else _ROOT_STALL
        values: list[float] = []
        while True:
            solution = lp.master.solve()
            if solution.support.is_integer:
                standing.offer(heaviest_walk(solution.support.arcs.x))
            if not lp.objective.suits(standing.tour):
                self._objective = lp.refine()
                continue
            evidence, wanted = lp.price(solution)
            node.take(evidence)
            standing.raise_bound(min(node.bound, self._open[0][0]) if self._open else node.bound)
            if node.bound >= self.cutoff:
                return None
            gap = self._objective.value_of(self.cutoff) - solution.value
            if lp.master.add_columns(wanted):
                continue
            values.append(solution.value)
            stalled = len(values) > rounds and values[-1] - values[-1 - rounds] < share * gap
            cuts = []
            if solution.is_real and not stalled:
                cuts = self._separation.violated(solution.support, families, _CUTS_A_FAMILY)
            if solution.support.is_integer and not cuts:
                cuts = self._separation.violated(solution.support, INTEGER_FAMILIES, _CUTS_A_FAMILY)
            lp.master.tidy()
            if not lp.master.add_cuts(cuts):
                return solution
            standing.cuts.update(cut.family for cut in cuts)

    def _settle(self, node: TreeNode, solution: LpSolution) -> None:
        """With every arc fixed, the node holds one walk at most, and its costs are its bound."""
        self._standing.offer(heaviest_walk(self._lp.master.allowed.arcs.astype(float)))
        node.take(self._lp.price_costs_alone(solution))

    def _next_after(self, node: TreeNode) -> TreeNode | None:
        """A child, whose LP is nearly solved, while its bound is low; or else the lowest node."""
        standing, children = self._standing, list(node.children)
        standing.nodes += bool(node.parent or children)
        if (self._open or children) and self._lp.master.iterations > self._effort:
            self._run_heuristic()
        is_low = node.bound - standing.lower_bound <= _DIVE * (self.cutoff - standing.lower_bound)
        following = children.pop(0) if children and is_low else None
        for child in children:
            heapq.heappush(self._open, (child.bound, -next(self._arrivals), child))
        if following or not self._open or self._open[0][0] >= self.cutoff:
            return following
        return heapq.heappop(self._open)[2]

    def _run_heuristic(self) -> None:
        """Each run has a new seed and twice the effort, to keep pace with the growing tree."""
        standing = self._standing
        standing.check()
        if self._effort == math.inf:
            return
        annealer = Annealer(standing.instance, next(self._seeds))
        clock = Clock(max(1e-3, _HEURISTIC_SHARE * standing.clock.remaining))
        for _ in spend(annealer, standing.instance.n, int(self._effort), clock):
            if annealer.best_length < standing.upper_bound:
                standing.offer(annealer.best_tour)
            standing.check()
        self._effort *= 2
