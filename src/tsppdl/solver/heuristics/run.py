"""This module runs either heuristic, from checking its arguments to making its result."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numba
import numpy as np

from tsppdl.base.arguments import require_progress, thread_count, whole_number
from tsppdl.base.clock import Clock, finite_seconds
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import Instance
from tsppdl.problem.provenance import provenance
from tsppdl.problem.result import Progress, Result, make_result
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, on_one_stack, one_by_one, tour_fault, tour_length
from tsppdl.solver.core.unloading_first import unloading_first
from tsppdl.solver.heuristics.fewer_stops import with_fewer_stops

_PROGRESS_SECONDS = 0.25


@dataclass(kw_only=True)
class TourOptions:
    """This class holds and validates the options that `tsppdl.tour` documents."""

    seed: int = 0
    iterations: int | None = None
    time_limit: float | None = None
    progress: Progress | None = None
    threads: int = 1

    def __post_init__(self) -> None:
        self.time_limit = finite_seconds(self.time_limit)
        self.seed = whole_number("the seed", self.seed, 0)
        if self.iterations is not None:
            self.iterations = whole_number("the number of iterations", self.iterations, 1)
        require_progress(self.progress)
        self.threads = thread_count(self.threads)


class Heuristic(Protocol):
    """A heuristic searches within a budget, and keeps its best tour with that tour's stacks."""

    @property
    def best_tour(self) -> Tour: ...

    @property
    def best_stacks(self) -> Stacks: ...

    def search(self, iterations: int | None, clock: Clock) -> Iterator[int]:
        """Search until either budget ends, yielding the iterations done many times a second."""


NewHeuristic = Callable[[int, ThreadPool], Heuristic]
"""Such a function makes a heuristic from a seed and a thread pool."""


class _Outcome(NamedTuple):
    tour: Tour
    stacks: Stacks
    iterations: int
    stopped_by: str | None


def run_heuristic(
    instance: Instance, new: NewHeuristic, options: TourOptions, default: int, module: str
) -> Result:
    """Run a heuristic, for `default` iterations if it has no budget. The result names `module`."""
    if options.iterations is None and options.time_limit is None:
        options.iterations = default
    _ = instance.digest  # it is cached, and takes memory that may be gone after the search
    clock = Clock(options.time_limit)
    outcome = _search(instance, new, options, clock)
    while True:
        try:
            return _result(instance, outcome, options, clock, module)
        except KeyboardInterrupt:  # the search is over, and its tour must not be lost
            continue


def _search(instance: Instance, new: NewHeuristic, options: TourOptions, clock: Clock) -> _Outcome:
    """Search, and return the best tour even after Ctrl-C or a lack of memory, freeing the rest."""
    heuristic = None
    done = 0
    report_at = 0.0
    try:
        with ThreadPool(options.threads) as pool:
            heuristic = new(options.seed, pool)
            for done in heuristic.search(options.iterations, clock):  # noqa: B007
                seconds = clock.wall_seconds
                if options.progress is not None and seconds >= report_at:
                    length = tour_length(instance, heuristic.best_tour)
                    is_late = instance.times and instance.times.first_fault(heuristic.best_tour)
                    options.progress(
                        seconds, None, None if is_late or length == math.inf else length
                    )
                    report_at = seconds + _PROGRESS_SECONDS
        stopped_by = None if done == options.iterations else "time_limit"
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    except MemoryError:
        stopped_by = "failure"
    if heuristic is None:
        return _Outcome(one_by_one(instance.n), on_one_stack(instance), done, stopped_by)
    return _Outcome(heuristic.best_tour, heuristic.best_stacks, done, stopped_by)


def _result(
    instance: Instance, outcome: _Outcome, options: TourOptions, clock: Clock, module: str
) -> Result:
    tour = None if tour_fault(instance, outcome.tour, outcome.stacks) else outcome.tour
    if tour and instance.rule.nests:
        tour = with_fewer_stops(instance, tour)
    if tour:
        tour = unloading_first(instance, tour, outcome.stacks)
    out_of_memory = f"{instance.name}: the search ended early, as memory ran out"
    return make_result(
        "tour",
        instance,
        status="feasible" if tour else "not_found",
        cpu_seconds=clock.cpu_seconds,
        wall_seconds=clock.wall_seconds,
        tour=tour,
        stacks=outcome.stacks,
        details={
            "iterations": outcome.iterations,
            "interrupted": outcome.stopped_by == "interrupt",
            "stopped_by": outcome.stopped_by,
        },
        parameters={
            "seed": options.seed,
            "iterations": options.iterations,
            "time_limit": options.time_limit,
            "threads": options.threads,
        },
        provenance=provenance(module, {"numba": numba.__version__, "numpy": np.__version__}),
        notices=[out_of_memory] if outcome.stopped_by == "failure" else [],
    )
