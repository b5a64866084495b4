"""How a budget of iterations or seconds is spent: a population is annealed, and then bred."""

import math
from collections.abc import Iterator

from tsppdl.base.clock import Clock
from tsppdl.tours.population import Population, Shares

GRACE = 0.1
"""The share of the time in which the clock has no say, so that a generous limit is inert."""

_HOT, _COLD = 1.5, 0.1  # of the annealing
_TOLERANCE = 0.8  # for a longer child, when breeding begins
_MOST_MEMBERS = 600
# A round is what the threads do between two looks at the clock.
_ROUND_ITERATIONS, _ROUND_MEMBERS, _LEAST_SHARE = 6000, 32, 150


def default_iterations(n: int) -> int:
    """The effort for n requests when the caller sets no budget."""
    return min(400 * n * n, 10_000 * n, 1_000_000, 500_000_000 // n)


def population_size(n: int, iterations: float) -> int:
    """As many as the iterations can bring to converge. Even, so that two threads share equally."""
    members = iterations / max(6 * n, n * n * math.sqrt(n) / 18)
    return 2 * max(1, int(min(members, _MOST_MEMBERS) / 2))


def spend(population: Population, iterations: int | None, clock: Clock) -> Iterator[int]:
    """Search until either budget ends, yielding the iterations done many times a second."""
    if clock.remaining <= 0:
        return
    budget = _Budget(iterations, clock)
    population.found(2)
    began = clock.wall_seconds
    population.anneal(budget.next_round(2, min(1000, 20 * population.n)), _HOT, _HOT)
    budget.estimate(clock.wall_seconds - began)
    yield budget.done

    size = population_size(population.n, budget.expected)
    while len(population) < size and budget.spent < 1:
        population.found(min(_ROUND_MEMBERS, size - len(population)))
        yield budget.done

    annealing = 0.15 + 0.4 / size  # of the budget
    while (spent := budget.spent) < annealing:
        shares = budget.next_round(len(population), annealing * budget.expected / 30)
        population.anneal(shares, *(_temperature(s / annealing) for s in (spent, budget.spent)))
        yield budget.done

    while (spent := budget.spent) < 1:
        left = (1 - spent) / (1 - annealing)
        population.cull(2 + 2 * round((size / 2 - 1) * left))
        shares = budget.next_round(len(population), budget.expected / 50)
        population.breed(shares, _TOLERANCE * left)
        yield budget.done


def _temperature(cooled: float) -> float:
    left = max(0.0, 1 - cooled)
    return _COLD + (_HOT - _COLD) * left * math.sqrt(left)


class _Budget:
    """Hands out iterations to the members in turn. `expected` is how many there will be."""

    def __init__(self, iterations: int | None, clock: Clock) -> None:
        self._iterations, self._clock = math.inf if iterations is None else iterations, clock
        self._start, self._seconds = clock.wall_seconds, clock.remaining
        self.done = self._turn = 0
        self.expected = self._iterations

    @property
    def spent(self) -> float:
        """The share of the iterations, or of the time if that is running out first."""
        elapsed = (self._clock.wall_seconds - self._start) / max(self._seconds, 1e-9)
        grace = GRACE * (self.expected == self._iterations)
        return max(self.done / self._iterations, (elapsed - grace) / (1 - grace))

    def estimate(self, seconds: float) -> None:
        """From the seconds of the iterations so far, if the time limit is clearly the tighter."""
        affordable = self.done * self._clock.remaining / max(seconds, 1e-6)
        if 4 * affordable < self._iterations:
            self.expected = affordable

    def next_round(self, members: int, most: float) -> Shares:
        total = int(min(max(2, min(most, _ROUND_ITERATIONS)), self._iterations - self.done))
        count = min(members, _ROUND_MEMBERS, max(2, total // _LEAST_SHARE // 2 * 2))
        shares = [((self._turn + k) % members, (total + k) // count) for k in range(count)]
        self._turn, self.done = (self._turn + count) % members, self.done + total
        return shares
