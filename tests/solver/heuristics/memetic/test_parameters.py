import math
import os
import pickle
import subprocess
import sys
from dataclasses import fields, replace
from functools import cache

import pytest
from support import loaded, random_instance

from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.solver.heuristics.memetic.algorithm import evolve
from tsppdl.solver.heuristics.memetic.parameters import (
    DEFAULT,
    MAX_COUNT,
    WITH_CAPACITY,
    CrossoverParameters,
    HeuristicParameters,
    InsertionParameters,
    RuinParameters,
)
from tsppdl.solver.heuristics.memetic.population import Population
from tsppdl.solver.heuristics.memetic.search import search_with
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace
from tsppdl.solver.heuristics.memetic.successors import successors_of

NAMES = [(group.name, field.name) for group in fields(DEFAULT) for field in fields(group.type)]


@cache
def members_after_a_search(parameters, cargo):
    space = SearchSpace(loaded(random_instance(40, 0, "non_metric"), cargo), parameters)
    population = Population(space, 0, ThreadPool(1))
    list(evolve(population, 8000, Clock()))
    for seed in range(5):
        donor = Population(SearchSpace(random_instance(40, seed)), 0, ThreadPool(1))
        donor.initialise(1)
        population.adopt(successors_of(donor.best_tour))
    return population._members.tolist()


@pytest.mark.parametrize(("group", "name"), NAMES)
def test_each_parameter_steers_the_search(group, name):
    needs_capacity = group == "overload" or getattr(getattr(DEFAULT, group), name) == 0
    usual, cargo = (WITH_CAPACITY, "mixed") if needs_capacity else (DEFAULT, "never binds")
    value = getattr(getattr(usual, group), name)
    other = 1 if isinstance(value, int) else 10 * value
    changed = replace(getattr(usual, group), **{name: other})
    parameters = replace(usual, **{group: changed})
    assert members_after_a_search(parameters, cargo) != members_after_a_search(usual, cargo)


def test_the_largest_lists_stay_within_their_buffers():
    """Without compilation, NumPy checks every index. The tour must be the compiled kernels' too."""
    instance = loaded(random_instance(4, 0, "asymmetric"), "mixed")
    parameters = HeuristicParameters(
        RuinParameters(max_requests=20, max_runs=20, max_string_length=20, neighbours=MAX_COUNT),
        InsertionParameters(0.01, *[MAX_COUNT] * 5, 0.4, 0.4),
        CrossoverParameters(*[MAX_COUNT] * 5),
    )
    code = """
import pickle, sys
from tsppdl.solver.heuristics.memetic.search import search_with
print(search_with(*pickle.load(sys.stdin.buffer), iterations=3).tour)
"""
    interpreted = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", code],
        input=pickle.dumps((instance, parameters)),
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    compiled = search_with(instance, parameters, iterations=3)
    assert interpreted.stdout.decode().strip() == str(compiled.tour)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("neighbours", 0),
        ("neighbours", 2.5),
        ("new_legs", MAX_COUNT + 1),
        ("blink_probability", -0.1),
        ("blink_probability", math.nan),
    ],
)
def test_a_parameter_out_of_range_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        InsertionParameters(**{name: value})
