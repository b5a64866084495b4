"""Branch-cut-and-price bounds a single stack's tours far better than the LP over arcs does.

It knows nothing of times or of a second capacity. So it solves the instance without them, and its
tour is optimal here too if it happens to keep them.
"""

from typing import Any

from tsppdl.base.compiling.precompilation import Kernels
from tsppdl.checking.check import check
from tsppdl.checking.tree.warm_up import warm_up as warm_up_checker
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import loaded_tour
from tsppdl.solver.branch_and_price.parameters import parameters_for
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.branch_and_price.warm_up import needed_kernels
from tsppdl.solver.core.exact_search import Certificate
from tsppdl.solver.core.search_state import SearchState


def kernels_for_one_stack(instance: Instance) -> list[Kernels]:
    groups = needed_kernels(with_capacity=instance.units.binds, with_heuristics=True)
    return [*groups, Kernels(warm_up_checker, seconds=3)]


def one_stack_bound(state: SearchState, seconds: float | None, threads: int) -> Certificate | None:
    """Solve without the side constraints, offer the tour, and return the proof of the bound."""
    relaxed = state.instance.without_side_constraints()

    def watch(seconds: float, lower: float | None, upper: float | None) -> None:
        is_useless = upper is not None and upper < state.global_bound.value
        is_enough = lower is not None and lower >= state.target_bound
        if state.stop.reason or is_useless or is_enough:
            raise KeyboardInterrupt  # on which that search returns what it has

    limits: dict[str, Any] = {"time_limit": seconds, "threads": threads, "progress": watch}
    result = solve_with(relaxed, parameters_for(relaxed), method="nesting", **limits)
    if result.tour:
        state.incumbent.offer(loaded_tour(relaxed, result.to_dict()).vertices)
    if result.lower_bound is not None and result.lower_bound <= state.global_bound.value:
        return None
    verdict = check(relaxed, result)
    bound = state.incumbent.cutoff if verdict.infeasible else verdict.certified_bound
    return None if bound is None else Certificate(result.details["certificate"], bound)
