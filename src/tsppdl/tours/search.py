"""The heuristic's entry point."""

import math
from functools import cache

import numba
import numpy as np

from tsppdl.base.arguments import require_progress, thread_count, whole_number
from tsppdl.base.clock import Clock, finite_seconds
from tsppdl.base.errors import InputError
from tsppdl.problem.instance import MAX_REQUESTS, Instance, require_instance
from tsppdl.problem.tour import tour_length
from tsppdl.provenance import provenance
from tsppdl.result import Progress, Result, make_result
from tsppdl.tours.crew import Crew
from tsppdl.tours.landscape import Landscape
from tsppdl.tours.moves.crossover import find_homes
from tsppdl.tours.population import Population, one_by_one, successors_of
from tsppdl.tours.schedule import default_iterations, spend

PROGRESS_SECONDS = 0.25


def tour(
    instance: Instance,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
    threads: int = 1,
) -> Result:
    """A short tour, by the heuristic. Ctrl-C returns the best one so far.

    The search ends at the first of its two budgets, and after a number of iterations that suits
    the size if it has neither. With no time limit it repeats exactly.

    Args:
        instance: The problem.
        seed: Of the search's random numbers.
        iterations: How many steps to take.
        time_limit: Wall-clock seconds to search for.
        progress: Called a few times a second with the seconds, None and the best length.
        threads: How many to search with. They change the time that iterations take, not the tour.

    Returns:
        A result that is `feasible`, or `not_found` if each tour that the search saw has an arc
        that cannot be driven. That does not prove that there is none.

    Raises:
        InputError: An argument is wrong, or the instance is too large.
    """
    seed, iterations, time_limit = _settle_arguments(instance, seed, iterations, time_limit)
    require_progress(progress)
    threads = thread_count(threads)
    warm_up()
    clock = Clock(time_limit)
    population, done, interrupted, report_at = None, 0, False, 0.0
    try:
        with Crew(threads) as crew:
            population = Population(Landscape(instance), seed, crew)
            for done in spend(population, iterations, clock):  # noqa: B007
                if progress is not None and (seconds := clock.wall_seconds) >= report_at:
                    length = tour_length(instance, population.best_tour)
                    progress(seconds, None, length if length < math.inf else None)
                    report_at = seconds + PROGRESS_SECONDS
    except KeyboardInterrupt:
        interrupted = True
    best = one_by_one(instance.n) if population is None else population.best_tour
    found = tour_length(instance, best) < math.inf
    return make_result(
        "tour",
        instance,
        status="feasible" if found else "not_found",
        cpu_seconds=clock.cpu_seconds,
        wall_seconds=clock.wall_seconds,
        tour=best if found else None,
        details={"iterations": done, "interrupted": interrupted},
        parameters={
            "seed": seed,
            "iterations": iterations,
            "time_limit": time_limit,
            "threads": threads,
        },
        provenance=provenance(__name__, {"numba": numba.__version__, "numpy": np.__version__}),
    )


@cache
def warm_up(*, adopting: bool = False) -> None:
    """Compile the kernels, or load them from the disk cache."""
    instance = Instance("warm-up", np.ones((6, 6)), (1, 2, 3, 4, 5, 1))
    population = Population(Landscape(instance), 0, Crew(1))
    population.found(1)
    population.anneal([(0, 1)], 0.0, 0.0)
    population.breed([(0, 1)], 0.0)
    if adopting:
        population.adopt(arcs := successors_of(one_by_one(2)))
        find_homes(arcs, np.empty(len(arcs), np.intp))


def _settle_arguments(
    instance: Instance, seed: object, iterations: object, time_limit: object
) -> tuple[int, int | None, float | None]:
    """Check the arguments, and return them as plain numbers with the default effort filled in."""
    require_instance(instance)
    if not 1 <= instance.n <= MAX_REQUESTS:
        raise InputError(
            f"the heuristic takes 1 to {MAX_REQUESTS} requests, "
            f"and {instance.name} has {instance.n}"
        )
    seconds = finite_seconds(time_limit)
    if iterations is None and seconds is None:
        iterations = default_iterations(instance.n)
    return (
        whole_number("the seed", seed, 0),
        None if iterations is None else whole_number("the number of iterations", iterations, 1),
        seconds,
    )
