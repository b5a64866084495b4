"""Days of a real size: limits, checkpoints, conflicts, and the bound of a single stack."""

from dataclasses import replace

import numpy as np
import pytest
from common.days import generated_day
from support import random_instance

from tsppdl import InputError, check, instance_from_matrix, solve, tour
from tsppdl.problem.times import Times
from tsppdl.solver.dynamic_programming import search


@pytest.mark.parametrize("stacks", [1, 2, "any"])
def test_a_day_of_more_requests_than_a_word_has_bits(stacks):
    day = generated_day(70, 1, width=45, stacks=stacks)
    result = solve(day)
    assert check(day, result).optimal
    assert result.upper_bound <= tour(day, iterations=3000).upper_bound < 1.05 * result.upper_bound


def test_a_day_that_loads_forty_requests_at_the_depot():
    base = generated_day(20, 0, width=60)
    times = base.times
    day = instance_from_matrix(
        base.cost[:-1, :-1],
        [(0, stop) for stop in range(1, 41)],
        delivery_windows=np.stack([times.earliest, times.latest], axis=1)[1:-1] + 20,
        delivery_service=times.service[1:-1],
        pickup_service=0.5,
    )
    result = solve(day)
    assert check(day, result).optimal
    assert "backward" in result.details["certificate"]


def test_two_requests_that_clash_are_named_in_a_day_that_is_too_loose_to_sweep():
    day = generated_day(40, 0, share=0.1)
    earliest, latest = day.times.earliest.copy(), day.times.latest.copy()
    earliest[[7, 19]] = latest[[7, 19]] = 100
    latest[[47, 59]] = np.inf
    day = replace(day, times=replace(day.times, earliest=earliest, latest=latest))
    assert check(day, solve(day)).conflict == ("7", "19")


def test_a_gap_a_memory_limit_and_a_checkpoint(tmp_path):
    day = generated_day(14, 2, share=0.5, stacks="any")
    optimum = solve(day).upper_bound
    first = solve(day, gap=15, checkpoint=tmp_path / "day.json")
    assert check(day, first).certified_bound >= 0.85 * first.upper_bound
    resumed = solve(day, checkpoint=tmp_path / "day.json")
    assert (resumed.upper_bound, resumed.details["parts"]) == (optimum, 2)
    large = generated_day(25, 0, share=0.3, stacks="any")
    cramped = solve(large, memory_limit=1)
    assert cramped.details["stopped_by"] == "failure"
    assert check(large, cramped).certified_bound < cramped.upper_bound


def test_a_loose_shift_is_proven_by_the_optimum_without_it(monkeypatch):
    monkeypatch.setattr(search, "_STATES_BEFORE_NESTING", 0)
    plain = random_instance(16, 0)
    ends = np.full(34, np.inf)
    ends[-1] = 10**7
    day = replace(plain, times=Times(np.zeros(34), ends, np.zeros(34), plain.cost))
    result = solve(day)
    assert "tree" in result.details["certificate"]
    assert (check(day, result).optimal, result.upper_bound) == (True, solve(plain).upper_bound)


def test_times_with_no_deadline_keep_the_digest_and_give_a_schedule():
    arguments = {"cost": [[0, 5, 9], [5, 0, 7], [9, 7, 0]], "pairs": [(1, 2)]}
    day = instance_from_matrix(**arguments, pickup_windows=[(30, None)], pickup_service=2)
    assert day.digest == instance_from_matrix(**arguments).digest
    times = [(stop["arrival"], stop["departure"]) for stop in solve(day).route]
    assert times == [(25, 25), (30, 32), (39, 39), (48, 48)]  # with no shift, it leaves in time


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pickup_windows": [(9, 3)]}, "ends before it begins"),
        ({"pickup_windows": (0, 9)}, "must list 1 values"),
        ({"delivery_windows": ["soon"]}, "must be two times"),
        ({"pickup_service": -1}, "zero or more"),
        ({"shift": (0, 9), "travel_times": -np.ones((3, 3))}, "cannot be negative"),
    ],
)
def test_bad_times_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        instance_from_matrix(np.ones((3, 3)), [(1, 2)], **arguments)
