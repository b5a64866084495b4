"""This module holds the main loop of branch-cut-and-price."""

import math
from collections.abc import Mapping
from typing import Any

from tsppdl.base.thread_pool import ThreadPool
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.levels import level_sequence
from tsppdl.solver.branch_and_price.models.arc_model import ArcModel
from tsppdl.solver.branch_and_price.models.nesting_model import NestingModel
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.branch_and_price.separation.cut_pool import CutPool
from tsppdl.solver.branch_and_price.tree.node_processor import SharedParts
from tsppdl.solver.branch_and_price.tree.primal_heuristics import (
    PrimalHeuristics,
    uses_primal_heuristics,
)
from tsppdl.solver.branch_and_price.tree.pseudocosts import Pseudocosts
from tsppdl.solver.branch_and_price.tree.refinement import Refinement
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree
from tsppdl.solver.branch_and_price.tree.steering import Steering
from tsppdl.solver.branch_and_price.tree.stored_bases import StoredBases, bases_to_log
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.core.search_state import SearchState
from tsppdl.solver.core.subset_programme import optimal_tour


class TreeSearch:
    """The search grows one tree, or with a capacity, trees of ever finer load levels in turns."""

    def __init__(
        self,
        state: SearchState,
        method: str,
        parameters: SearchParameters,
        *,
        has_start: bool,
        steering: Steering | None,
    ) -> None:
        self._steering = steering
        self._state = state
        self._has_start = has_start
        self._heuristics: PrimalHeuristics | None = None
        self._method = method
        self._is_nesting = method == "nesting"
        self._parameters = parameters
        self._clusters = Clusters(state.instance, parameters.metric_cuts.most_clusters)
        levels = (
            level_sequence(state.instance.units, parameters.levels) if self._is_nesting else [0]
        )
        self._refinement = Refinement(state, levels, self._new_tree, parameters.levels)

    @property
    def trees(self) -> list[SearchTree]:
        return [contender.tree for contender in self._refinement.contenders]

    def learnt(self, kept: SearchTree) -> dict[str, Any]:
        """Return the hints that a checkpoint keeps beside that tree. They prove nothing."""
        return {
            "bases": bases_to_log(kept.root, self._state.incumbent) if self._is_nesting else {},
            "pseudocosts": kept.pseudocosts.to_log(),
            "refinement": self._refinement.to_log(kept),
            "heuristics": self._heuristics.to_log() if self._heuristics else None,
        }

    def stored_bases(self, contexts: Contexts, learnt: Mapping[str, Any]) -> StoredBases:
        logged = learnt.get("bases", {}) if self._is_nesting else {}
        return StoredBases(logged, contexts, self._state.incumbent)

    def resume(self, contexts: Contexts, root: TreeNode, learnt: Mapping[str, Any]) -> None:
        """Restore a checkpoint's tree and what was learnt with it. Call this before `run`."""
        tree = self._tree_over(contexts, root)
        tree.pseudocosts.resume(learnt.get("pseudocosts", ()))
        self._refinement.resume(tree, learnt.get("refinement", {}))
        if learnt.get("heuristics") and (heuristics := self._primal_heuristics()):
            heuristics.resume(learnt["heuristics"], seed=self._state.statistics.nodes)

    def run(self, threads: int) -> None:
        """Search until no better tour is left, or the stop signal is given."""
        state = self._state
        with ThreadPool(threads) as pool:
            heuristics = self._primal_heuristics()
            if not self._has_start and state.global_bound.value < state.incumbent.cutoff:
                self._find_first_tour(pool, heuristics)
            if state.instance.units.binds:
                self._grow_in_turns(pool, heuristics)
            else:
                [tree] = self.trees
                tree.grow(pool, math.inf, heuristics.run_if_due if heuristics else None)

    def _find_first_tour(self, pool: ThreadPool, heuristics: PrimalHeuristics | None) -> None:
        if heuristics is None:
            instance = self._state.instance
            _, tour = optimal_tour(instance.cost, instance.units)
            if tour:
                self._state.incumbent.offer(tour)
        elif not heuristics.has_run_memetic:
            heuristics.run_memetic(pool)

    def _primal_heuristics(self) -> PrimalHeuristics | None:
        """Return the heuristics, if used. They are made on demand, as memory may be short."""
        state = self._state
        parameters = self._parameters.primal
        is_used = uses_primal_heuristics(state.instance.n, parameters, has_start=self._has_start)
        if is_used and self._heuristics is None:
            self._heuristics = PrimalHeuristics(state, parameters, dives=self._is_nesting)
        return self._heuristics

    def _grow_in_turns(self, pool: ThreadPool, heuristics: PrimalHeuristics | None) -> None:
        """Grow the trees in turns. Run the heuristic first, so that no root has a poor tour."""
        state = self._state
        while not state.global_bound.is_closed:
            state.stop.check()
            turn = self._refinement.next_turn()
            if heuristics:
                heuristics.keep_up_with(self._refinement.work + turn.expected_work, pool)
            turn.contender.tree.grow(pool, turn.until_work)
            turn.contender.end_turn()

    def _new_tree(self, levels: int) -> SearchTree:
        return self._tree_over(Contexts(self._state.instance.units, levels))

    def _tree_over(self, contexts: Contexts, root: TreeNode | None = None) -> SearchTree:
        parameters = self._parameters
        model = (NestingModel if self._is_nesting else ArcModel)(contexts, parameters.pricing)
        shared = SharedParts(
            state=self._state,
            method=self._method,
            model=model,
            clusters=self._clusters,
            cut_pool=CutPool(contexts, parameters.cuts.pool_size),
            pseudocosts=Pseudocosts(),
            parameters=parameters,
            steering=self._steering,
        )
        return SearchTree(shared, root)
