"""This is the entry point of the heuristic for several stacks or no loading rule."""

from functools import cache, partial
from typing import Any

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_solvable
from tsppdl.problem.result import Result
from tsppdl.solver.heuristics.annealing.algorithm import PopulationAnnealing
from tsppdl.solver.heuristics.run import TourOptions, run_heuristic


def default_iterations(n: int) -> int:
    """Return the iterations for n requests when the caller sets no budget."""
    return min(200 * n * n, 500_000, 100_000_000 // n)


def anneal_with(instance: Instance, **arguments: Any) -> Result:
    """Run `tsppdl.tour` by population annealing. An ablation can pass other `parameters`."""
    require_solvable(instance, "`tour`", MAX_REQUESTS)
    options = TourOptions(**arguments)
    warm_up()
    new = partial(PopulationAnnealing, instance)
    return run_heuristic(instance, new, options, default_iterations(instance.n), __name__)


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the disk cache."""
    instance = Instance("warm-up", np.ones((6, 6)), (1, 2, 3, 4, 5, 1), stacks=2)
    list(PopulationAnnealing(instance, 0, ThreadPool(1)).search(1, Clock()))
