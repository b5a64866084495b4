"""This is the entry point of the heuristic for every problem but one stack with one capacity."""

from functools import cache, partial
from typing import Any

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_solvable
from tsppdl.problem.result import Result
from tsppdl.problem.times import Times
from tsppdl.solver.heuristics.annealing.algorithm import PopulationAnnealing
from tsppdl.solver.heuristics.run import TourOptions, run_heuristic

_TIMED_SLOWDOWN = 4


def default_iterations(instance: Instance) -> int:
    """Return the iterations when the caller sets no budget."""
    n = instance.n
    iterations = min(200 * n * n, 500_000, 100_000_000 // n)
    return iterations // _TIMED_SLOWDOWN if instance.has_deadlines else iterations


def anneal_with(instance: Instance, **arguments: Any) -> Result:
    """Run `tsppdl.tour` by population annealing."""
    require_solvable(instance, "`tour`", MAX_REQUESTS)
    options = TourOptions(**arguments)
    warm_up(instance.has_deadlines)
    new = partial(PopulationAnnealing, instance)
    return run_heuristic(instance, new, options, default_iterations(instance), __name__)


@cache
def warm_up(is_timed: bool) -> None:
    """Compile the kernels, or load them from the disk cache."""
    list(PopulationAnnealing(tiny_instance(is_timed=is_timed), 0, ThreadPool(1)).search(1, Clock()))


def tiny_instance(*, is_timed: bool) -> Instance:
    cost = np.ones((6, 6))
    times = Times(np.zeros(6), np.full(6, 9.0), np.zeros(6), cost) if is_timed else None
    return Instance("warm-up", cost, (1, 2, 3, 4, 5, 1), stacks=2, times=times)
