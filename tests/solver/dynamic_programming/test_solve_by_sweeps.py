"""`solve` under other loading rules, against enumeration, and how it ends early."""

import json
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from stack_support import (
    COSTS,
    VEHICLES,
    all_orders,
    can_be_driven,
    has_stacks,
    optimum_by_enumeration,
    optimum_by_recursion,
    stack_instance,
)

from tsppdl import InputError, Notice, check, instance_from_matrix, solve
from tsppdl.base.errors import SolverError
from tsppdl.solver.core.highs import Simplex
from tsppdl.solver.dynamic_programming import search as search
from tsppdl.solver.dynamic_programming.sweeps import programme, relaxed, stacked


@pytest.fixture
def sweeps_alone(monkeypatch):
    """No heuristic and no short cut, so the sweeps must find the tour and its stacks."""
    monkeypatch.setattr(search.SweepSearch, "_improve_tour", lambda *_: None)
    monkeypatch.setattr(programme, "_WORK_TO_FIND_STACKS", 0)


def require_optimum(instance, optimum, **arguments):
    result = solve(instance, **arguments)
    verdict = check(instance, json.loads(result.to_json()))
    assert verdict.holds, verdict.fault
    assert result.details["certified"]
    assert result.details["stopped_by"] is None
    if optimum == math.inf:
        assert (result.status, result.tour, verdict.infeasible) == ("infeasible", None, True)
        return result
    assert (result.status, verdict.optimal) == ("optimal", True)
    assert result.upper_bound == pytest.approx(optimum, rel=1e-10)
    assert verdict.certified_bound <= optimum + 1e-12 * abs(optimum)
    return result


@pytest.mark.parametrize(("costs", "vehicle"), list(product(COSTS, VEHICLES)))
def test_the_optimum_is_that_of_enumeration(costs, vehicle):
    for n in (1, 2, 4):
        instance = stack_instance(n, 0, costs, vehicle)
        require_optimum(instance, optimum_by_enumeration(instance))


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_the_two_oracles_agree(vehicle):
    instance = stack_instance(4, 1, "double", vehicle)
    assert optimum_by_recursion(instance) == optimum_by_enumeration(instance)


@pytest.mark.parametrize(("costs", "vehicle"), list(product(COSTS, VEHICLES)))
def test_the_sweeps_alone_find_the_optimum(costs, vehicle, sweeps_alone):
    instance = stack_instance(5 if vehicle == "three" else 6, 2, costs, vehicle)
    result = require_optimum(instance, optimum_by_recursion(instance))
    if result.tour and instance.has_several_stacks:
        tour = [node - 1 for node in result.tour]
        stack_of = dict(zip(tour, (stop["stack"] for stop in result.details["route"]), strict=True))
        assert can_be_driven(instance, tour, [stack_of[a] for a in range(1, instance.n + 1)])


@pytest.mark.parametrize("vehicle", ["two", "two of mixed loads"])
def test_small_chunks_and_threads_change_nothing(vehicle, monkeypatch, sweeps_alone):
    instance = stack_instance(9, 0, "symmetric", vehicle)
    expected = solve(instance)
    monkeypatch.setattr(relaxed, "_CHUNK", 7)
    monkeypatch.setattr(stacked, "_CHUNK", 7)
    result = require_optimum(instance, expected.upper_bound, threads=2)
    assert result.details["certificate"] == expected.details["certificate"]


@pytest.mark.parametrize("costs", ["symmetric", "asymmetric", "barred"])
def test_one_stack_with_a_capacity_has_the_optimum_of_the_other_solver(costs):
    instance = replace(stack_instance(9, 0, costs, "two of mixed loads"), stacks=1)
    lifo = replace(instance, capacity=instance.stack_capacity, stack_capacity=None)
    require_optimum(instance, solve(lifo).upper_bound or math.inf)


@pytest.mark.parametrize("factor", [2.0**-40, 1e-3, 1000, 1e9])
def test_costs_of_any_size_are_certified(factor, sweeps_alone):
    instance = stack_instance(5, 3, "asymmetric", "two of unit loads")
    instance = replace(instance, cost=instance.cost * factor)
    require_optimum(instance, optimum_by_recursion(instance))


def test_small_differences_count_beside_a_huge_constant(sweeps_alone):
    instance = stack_instance(5, 0, "ties", "two")
    instance = replace(instance, cost=instance.cost + 9e11)
    optimum = optimum_by_recursion(instance)
    assert require_optimum(instance, optimum).upper_bound == optimum


def test_a_first_tour_on_huge_costs_does_not_blur_a_short_optimum(sweeps_alone):
    instance = stack_instance(5, 0, "fractional", "two")
    instance.cost[1, 6] = 1e12
    require_optimum(instance, optimum_by_recursion(instance))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("stacks", [1, 2, "any"])
def test_large_costs_that_cancel_get_no_more_than_a_proven_bound(stacks, seed):
    rng = np.random.default_rng(seed)
    potentials = rng.uniform(-1e11, 1e11, 9).round()
    matrix = potentials - potentials[:, None] + rng.integers(1, 10, (9, 9)) / 100
    instance = instance_from_matrix(matrix, [(1, 2), (3, 4), (5, 6), (7, 8)], stacks=stacks)
    orders = (order for order in all_orders(4) if has_stacks(instance, order))
    optimum = min(math.fsum(instance.cost[order[:-1], order[1:]]) for order in orders)
    result = solve(instance)
    verdict = check(instance, result)
    assert verdict.holds
    assert result.lower_bound <= optimum <= result.upper_bound
    if stacks != 1:
        assert (result.status, result.details["stopped_by"]) == ("time_limit", "precision")
        assert result.lower_bound == verdict.certified_bound


def test_costs_that_are_all_zero_are_certified():
    require_optimum(instance_from_matrix(np.zeros((5, 5)), [(1, 2), (3, 4)], stacks=2), 0)


@pytest.mark.parametrize("factor", [0.001, 7])
def test_loads_that_fit_in_all_but_on_no_stacks_leave_no_tour(factor):
    instance = stack_instance(4, 0, "double")
    loads = (5.0, 5.0, 5.0, 3.0)
    instance = replace(instance, cost=instance.cost * factor, loads=loads, stack_capacity=9.0)
    require_optimum(instance, math.inf)
    require_optimum(replace(instance, loads=(4.0, 4.0, 4.0, 6.0)), math.inf)


def test_a_start_keeps_its_stacks_or_gets_them():
    instance = stack_instance(8, 0, "symmetric", "two of mixed loads")
    first = solve(instance)
    for start in (first, first.tour):
        assert solve(instance, start=start, time_limit=1e-9).tour == first.tour
    free = solve(instance.without_loading_rule())
    assert free.upper_bound < first.upper_bound
    with pytest.raises(InputError, match="no way to put its loads on 2 stacks of capacity 15"):
        solve(instance, start=free)


def require_certified_bound(instance, result, stopped_by):
    verdict = check(instance, json.loads(result.to_json()))
    assert (verdict.fault, result.status) == (None, "time_limit")
    assert result.details["stopped_by"] == stopped_by
    assert verdict.certified_bound == result.lower_bound < result.upper_bound
    assert not result.details["certified"]


def test_a_memory_limit_leaves_a_certified_bound_above_the_lp():
    instance = stack_instance(19, 1)
    with pytest.warns(Notice, match="more than 2 MB"):
        result = solve(instance, memory_limit=2)
    require_certified_bound(instance, result, "failure")
    assert result.lower_bound > result.details["root_bound"]


def test_a_gap_stops_the_sweeps():
    instance = stack_instance(14, 1)
    result = solve(instance, gap=2)
    require_certified_bound(instance, result, "gap")
    assert result.lower_bound >= 0.98 * result.upper_bound > result.details["root_bound"]


@pytest.mark.parametrize("n", [30, 70])
def test_a_time_limit_leaves_a_certified_bound_at_any_size(n):
    instance = stack_instance(n, 0, "symmetric", "two of mixed loads")
    require_certified_bound(instance, solve(instance, time_limit=0.3), "time_limit")


def test_beyond_the_sweeps_the_lp_gives_the_bound(monkeypatch):
    monkeypatch.setattr(search, "MAX_SWEEP_REQUESTS", 9)
    instance = stack_instance(10, 1)
    with pytest.warns(Notice, match="at most 9 requests"):
        result = solve(instance)
    require_certified_bound(instance, result, "size_limit")
    assert result.lower_bound == result.details["root_bound"]


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(seconds, lower, upper):
        if lower is not None:
            raise KeyboardInterrupt

    instance = stack_instance(35, 0)
    require_certified_bound(instance, solve(instance, progress=interrupt), "interrupt")


@pytest.mark.parametrize("error", [SolverError("HiGHS failed"), MemoryError()])
def test_a_failure_keeps_the_best_so_far(error, monkeypatch):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(Simplex, "solve", fail)
    instance = stack_instance(8, 0)
    with pytest.warns(Notice, match="the search ended early"):
        require_certified_bound(instance, solve(instance), "failure")


def test_without_a_certificate_nothing_is_certified():
    instance = stack_instance(5, 0)
    result = solve(instance, certificate=False)
    assert (result.status, result.details["certified"]) == ("optimal", False)
    assert check(instance, result).certified_bound is None


@pytest.mark.parametrize(
    ("n", "arguments", "message"),
    [
        (101, {}, "with 2 stacks, `solve` takes 1 to 100 requests"),
        (3, {"method": "arc"}, "method is for one stack"),
        (3, {"memory_limit": 0}, "memory limit"),
        (3, {"gap": 100}, "percentage"),
        (3, {"start": {"tour": None}}, "holds no tour"),
    ],
)
def test_what_it_cannot_do_is_refused(n, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(stack_instance(n, 0), **arguments)
