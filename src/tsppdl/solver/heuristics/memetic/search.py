"""This is the entry point of the heuristic for one stack."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_one_stack, require_solvable
from tsppdl.problem.result import Result
from tsppdl.problem.tour import Tour, one_by_one
from tsppdl.solver.core.subset_programme import warm_up_dynamic_programme
from tsppdl.solver.heuristics.memetic.algorithm import evolve
from tsppdl.solver.heuristics.memetic.parameters import HeuristicParameters
from tsppdl.solver.heuristics.memetic.population import Allotment, Population
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace
from tsppdl.solver.heuristics.memetic.successors import successors_of
from tsppdl.solver.heuristics.run import TourOptions, run_heuristic


def default_iterations(n: int) -> int:
    """Return the iterations for n requests when the caller sets no budget."""
    return min(400 * n * n, 10_000 * n, 1_000_000, 500_000_000 // n)


def search_with(instance: Instance, parameters: HeuristicParameters, **arguments: Any) -> Result:
    """Run `tsppdl.tour` with these parameters, as for an ablation. The result omits them."""
    require_one_stack(instance, "the memetic algorithm")
    require_solvable(instance, "`tour`", MAX_REQUESTS)
    options = TourOptions(**arguments)
    warm_up()
    new = partial(_MemeticAlgorithm, instance, parameters)
    return run_heuristic(instance, new, options, default_iterations(instance.n), __name__)


class _MemeticAlgorithm:
    best_stacks = ()

    def __init__(
        self, instance: Instance, parameters: HeuristicParameters, seed: int, pool: ThreadPool
    ) -> None:
        self._population = Population(SearchSpace(instance, parameters), seed, pool)

    @property
    def best_tour(self) -> Tour:
        return self._population.best_tour

    def search(self, iterations: int | None, clock: Clock) -> Iterator[int]:
        return evolve(self._population, iterations, clock)


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the disk cache."""
    _tiny_population()
    warm_up_dynamic_programme()


def warm_up_with_adoption() -> None:
    """Compile or load the population's kernels, with those of `adopt`, which only `solve` needs."""
    _tiny_population().adopt(successors_of(one_by_one(2)))


def _tiny_population() -> Population:
    instance = Instance("warm-up", np.ones((6, 6)), (1, 2, 3, 4, 5, 1), loads=(1, 1), capacity=1)
    population = Population(SearchSpace(instance), 0, ThreadPool(1))
    population.initialise(1)
    population.anneal([Allotment(member=0, iterations=1)], 0.0, 0.0)
    population.recombine_all(1, 0.0)
    return population
