"""The entry point: a certified optimum, or the best tour and bound that the time allows."""

import gc
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tsppdl.base.arguments import shown
from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.base.memory_reserve import memory_reserve
from tsppdl.base.precompilation import precompile
from tsppdl.cuts.strategies.strategy import Strategy, require_fit_for_tree
from tsppdl.exact.certificate import tree_bound, write_certificate
from tsppdl.exact.parameters import SearchParameters
from tsppdl.exact.resumption import resume
from tsppdl.exact.separation.families import counted_families
from tsppdl.exact.state.incumbent import Incumbent
from tsppdl.exact.state.search_state import SearchState
from tsppdl.exact.tree.primal_heuristics import uses_primal_heuristics
from tsppdl.exact.tree.search_tree import SearchTree
from tsppdl.exact.tree.steering import Steering
from tsppdl.exact.tree.tree_search import TreeSearch
from tsppdl.exact.warm_up import needed_kernels
from tsppdl.problem.instance import Instance, require_costs, require_one_stack
from tsppdl.problem.tour import Tour, one_by_one, tour_length
from tsppdl.result import Result
from tsppdl.searching.checkpoint import Earlier, opened
from tsppdl.searching.exact_search import ExactSearch
from tsppdl.searching.options import SolveOptions
from tsppdl.searching.supervision import supervise
from tsppdl.settings import MAX_SOLVE_REQUESTS, METHODS
from tsppdl.tours.fewer_stops import with_fewer_stops


def solve_with(
    instance: Instance,
    parameters: SearchParameters,
    *,
    method: str = "nesting",
    strategy: Strategy | None = None,
    start_clock: Callable[[float | None], Clock] | None = None,
    **arguments: Any,
) -> Result:
    """`tsppdl.solve` for one stack. The parameters are not part of the public API.

    `start_clock` makes the search's clock from its time limit, in place of an ordinary one.
    """
    _check_arguments(instance, method, strategy)
    if strategy and strategy.purge_after:
        ageing = replace(parameters.ageing, cut_age_limit=strategy.purge_after - 1)
        parameters = replace(parameters, ageing=ageing)
    options = SolveOptions(**arguments)
    start = options.start_tour(instance)
    with opened(options.checkpoint, instance, method) as checkpoint:
        with_heuristics = uses_primal_heuristics(
            instance.n, parameters.primal, has_start=start is not None
        )
        with_capacity = instance.units.binds
        precompile(needed_kernels(with_capacity=with_capacity, with_heuristics=with_heuristics))
        first_tour = start.vertices if start else one_by_one(instance.n)
        earlier = checkpoint.earlier if checkpoint else None
        clock = start_clock(options.time_limit) if start_clock else None
        search = _BranchCutAndPrice(
            instance, parameters, method, strategy, options, first_tour, earlier, clock
        )
        return supervise(search, options.progress, checkpoint)


class _BranchCutAndPrice(ExactSearch):
    state: SearchState

    def __init__(
        self,
        instance: Instance,
        parameters: SearchParameters,
        method: str,
        strategy: Strategy | None,
        options: SolveOptions,
        first_tour: Tour,
        earlier: Earlier | None,
        clock: Clock | None,
    ) -> None:
        logged = {"method": method, **options.logged(), **(strategy.logged() if strategy else {})}
        super().__init__(instance, logged, earlier, clock)
        self._steering = Steering(strategy) if strategy else None
        self._method = method
        self._options = options
        self._has_ended = False
        self.state = SearchState(instance, self._clock, first_tour, options.gap or 0)
        if earlier and earlier.tour:
            self.state.incumbent.offer(earlier.tour.vertices)
        has_start = options.start is not None
        self._search = TreeSearch(
            self.state, method, parameters, has_start=has_start, steering=self._steering
        )
        if earlier:
            resume(self._search, self.state, earlier)

    def run(self) -> Result:
        state = self.state
        bound = state.global_bound
        with memory_reserve():
            self._search.run(self._options.threads)
        if state.stop.reason == "failure":
            gc.collect()  # HiGHS's objects are in cycles, and hold most of the memory
        _prefer_fewer_stops(state.instance, state.incumbent)
        tree = self._best_tree()
        bound.raise_to(tree_bound(tree.root))
        if bound.value >= state.incumbent.cutoff:
            bound.close()
        state.trace_bounds()
        self._has_ended = True
        if not self._options.certificate:
            tour = state.incumbent.tour
            no_proof = {"certified": False}
            return self._result(tour, state.bounds.lower, no_proof, is_closed=bound.is_closed)
        return self._certified_result(tree, is_resumable=False)

    def snapshot(self) -> Result:
        return self._certified_result(self._best_tree(), is_resumable=True)

    def _best_tree(self) -> SearchTree:
        return max(self._search.trees, key=lambda tree: tree_bound(tree.root))

    def _certified_result(self, tree: SearchTree, *, is_resumable: bool) -> Result:
        incumbent = self.state.incumbent
        is_closed = self._has_ended and self.state.global_bound.is_closed
        certificate = write_certificate(
            tree.root, tree.contexts, incumbent.cutoff, is_resumable=is_resumable
        )
        tour = incumbent.tour
        lower_bound: float | None = certificate.bound
        if is_closed:
            lower_bound = self.state.bounds.lower
        elif tour:
            lower_bound = min(certificate.bound, tour_length(self.state.instance, tour))
        fields = {
            "certified": is_closed and incumbent.objective.is_proven_by(certificate.bound, tour),
            "certificate": certificate.content,
        }
        if is_resumable and not is_closed:
            fields["learnt"] = self._search.learnt(tree)
        return self._result(tour, lower_bound, fields, is_closed=is_closed)

    def _result(
        self,
        tour: Tour | None,
        lower_bound: float | None,
        about_proof: Mapping[str, Any],
        *,
        is_closed: bool,
    ) -> Result:
        state = self.state
        statistics = state.statistics
        steering = self._steering
        families = [
            *counted_families(self._method),
            *(steering.strategy.classes if steering else ()),
        ]
        return self._make_result(
            is_closed=is_closed,
            lower_bound=lower_bound,
            tour=tour,
            about_search={
                "nodes": statistics.nodes,
                "root_bound": state.global_bound.at_root,
                "cuts": {name: statistics.cuts[name] for name in families},
                **(steering.counts() if steering else {}),
            },
            about_proof=about_proof,
            notices=[] if is_closed else state.stop.notices(state.instance.name),
        )


def _prefer_fewer_stops(instance: Instance, incumbent: Incumbent) -> None:
    if incumbent.tour is not None:
        polished = with_fewer_stops(instance, incumbent.tour)
        incumbent.offer(polished)  # if it is shorter, the length and the cutoff must follow
        incumbent.tour = polished


def _check_arguments(instance: Instance, method: str, strategy: Strategy | None) -> None:
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {shown(method)}")
    if strategy and method != "arc":
        raise InputError(f"a strategy steers only the method arc, and the method is {method}")
    if strategy:
        require_fit_for_tree(strategy)
    require_one_stack(instance, "branch-cut-and-price")
    if not 1 <= instance.n <= MAX_SOLVE_REQUESTS:
        raise InputError(
            f"the method {method} takes 1 to {MAX_SOLVE_REQUESTS} requests, and {instance.name} "
            f"has {instance.n}: `tour` finds short tours at larger sizes, without a proof"
        )
    require_costs(instance)
