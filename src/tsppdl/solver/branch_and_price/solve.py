"""This entry point finds a certified optimum, or the best tour and bound that the time allows."""

import gc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.base.settings import MAX_SOLVE_REQUESTS, METHODS
from tsppdl.cuts.strategies.strategy import Strategy, require_fit_for_tree
from tsppdl.problem.instance import Instance, require_one_stack, require_solvable
from tsppdl.problem.result import Result
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.certificate import tree_bound, write_certificate
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.resumption import resume
from tsppdl.solver.branch_and_price.separation.families import counted_families
from tsppdl.solver.branch_and_price.tree.primal_heuristics import uses_primal_heuristics
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree
from tsppdl.solver.branch_and_price.tree.steering import Steering
from tsppdl.solver.branch_and_price.tree.tree_search import TreeSearch
from tsppdl.solver.branch_and_price.warm_up import needed_kernels
from tsppdl.solver.core.exact_search import Certificate, ExactSearch, Outset
from tsppdl.solver.core.options import SolveOptions
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.supervision import solve_exactly
from tsppdl.solver.heuristics.fewer_stops import with_fewer_stops


def solve_with(
    instance: Instance,
    parameters: SearchParameters,
    *,
    method: str = "nesting",
    strategy: Strategy | None = None,
    start_clock: Callable[[float | None], Clock] | None = None,
    **arguments: Any,
) -> Result:
    """Run `tsppdl.solve` for one stack, with parameters that are not part of the public API.

    `start_clock` makes the search's clock from its time limit, in place of an ordinary one.
    """
    _check_arguments(instance, method, strategy)
    if strategy and strategy.purge_after:
        ageing = replace(parameters.ageing, cut_age_limit=strategy.purge_after - 1)
        parameters = replace(parameters, ageing=ageing)
    options = SolveOptions(**arguments)
    has_start = options.start is not None
    kernels = needed_kernels(
        with_capacity=instance.units.binds,
        with_heuristics=uses_primal_heuristics(instance.n, parameters.primal, has_start=has_start),
    )

    def new_search(outset: Outset) -> ExactSearch:
        clock = start_clock(options.time_limit) if start_clock else None
        return _BranchCutAndPrice(outset, parameters, method, strategy, clock)

    return solve_exactly(instance, options, method, kernels, new_search)


def tree_costs(instance: Instance, tour: Tour | None) -> ScaledCosts:
    """Return the costs as the certificate of a tree defines them."""
    arcs = instance.rule.usable_arcs() & np.isfinite(instance.cost)
    return ScaledCosts(instance, arcs, tour, is_reduced=True)


class _BranchCutAndPrice(ExactSearch):
    def __init__(
        self,
        outset: Outset,
        parameters: SearchParameters,
        method: str,
        strategy: Strategy | None,
        clock: Clock | None,
    ) -> None:
        of_strategy = strategy.logged() if strategy else {}
        logged = {"method": method, **outset.options.logged(), **of_strategy}
        super().__init__(outset, logged, tree_costs, clock)
        self._steering = Steering(strategy) if strategy else None
        self._families = [*counted_families(method), *(strategy.classes if strategy else ())]
        has_start = outset.start is not None
        self._trees = TreeSearch(
            self.state, method, parameters, has_start=has_start, steering=self._steering
        )
        if outset.earlier:
            resume(self._trees, self.state, outset.earlier)

    def _search(self) -> None:
        self._trees.run(self._options.threads)

    def _conclude(self) -> None:
        state = self.state
        incumbent = state.incumbent
        for tree in self._trees.trees:
            tree.release_lps()
        if state.stop.reason == "failure":
            gc.collect()  # HiGHS's objects are in cycles, and hold most of the memory
        if incumbent.tour is not None:
            polished = with_fewer_stops(state.instance, incumbent.tour)
            incumbent.offer(polished)  # if it is shorter, the length and the cutoff must follow
            incumbent.tour = polished
        state.global_bound.raise_to(tree_bound(self._best_tree().root))
        if state.global_bound.value >= incumbent.cutoff:
            state.global_bound.close()

    def _certificate(self, *, is_resumable: bool) -> Certificate:
        tree = self._best_tree()
        cutoff = self.state.incumbent.cutoff
        certificate = write_certificate(tree.root, tree.contexts, cutoff, is_resumable=is_resumable)
        if is_resumable and not self._is_closed:
            return certificate._replace(learnt=self._trees.learnt(tree))
        return certificate

    def _counts(self) -> dict[str, Any]:
        statistics = self.state.statistics
        return {
            "nodes": statistics.nodes,
            "cuts": {name: statistics.cuts[name] for name in self._families},
            **(self._steering.counts() if self._steering else {}),
        }

    def _best_tree(self) -> SearchTree:
        return max(self._trees.trees, key=lambda tree: tree_bound(tree.root))


def _check_arguments(instance: Instance, method: str, strategy: Strategy | None) -> None:
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {shown(method)}")
    if strategy and method != "arc":
        raise InputError(f"a strategy steers only the method arc, and the method is {method}")
    if strategy:
        require_fit_for_tree(strategy)
    require_one_stack(instance, "branch-cut-and-price")
    require_solvable(instance, "`solve`", MAX_SOLVE_REQUESTS)
