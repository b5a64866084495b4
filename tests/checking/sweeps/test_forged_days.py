"""A certificate for a day is rejected when it claims more than is true."""

import copy
import json
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from day_support import optimum_of_day, small_day

from tsppdl import check, instance_from_matrix, solve

LINE = np.abs(np.arange(7)[:, None] - np.arange(7)) * 10


def log_of(instance):
    return json.loads(solve(instance).to_json())


@pytest.fixture(scope="module")
def days():
    """Days with a route, each with its optimum and its log."""
    found = []
    for seed in range(200):
        day = small_day(seed, sizes=(4, 5))
        if (optimum := optimum_of_day(day)) < inf:
            instance = instance_from_matrix(**day)
            found.append((instance, optimum, log_of(instance)))
    return [day for day in found if "target" in day[2]["certificate"]]


def bound_only(log, **changes):
    certificate = copy.deepcopy(log["certificate"]) | changes
    return {"kind": "solve", "status": "time_limit", "certificate": certificate}


def test_a_target_above_the_optimum_is_rejected(days):
    assert len(days) > 20
    for instance, optimum, log in days:
        target = int((optimum + 0.01) * 2 ** log["certificate"]["scale"]) + 1
        assert (
            "find a tour below its target" in check(instance, bound_only(log, target=target)).fault
        )


def test_no_change_of_duals_or_twins_proves_too_much(days):
    rng = np.random.default_rng(0)
    for instance, optimum, log in days:
        unit = 2 ** log["certificate"]["scale"]
        size = 2 * instance.n + 1
        for _ in range(6):
            stops = (1 + rng.permutation(size - 1)).tolist()
            cut = {"class": str(rng.choice(["exit", "last", "carry"])), "sets": [stops[:3]]}
            duals = {
                "enter": (rng.integers(-9, 9, size) * unit).tolist(),
                "cuts": [cut | {"multiplier": int(rng.integers(9)) * unit}],
            }
            forged = bound_only(log, target=int((optimum + 1) * unit) + 1)
            forged["certificate"].pop("backward", None)
            forged["certificate"][str(rng.choice(["forward", "backward"]))] = duals
            if rng.random() < 0.4:
                forged["certificate"]["twins"] = [stops[-2:]]
            assert not check(instance, forged).holds


def depot_day(**changes):
    windows = [(0, 200), (50, 60), (0, 200), (150, 200)]
    arguments = {"delivery_windows": windows, "pickup_service": 1} | changes
    return instance_from_matrix(LINE, [(0, 6), (0, 2), (0, 4), (0, 1)], **arguments)


@pytest.mark.parametrize(
    "changes",
    [
        {"pickup_service": [1, 1, 2, 1]},
        {"pickup_windows": [None, (5, 90), None, None]},
        {"loads": [1, 1, 1, 2], "capacity": 3},
    ],
)
def test_stops_that_differ_are_no_twins(changes):
    log = log_of(depot_day())
    assert log["certificate"]["twins"] == [[1, 2, 3, 4]]
    assert "are not twins" in check(depot_day(**changes), bound_only(log)).fault


def test_twins_of_two_groups_are_rejected():
    pairs = [(1, 3), (1, 4), (2, 4), (2, 5)]
    instance = instance_from_matrix(LINE, pairs, shift=(0, 500))
    forged = bound_only(log_of(instance), twins=[[1, 2], [3, 4], [6, 7]])
    assert "more than one group" in check(instance, forged).fault


def test_a_conflict_is_minimal_and_cannot_be_shrunk_or_renamed():
    instance = depot_day(delivery_windows=[(0, 70), None, (0, 200), (70, 80)])
    log = log_of(instance)
    verdict = check(instance, log)
    assert (verdict.infeasible, verdict.conflict) == (True, ("pairs[3]", "pairs[0]"))
    assert "not the one" in check(instance, log | {"conflict": ["pairs[2]"]}).fault
    for requests in ([1], [4], [2, 4]):
        forged = bound_only(log, requests=requests, twins=[], target=2**30)
        forged["certificate"]["forward"]["enter"] = [0] * (2 * len(requests) + 1)
        assert "find a tour" in check(instance, forged).fault


def test_check_names_the_first_late_stop():
    instance = instance_from_matrix(
        LINE, [(1, 2), (3, 4)], delivery_windows=[(None, "08:30"), None], shift="08:00-17:00"
    )
    assert check(instance, [0, 1, 2, 3, 4, 0]).holds
    fault = check(instance, [0, 3, 4, 1, 2, 0]).fault
    assert "stop 4 (node 2), it is 50 min late: it is there at 09:20" in fault


def test_a_certificate_with_times_proves_nothing_without_them():
    instance = depot_day()
    assert not check(replace(instance, times=None), bound_only(log_of(instance))).holds
