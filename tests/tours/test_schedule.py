"""Budgets, on a simulated clock that only iterations advance."""

import math

import pytest

from tsppdl.tours.schedule import round_length, spend


class Simulation:
    """Both the annealer and the clock. Records each round's (iterations, cooled) steps."""

    def __init__(self, n, iterations=None, limit=math.inf):
        self.rounds, self.wall_seconds, self.limit = [], 0.0, limit
        self.done = list(spend(self, n, iterations, self))[-1]

    @property
    def remaining(self):
        return max(0.0, self.limit - self.wall_seconds)

    def restart(self):
        self.rounds.append([])

    def run(self, iterations, cooled):
        self.rounds[-1].append((iterations, cooled))
        self.wall_seconds += iterations * 1e-5


@pytest.mark.parametrize("n", [1, 10, 300])
@pytest.mark.parametrize("iterations", [1, 199, 401, 12_345])
def test_exactly_the_iterations_are_run_and_every_round_ends_cold(n, iterations):
    run = Simulation(n, iterations)
    assert run.done == sum(step for steps in run.rounds for step, _ in steps) == iterations
    assert all(steps[-1][1] == 1 for steps in run.rounds)


@pytest.mark.parametrize("iterations", [None, 10**30])
@pytest.mark.parametrize("n", [20, 500])
def test_a_time_limit_is_used_up_and_the_last_round_still_cools(n, iterations):
    run = Simulation(n, iterations, limit=2.02)
    assert run.wall_seconds == pytest.approx(2.02, abs=0.005)
    assert run.rounds[-1][0][1] < 0.1
    assert 0.85 < run.rounds[-1][-1][1] <= 1
    assert len(run.rounds) == math.ceil(run.done / round_length(n))


def test_a_generous_time_limit_changes_nothing():
    assert Simulation(30, 50_000, limit=0.6).rounds == Simulation(30, 50_000).rounds
