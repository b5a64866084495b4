"""The public `solve` and `tour` pick a solver by the instance's loading rule and its limits.

Each solver is imported only when it is called, so one rule never pays for another's.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.base.settings import MAX_SOLVE_REQUESTS, MAX_STACKS_REQUESTS
from tsppdl.base.text import FilePath
from tsppdl.checking.untimed import is_made_without_times, lateness, without_times
from tsppdl.problem.instance import (
    Instance,
    Node,
    require_instance,
    require_one_stack,
    require_solvable,
)
from tsppdl.problem.result import Progress, Result, as_log, read_log


def solve(
    instance: Instance,
    *,
    method: str = "nesting",
    time_limit: float | None = None,
    start: Result | Iterable[Node] | None = None,
    progress: Progress | None = None,
    certificate: bool = True,
    threads: int = 1,
    gap: float | None = None,
    checkpoint: FilePath | None = None,
    memory_limit: int | None = None,
    strategy: str | Mapping[str, Any] | None = None,
) -> Result:
    """Find an optimal tour, with a proof that `check` verifies.

    One stack with at most one capacity and no deadlines is solved by branch-cut-and-price, and
    every other problem by a dynamic programme.

    Args:
        instance: The problem.
        method: For one stack: `"nesting"`, or `"arc"` or `"lazy-lifo"` on the paper's weaker model.
            Those two leave any times out, with a notice.
        time_limit: Wall-clock seconds, after which the best tour and bound are returned. Ctrl-C
            does the same, and so does a failure of HiGHS or a lack of memory, with a notice.
        start: A `Result` or a list of nodes, to start from in place of the heuristic's tour.
            One that is feasible but for its times is left out, with a notice.
        progress: Called from the caller's thread with the seconds and the two bounds: when one has
            moved, at most twenty times a second, and otherwise once a second.
        certificate: Whether the result carries the proof of its bound.
        threads: The number of threads. With one, and no time limit, a search repeats exactly.
        gap: Stop once the certified bound is within this many percent of the tour's length.
        checkpoint: A file in which to keep the latest result. If it exists, it is verified, and
            the search resumes from it. The result's times then include the earlier runs, and
            `time_limit` is for this run alone. One made without the times resumes without them.
        memory_limit: For other rules than one stack: the megabytes that the dynamic programme's
            states may take. The default is 6000.
        strategy: For the method `"arc"`: a strategy as `bound` takes it, which then finds and
            chooses the cuts at every node of the tree.

    Returns:
        A result that is `optimal`; `infeasible` if there is no tour; or `time_limit` if the search
        ended early, with a tour if one was found. `details["certified"]` says whether its
        certificate proves the first two. `details["stopped_by"]` says why it ended early:
        `"time_limit"`, `"gap"`, `"interrupt"`, `"failure"`, `"size_limit"` or `"precision"`. It is
        None if it did not.

    Raises:
        InputError: An argument is wrong, the start is infeasible, the instance is too large, or
            the checkpoint is damaged, in use or of another search.
    """
    require_instance(instance)
    instance = as_solved(instance, method, strategy, checkpoint)
    first: Any = start
    if start is not None and instance.has_deadlines:
        first = as_log(start)
        if fault := lateness(instance, first):
            first = None
            remark = notice(
                f"the start is left out, as it misses its times: {fault}", instance.name
            )
            instance = instance.noting([remark])
            announce([remark])
    arguments: dict[str, Any] = {
        "time_limit": time_limit,
        "start": first,
        "progress": progress,
        "certificate": certificate,
        "threads": threads,
        "gap": gap,
        "checkpoint": checkpoint,
    }
    require_solve_takes(instance)
    search = _methods_for(instance).exact
    result = search(instance, method, strategy, memory_limit, **arguments)
    announce(result.notices[len(instance.notices) :])
    return result


def tour(
    instance: Instance,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    threads: int = 1,
) -> Result:
    """Find a short tour by the heuristic. Ctrl-C or a lack of memory returns the best so far.

    The search ends at the first of its two budgets, and after a number of iterations that suits
    the size if it has neither. With no time limit it repeats exactly.

    Args:
        instance: The problem.
        seed: The seed of the search's random numbers.
        iterations: How many steps to take.
        time_limit: Wall-clock seconds to search for.
        progress: Called a few times a second with the seconds, None and the best length.
        threads: The number of threads, which changes the time of the iterations but not the tour.

    Returns:
        A result that is `feasible`, or `not_found` if each tour that the search saw has an arc
        that cannot be driven. That does not prove that there is none. Its `details["stopped_by"]`
        is `time_limit`, `interrupt` or `failure`, or None if the search did all its iterations.
        With several stacks, each stop of `details["route"]` has its `stack`.

    Raises:
        InputError: An argument is wrong, or the instance is too large.
    """
    require_instance(instance)
    arguments: dict[str, Any] = {
        "seed": seed,
        "iterations": iterations,
        "time_limit": time_limit,
        "progress": progress,
        "threads": threads,
    }
    result = _methods_for(instance).heuristic(instance, **arguments)
    announce(result.notices[len(instance.notices) :])
    return result


def as_solved(
    instance: Instance, method: str, strategy: object, checkpoint: FilePath | None
) -> Instance:
    """Return the instance, without its times if this search cannot keep them, with a notice."""
    if not instance.has_deadlines:
        return instance
    untimed = instance
    if method != "nesting" or strategy is not None:
        what = "a strategy" if method == "nesting" else f"the method {method!r}"
        untimed = without_times(instance, f"{what} does not know about time")
    elif isinstance(checkpoint, str | PathLike) and Path(checkpoint).is_file():
        with suppress(InputError):  # the search reports a damaged checkpoint
            if is_made_without_times(instance, read_log(checkpoint)):
                reason = "it was made without the times, and is resumed as it was made"
                untimed = without_times(instance, reason, checkpoint)
    announce(untimed.notices[len(instance.notices) :])
    return untimed


def require_solve_takes(instance: Instance) -> None:
    """Refuse an instance that `solve` does not take under its loading rule."""
    require_solvable(instance, "`solve`", _methods_for(instance).most_exact_requests)


def _branch_and_price(
    instance: Instance, method: str, strategy: Any, memory_limit: int | None, **arguments: Any
) -> Result:
    if memory_limit is not None:
        raise InputError("a memory limit is for several stacks, or for no loading rule")
    from tsppdl.cuts.strategies.strategy import resolve_strategy
    from tsppdl.solver.branch_and_price.parameters import parameters_for
    from tsppdl.solver.branch_and_price.solve import solve_with

    settings = None if strategy is None else resolve_strategy(strategy)
    parameters = parameters_for(instance)
    return solve_with(instance, parameters, method=method, strategy=settings, **arguments)


def _dynamic_programme(
    instance: Instance, method: str, strategy: Any, memory_limit: int | None, **arguments: Any
) -> Result:
    if method != "nesting":
        _refuse_for_programme(instance, "the choice of a method")
    if strategy is not None:
        _refuse_for_programme(instance, "a strategy")
    from tsppdl.solver.dynamic_programming.solve import solve_by_sweeps

    if instance.rule.nests:
        from tsppdl.solver.one_stack_bound import kernels_for_one_stack, one_stack_bound

        arguments |= {
            "other_bound": one_stack_bound,
            "other_kernels": kernels_for_one_stack(instance),
        }
    return solve_by_sweeps(instance, memory_limit, **arguments)


def _refuse_for_programme(instance: Instance, what: str) -> None:
    require_one_stack(instance, what)
    raise InputError(
        f"{what} is for one capacity, and {instance.name} has two; --stack-capacity none lifts "
        "the second"
    )


def _memetic_algorithm(instance: Instance, **arguments: Any) -> Result:
    from tsppdl.solver.heuristics.memetic.parameters import parameters_for
    from tsppdl.solver.heuristics.memetic.search import search_with

    return search_with(instance, parameters_for(instance), **arguments)


def _annealing(instance: Instance, **arguments: Any) -> Result:
    from tsppdl.solver.heuristics.annealing.search import anneal_with

    return anneal_with(instance, **arguments)


class _Methods(NamedTuple):
    exact: Callable[..., Result]
    most_exact_requests: int
    heuristic: Callable[..., Result]


def _methods_for(instance: Instance) -> _Methods:
    if instance.rule.nests and not instance.has_side_constraints:
        return _Methods(_branch_and_price, MAX_SOLVE_REQUESTS, _memetic_algorithm)
    is_large = instance.rule.nests or instance.has_deadlines
    most_requests = MAX_SOLVE_REQUESTS if is_large else MAX_STACKS_REQUESTS
    return _Methods(_dynamic_programme, most_requests, _annealing)
