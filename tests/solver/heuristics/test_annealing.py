"""`tour` under other loading rules."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from stack_support import COSTS, VEHICLES, can_be_driven, optimum_by_recursion, stack_instance

from tsppdl import InputError, check, tour
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch
from tsppdl.solver.heuristics.annealing.insertion import insert
from tsppdl.solver.heuristics.costs import PenalisedCosts
from tsppdl.solver.heuristics.random_numbers import seeded


@pytest.mark.parametrize("vehicle", VEHICLES)
def test_an_insertion_is_the_cheapest_that_can_be_driven(vehicle):
    n = 9
    instance = stack_instance(n, 0, "asymmetric", vehicle)
    problem = Problem.of(instance, PenalisedCosts(instance))
    for seed in range(4):
        work = Scratch.of(problem)
        order = [0, 2 * n + 1]
        work.trial.order[:2] = order
        work.legs[0] = problem.cost[0, -1]
        for request in (1 + np.random.default_rng(seed).permutation(n)).tolist():
            stacks = work.trial.stack_of[1 : n + 1].tolist() if problem.has_rule else list(range(n))
            choices = range(problem.stack_count) if problem.has_rule else [request - 1]
            lengths = []
            places = combinations_with_replacement(range(1, len(order)), 2)
            for (first, second), stack in product(places, choices):
                new = [*order[:first], request, *order[first:second], n + request, *order[second:]]
                stacks[request - 1] = stack
                if can_be_driven(instance, new, stacks):
                    lengths.append(instance.cost[new[:-1], new[1:]].sum())
            insert(problem, work, len(order), request, 0.0, seeded(seed))
            order = work.trial.order[: len(order) + 2].tolist()
            assert instance.cost[order[:-1], order[1:]].sum() == min(lengths)
            assert work.legs[: len(order) - 1].sum() == min(lengths)


@pytest.mark.parametrize(("costs", "vehicle"), list(product(COSTS, VEHICLES)))
def test_small_optima_are_found(costs, vehicle):
    instance = stack_instance(4, 5, costs, vehicle)
    optimum = optimum_by_recursion(instance)
    result = tour(instance)
    assert check(instance, result).holds
    if optimum == math.inf:
        assert (result.status, result.tour) == ("not_found", None)
    else:
        assert result.upper_bound == pytest.approx(optimum)


def test_a_seed_repeats_whatever_the_threads():
    instance = stack_instance(40, 0, "symmetric", "two of mixed loads")
    first, threaded, other = (
        tour(instance, seed=seed, iterations=3000, threads=threads)
        for seed, threads in [(1, 1), (1, 3), (2, 1)]
    )
    assert first.details["route"] == threaded.details["route"] != other.details["route"]
    assert (first.details["iterations"], first.details["stopped_by"]) == (3000, None)


@pytest.mark.parametrize("stacks", [2, 7, 500, 2500, "any"])
def test_500_requests_get_a_feasible_tour(stacks):
    instance = replace(stack_instance(500, 0, "symmetric", "two of unit loads"), stacks=stacks)
    if stacks == "any":
        instance = instance.without_loading_rule()
    verdict = check(instance, tour(instance, iterations=200))
    one_by_one = instance.cost[np.arange(1, 501), np.arange(501, 1001)].sum()
    assert verdict.holds
    assert verdict.tour_length < one_by_one


def test_a_time_limit_and_ctrl_c_keep_the_best_tour():
    def interrupt(seconds, lower, upper):
        raise KeyboardInterrupt

    instance = stack_instance(30, 0)
    timed = tour(instance, time_limit=0.05)
    interrupted = tour(instance, progress=interrupt)
    assert timed.details["stopped_by"] == "time_limit"
    assert interrupted.details["stopped_by"] == "interrupt"
    assert check(instance, timed).holds
    assert check(instance, interrupted).holds


def test_a_load_that_no_stack_takes_is_refused():
    instance = replace(stack_instance(3, 0), loads=(1.0, 9.0, 1.0), stack_capacity=4.0)
    with pytest.raises(InputError, match=r"node 3 .* too heavy"):
        tour(instance)
