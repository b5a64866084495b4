"""Budgets, on a simulated clock that only iterations advance."""

import math

import pytest

from tsppdl.solver.heuristics.memetic.algorithm import evolve, population_size
from tsppdl.solver.heuristics.memetic.parameters import DEFAULT


class Simulation:
    """Both the population and the clock. Records each batch, its kind and its last temperature."""

    parameters = DEFAULT

    def __init__(self, n, iterations=None, limit=math.inf):
        self.n, self.sizes, self.batches, self.wall_seconds, self.limit = n, [0], [], 0.0, limit
        self.done = list(evolve(self, iterations, self))[-1]

    def __len__(self):
        return self.sizes[-1]

    @property
    def remaining(self):
        return max(0.0, self.limit - self.wall_seconds)

    def initialise(self, count):
        self.sizes.append(len(self) + count)

    def select_survivors(self, size):
        self.sizes.append(min(size, len(self)))

    def anneal(self, batch, start, end, kind="anneal"):
        members = [member for member, _ in batch]
        assert len(set(members)) == len(members) and max(members) < len(self)
        self.batches.append((kind, batch, end))
        self.wall_seconds += sum(iterations for _, iterations in batch) * 1e-5

    def recombine(self, batch, tolerance):
        self.anneal(batch, tolerance, tolerance, "recombine")


@pytest.mark.parametrize("n", [1, 10, 300])
@pytest.mark.parametrize("iterations", [1, 199, 401, 123_457])
def test_exactly_the_iterations_are_run(n, iterations):
    run = Simulation(n, iterations)
    assert run.done == sum(k for _, batch, _ in run.batches for _, k in batch) == iterations


@pytest.mark.parametrize("iterations", [None, 10**30])
@pytest.mark.parametrize("n", [20, 100, 500])
def test_a_time_limit_is_used_up_and_the_search_still_cools_and_narrows(n, iterations):
    run = Simulation(n, iterations, limit=2.02)
    assert 2.02 <= run.wall_seconds < 2.08
    assert max(run.sizes) == pytest.approx(population_size(n, run.done, DEFAULT.population), abs=4)
    annealing = [end for kind, _, end in run.batches if kind == "anneal"]
    assert annealing[-1] < 0.1 * annealing[0]
    assert run.batches[-1][0] == "recombine" and run.batches[-1][2] < 0.05
    assert len(run) <= 2 + max(run.sizes) / 20


def test_a_generous_time_limit_changes_nothing():
    assert Simulation(30, 50_000, limit=0.6).batches == Simulation(30, 50_000).batches
