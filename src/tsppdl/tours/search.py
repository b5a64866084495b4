"""The heuristic's entry point, for one stack."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_one_stack
from tsppdl.problem.tour import Tour, one_by_one
from tsppdl.result import Result
from tsppdl.tours.budget import default_iterations
from tsppdl.tours.dynamic_programme import warm_up_dynamic_programme
from tsppdl.tours.heuristic_run import TourOptions, run_heuristic
from tsppdl.tours.memetic import evolve
from tsppdl.tours.parameters import HeuristicParameters
from tsppdl.tours.population import Allotment, Population
from tsppdl.tours.search_space import SearchSpace
from tsppdl.tours.successors import successors_of


def search_with(instance: Instance, parameters: HeuristicParameters, **arguments: Any) -> Result:
    """`tsppdl.tour` with other parameters, for an ablation. The result does not record them."""
    require_one_stack(instance, "the memetic algorithm")
    if not 1 <= instance.n <= MAX_REQUESTS:
        raise InputError(
            f"the heuristic takes 1 to {MAX_REQUESTS} requests, "
            f"and {instance.name} has {instance.n}"
        )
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
    """Only `solve` needs that."""
    _tiny_population().adopt(successors_of(one_by_one(2)))


def _tiny_population() -> Population:
    instance = Instance("warm-up", np.ones((6, 6)), (1, 2, 3, 4, 5, 1), loads=(1, 1), capacity=1)
    population = Population(SearchSpace(instance), 0, ThreadPool(1))
    population.initialise(1)
    population.anneal([Allotment(member=0, iterations=1)], 0.0, 0.0)
    population.recombine_all(1, 0.0)
    return population
