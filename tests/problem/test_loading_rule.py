"""The loading rule of an instance: its digest, its arcs, its tours and their stacks."""

import subprocess
import sys
from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from stack_support import VEHICLES, all_orders, can_be_driven, has_stacks, stack_instance
from support import random_instance, with_shared_places

from tsppdl import InputError, bound, check, solve, tour
from tsppdl.problem.instance import usable_arcs
from tsppdl.problem.stack_assignment import StackFinder, Undecided
from tsppdl.problem.tour import tour_fault
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.solve import solve_with

WITH_STACKS = [name for name, (stacks, *_) in VEHICLES.items() if stacks != "any"]


def test_each_rule_and_each_limit_has_its_own_digest():
    plain = replace(random_instance(3, 0), loads=(1.0, 2.0, 3.0))
    changes = [
        {},
        {"capacity": 4.0},
        {"stacks": 2},
        {"stacks": 3},
        {"stacks": "any"},
        {"stacks": 2, "capacity": 4.0},
        {"stacks": 2, "stack_capacity": 4.0},
        {"stacks": 2, "stack_capacity": 5.0},
        {"stacks": 2, "stack_capacity": 4.0, "loads": (3.0, 2.0, 1.0)},
        {"stacks": 2, "stack_capacity": 4.0, "capacity": 4.0},
    ]
    assert len({replace(plain, **change).digest for change in changes}) == len(changes)


@pytest.mark.parametrize("vehicle", WITH_STACKS)
def test_the_tour_test_agrees_with_a_simulation(vehicle):
    instance = stack_instance(3, 1, "symmetric", vehicle)
    for order, stacks in product(all_orders(3), product(range(1, instance.stacks + 1), repeat=3)):
        is_feasible = tour_fault(instance, order, stacks) is None
        assert is_feasible == can_be_driven(instance, order, stacks)


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_the_usable_arcs_are_those_of_the_feasible_tours(vehicle):
    instance = stack_instance(3, 1, "symmetric", vehicle)
    feasible = [order for order in all_orders(3) if has_stacks(instance, order)]
    driven = {arc for order in feasible for arc in pairwise(order)}
    assert driven == set(map(tuple, np.argwhere(usable_arcs(instance)).tolist()))


def test_a_fraction_on_an_arc_that_only_several_stacks_can_drive_counts():
    instance = random_instance(3, 0)
    instance.cost[1, 5] += 0.5
    assert (instance.cost_unit, replace(instance, stacks=2).cost_unit) == (1, 0)


def random_order(rng, n):
    seen = set()
    order = [0]
    for request in rng.permutation(np.repeat(np.arange(1, n + 1), 2)).tolist():
        order.append(request + n if request in seen else request)
        seen.add(request)
    return (*order, 2 * n + 1)


@pytest.mark.parametrize("vehicle", WITH_STACKS)
def test_stacks_are_found_exactly_if_there_are_any(vehicle):
    rng = np.random.default_rng(0)
    outcomes = set()
    for seed in range(150):
        instance = replace(stack_instance(rng.integers(3, 7), seed, "ties", vehicle), capacity=None)
        order = random_order(rng, instance.n)
        stacks = instance.rule.stack_finder()(order)
        assert (stacks is not None) == has_stacks(instance, order)
        assert stacks is None or can_be_driven(instance, order, stacks)
        outcomes.add(stacks is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    ("n", "costs", "stacks", "capacity"),
    [(66, "double", 3, 22.0), (200, "symmetric", 2, None), (200, "symmetric", 3, 4.0)],
)
def test_a_long_bare_tour_gets_its_stacks(n, costs, stacks, capacity):
    instance = stack_instance(n, 0, costs, "two of unit loads")
    instance = replace(instance, stacks=stacks, stack_capacity=capacity)
    result = tour(instance, iterations=2000)
    assert check(instance, result.tour).tour_length == result.upper_bound
    fewer = replace(instance, stacks=stacks - 1)
    assert not check(fewer, result.tour).holds


def test_the_search_for_stacks_says_when_it_cannot_tell():
    instance = stack_instance(6, 0, "symmetric", "three")
    with pytest.raises(Undecided, match="reached its limit"):
        StackFinder(3, instance.units, max_work=100).stacks_of(range(14))


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_a_list_of_shared_places_is_read_as_a_feasible_tour(vehicle):
    instance = with_shared_places(stack_instance(7, 0, "symmetric", vehicle), 5)
    result = solve(instance)
    assert check(instance, result).optimal
    assert check(instance, result.tour).tour_length == result.upper_bound


@pytest.mark.parametrize("vehicle", ["two", "any"])
def test_what_knows_only_one_stack_refuses_another_rule(vehicle):
    instance = stack_instance(3, 0, "symmetric", vehicle)
    with pytest.raises(InputError, match="`bound` is for one stack"):
        bound(instance)
    with pytest.raises(InputError, match="is for one stack"):
        solve_with(instance, SearchParameters())


def test_one_stack_imports_nothing_of_the_other_solver():
    code = """
import sys, tsppdl
instance = tsppdl.generate_instance("uniform1", 3)
tsppdl.check(instance, tsppdl.solve(instance))
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    others = (
        "tsppdl.solver.dynamic_programming",
        "tsppdl.checking.sweeps",
    )
    assert not [name for name in done.stdout.split() if name.startswith(others)]
