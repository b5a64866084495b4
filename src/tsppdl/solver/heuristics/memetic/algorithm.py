"""The memetic algorithm builds a population, anneals each member, and then recombines them."""

import math
from collections.abc import Iterator

from tsppdl.base.clock import Clock
from tsppdl.solver.heuristics.budget import Budget
from tsppdl.solver.heuristics.memetic.parameters import PopulationParameters
from tsppdl.solver.heuristics.memetic.population import Allotment, Batch, Population

# The fewest batches in each phase, so that temperature and size fall in small steps.
_ANNEALING_BATCHES = 30
_RECOMBINATION_BATCHES = 50
# The clock is read between batches, so they must be short, yet worth sharing among threads.
_MAX_BATCH_ITERATIONS = 6000
_MAX_BATCH_MEMBERS = 32
_MIN_ALLOTMENT = 150


class _Batches(Budget):
    """This budget hands out its iterations to the members in turn."""

    _next_member = 0

    def next_batch(self, population_size: int, wanted_iterations: float) -> Batch:
        """Allot iterations to an even number of members, so that two threads share them equally."""
        left = self._iterations - self.iterations_done
        total = int(min(max(2, wanted_iterations), _MAX_BATCH_ITERATIONS, left))
        pairs = max(1, total // (2 * _MIN_ALLOTMENT))
        count = min(population_size, _MAX_BATCH_MEMBERS, 2 * pairs)
        batch = [
            Allotment((self._next_member + k) % population_size, (total + k) // count)
            for k in range(count)
        ]
        self._next_member = (self._next_member + count) % population_size
        self.iterations_done += total
        return batch


def evolve(population: Population, iterations: int | None, clock: Clock) -> Iterator[int]:
    """Search until either budget ends, yielding the iterations done many times a second."""
    if clock.remaining <= 0:
        return
    parameters = population.parameters.population
    budget = _Batches(iterations, clock)

    # Two members show how fast the iterations are, and so how many members the time allows.
    population.initialise(2)
    began = clock.wall_seconds
    batch = budget.next_batch(2, min(1000, 20 * population.n))
    population.anneal(batch, parameters.start_temperature, parameters.start_temperature)
    budget.calibrate(clock.wall_seconds - began)
    yield budget.iterations_done

    size = population_size(population.n, budget.expected_iterations, parameters)
    while len(population) < size and budget.share_used < 1:
        population.initialise(min(_MAX_BATCH_MEMBERS, size - len(population)))
        yield budget.iterations_done

    annealing_share = min(1.0, parameters.annealing_share + parameters.extra_annealing_share / size)
    yield from _anneal_members(population, budget, annealing_share)
    yield from _recombine_members(population, budget, annealing_share)


def population_size(n: int, iterations: float, parameters: PopulationParameters) -> int:
    """Return how many members can converge in the iterations, made even to suit two threads."""
    iterations_per_member = parameters.member_effort * max(6 * n, n * n * math.sqrt(n) / 18)
    members = min(iterations / iterations_per_member, parameters.max_size)
    return 2 * max(1, int(members / 2))


def _anneal_members(population: Population, budget: _Batches, end_share: float) -> Iterator[int]:
    parameters = population.parameters.population
    batch_iterations = end_share * budget.expected_iterations / _ANNEALING_BATCHES
    while (used := budget.share_used) < end_share:
        start_temperature = _temperature(used / end_share, parameters)
        batch = budget.next_batch(len(population), batch_iterations)
        end_temperature = _temperature(budget.share_used / end_share, parameters)
        population.anneal(batch, start_temperature, end_temperature)
        yield budget.iterations_done


def _recombine_members(
    population: Population, budget: _Batches, start_share: float
) -> Iterator[int]:
    """Recombine for the rest of the budget, while the population shrinks to one pair."""
    start_tolerance = population.parameters.population.start_tolerance
    extra_pairs = len(population) / 2 - 1
    batch_iterations = budget.expected_iterations / _RECOMBINATION_BATCHES
    while (used := budget.share_used) < 1:
        left = (1 - used) / (1 - start_share)
        population.select_survivors(2 + 2 * round(extra_pairs * left))
        batch = budget.next_batch(len(population), batch_iterations)
        population.recombine(batch, start_tolerance * left)
        yield budget.iterations_done


def _temperature(progress: float, parameters: PopulationParameters) -> float:
    left = max(0.0, 1 - progress)
    fall = parameters.start_temperature - parameters.end_temperature
    return parameters.end_temperature + fall * left * math.sqrt(left)
