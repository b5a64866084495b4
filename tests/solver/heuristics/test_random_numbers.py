import numpy as np
import pytest

from tsppdl.solver.heuristics.random_numbers import exponential, seeded, uniform


def test_the_generator_is_splitmix64():
    rng = seeded(0)
    state = rng.state = 1234567
    for _ in range(100):
        word = state = (state + 0x9E3779B97F4A7C15) % 2**64
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        assert uniform(rng) == ((word ^ word >> 31) >> 11) / 2**53


def test_exponential_draws_follow_the_logarithm():
    ours, twin = seeded(3), seeded(3)
    for _ in range(1000):
        assert exponential(ours) == pytest.approx(-np.log2(1 - uniform(twin)), abs=0.09)
