"""A thread processes a node by column generation and separation in turn, and then branches."""

from collections.abc import Callable
from typing import NamedTuple

from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.cuts.tailing_off import has_tailed_off
from tsppdl.solver.branch_and_price.formulation.columns import Columns
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.lp.ageing import Ageing
from tsppdl.solver.branch_and_price.lp.column_generation import ColumnGeneration
from tsppdl.solver.branch_and_price.lp.master import LpSolution
from tsppdl.solver.branch_and_price.models.model import Model
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.branch_and_price.separation.cut_pool import CutPool
from tsppdl.solver.branch_and_price.separation.separator import FamilySeparator
from tsppdl.solver.branch_and_price.tree.branching import LEAST_GAIN, ReliabilityBranching
from tsppdl.solver.branch_and_price.tree.pseudocosts import Pseudocosts
from tsppdl.solver.branch_and_price.tree.steering import SteeredCuts, Steering
from tsppdl.solver.branch_and_price.tree.tree_node import ParentLp, TreeNode
from tsppdl.solver.core.search_state import SearchState


class SharedParts(NamedTuple):
    """The node processors of one tree share these parts."""

    state: SearchState
    method: str
    model: Model
    clusters: Clusters
    cut_pool: CutPool
    pseudocosts: Pseudocosts
    parameters: SearchParameters
    steering: Steering | None


class _Priced(NamedTuple):
    """Pricing ends with the master's solution, and columns that can wait for the cuts."""

    solution: LpSolution
    waiting_columns: Columns


class NodeProcessor:
    """A node processor has one LP, which it moves from node to node."""

    def __init__(self, shared: SharedParts) -> None:
        state, method, model, clusters, cut_pool, pseudocosts, parameters, steering = shared
        self._incumbent = state.incumbent
        self._statistics = state.statistics
        self._cut_pool = cut_pool
        self._pseudocosts = pseudocosts
        self._parameters = parameters
        self._has_levels = model.contexts.levels > 0
        self.lp = ColumnGeneration(state, model, parameters)
        self._ageing = Ageing(self.lp.master, model, parameters.ageing)
        self._separator = FamilySeparator(
            state, method, model.contexts, clusters, cut_pool, parameters
        )
        self._branching = ReliabilityBranching(
            self.lp.master, clusters, pseudocosts, parameters.branching
        )
        self._steered = steering and SteeredCuts(
            state, steering, self.lp.master, self._ageing, self._separator
        )

    def bound(self, node: TreeNode, after_pricing: Callable[[], None]) -> LpSolution | None:
        """Raise the node's bound by its LP. Return the solution, or None if the node is pruned."""
        master = self.lp.master
        master.restrict(master.global_domain.after(node.path()))
        parent = node.parent_lp
        node.parent_lp = None
        if parent:
            master.warm_start(parent.basis)
        if self._steered:
            solution = self._steered.run(node, lambda: self._solve_fully(node, after_pricing))
        else:
            solution = self.price_and_cut(node, after_pricing)
        if parent and parent.fraction and node.branch:
            gap_left = self.lp.gap(solution.value) if solution else 0.0
            gain = max(parent.gap - gap_left, LEAST_GAIN * parent.gap)
            self._pseudocosts.record(node.branch.decision, node.branch.yes, parent.fraction, gain)
        return solution

    def price_and_cut(
        self, node: TreeNode, after_pricing: Callable[[], None], leeway: float = 0.0
    ) -> LpSolution | None:
        """Price and cut until tailing off. Return None if the bound reaches cutoff + `leeway`."""
        master = self.lp.master
        values_by_round: list[float] = []
        while priced := self._price(node, after_pricing, leeway, may_end_early=True):
            solution = priced.solution
            values_by_round.append(solution.value)
            gap = self.lp.gap(solution.value, leeway)
            cuts = self._separate(solution, values_by_round, gap, is_root=node.parent is None)
            self._ageing.end_round()
            master.add_columns(priced.waiting_columns)
            if not master.add_cuts(cuts):
                self._cut_pool.add(solution.active_cuts)
                return solution
            self._statistics.count_cuts(cut.family for cut in cuts)
        return None

    def _solve_fully(self, node: TreeNode, after_pricing: Callable[[], None]) -> LpSolution | None:
        priced = self._price(node, after_pricing, 0.0, may_end_early=False)
        return priced.solution if priced else None

    def _price(
        self,
        node: TreeNode,
        after_pricing: Callable[[], None],
        leeway: float,
        *,
        may_end_early: bool,
    ) -> _Priced | None:
        """Generate columns until it is time for cuts. Return None if that prunes the node."""
        lp = self.lp
        master = lp.master
        while True:
            solution = lp.solve_master()
            is_integer = solution.support.is_integer
            if is_integer:
                self._incumbent.offer(heaviest_walk(solution.support.arcs.x))
            duals, new_columns = lp.price(solution)
            node.raise_bound(duals)
            after_pricing()
            if node.bound >= self._incumbent.cutoff + leeway:
                self._cut_pool.add(solution.active_cuts)
                if self._has_levels:  # or the cuts of node after node would pile up
                    self._ageing.end_round()
                return None
            if lp.needs_rescaling:
                continue

            gap = lp.gap(solution.value, leeway)
            pricing_gap = solution.value - master.scaled.value_of(duals.bound)
            is_nearly_priced = pricing_gap < self._parameters.pricing.early_termination * gap
            columns_can_wait = may_end_early and is_nearly_priced and not is_integer
            if columns_can_wait or not len(new_columns):
                return _Priced(solution, new_columns)
            self._ageing.make_room()
            master.add_columns(new_columns)

    def branch(self, node: TreeNode, solution: LpSolution) -> None:
        gap = max(self.lp.gap(solution.value), 1.0)
        basis = self.lp.master.basis()
        candidate = self._branching.choose(solution, gap)
        if candidate:
            node.split(candidate.decision, ParentLp(basis, gap, candidate.fraction))
        else:  # with every arc fixed, the node holds one walk at most, and its costs are its bound
            self._incumbent.offer(heaviest_walk(self.lp.master.domain.arcs.astype(float)))
            node.raise_bound(self.lp.bound_by_costs_alone())

    def _separate(
        self, solution: LpSolution, values_by_round: list[float], gap: float, *, is_root: bool
    ) -> list[CutRow]:
        """Return this round's cuts. After tailing off, the root gets one last, thorough round."""
        parameters = self._parameters.cuts
        window = parameters.root_window if is_root else parameters.tree_window
        at_root = parameters.levels_min_gain if self._has_levels else parameters.root_min_gain
        min_gain = (at_root if is_root else parameters.tree_min_gain) * gap
        tails_off = has_tailed_off(values_by_round, window, min_gain)
        is_spent = tails_off and has_tailed_off(values_by_round[:-1], window, min_gain)
        support = solution.support
        cuts = []
        if not solution.is_artificial:
            if not tails_off:
                cuts = self._separator.separate(support, is_thorough=False)
            if is_root and not cuts and not is_spent:
                cuts = self._separator.separate(support, is_thorough=True)
        if support.is_integer and not cuts:
            cuts = self._separator.enforce_feasibility(support)
        return cuts
