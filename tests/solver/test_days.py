"""`solve`, `tour` and `check` agree with enumeration on small days."""

from math import inf

import pytest
from day_support import optimum_of_day, small_day

from tsppdl import check, instance_from_matrix, solve, tour
from tsppdl.solver.dynamic_programming.timed import search, twins

QUICK_AND_THOROUGH = [range(150), pytest.param(range(150, 3000), marks=pytest.mark.slow)]


def solved(seed):
    """Solve a day and check the result against enumeration. Return the day and the result."""
    day = small_day(seed)
    instance = instance_from_matrix(**day)
    optimum = optimum_of_day(day)
    result = solve(instance)
    verdict = check(instance, result)
    if result.details["stopped_by"] == "precision":  # no tolerance is a share of 0
        assert (verdict.certified_bound, optimum) == pytest.approx((0, 0), abs=1e-9), seed
    else:
        assert verdict.infeasible if optimum == inf else verdict.optimal, (seed, verdict)
    assert (result.upper_bound if result.tour else inf) == pytest.approx(optimum), seed
    return day, result


@pytest.mark.parametrize("seeds", QUICK_AND_THOROUGH)
def test_solve_certifies_the_optimum_or_a_conflict(seeds, monkeypatch):
    monkeypatch.setattr(twins, "_LEAST_GROUP", 2)
    kinds = set()
    for seed in seeds:
        day, result = solved(seed)
        kinds |= {result.status, *result.details["certificate"]}
        if conflict := result.details.get("conflict"):
            requests = [int(name.strip("pairs[]")) for name in conflict if "[" in name]
            assert not requests or optimum_of_day(day, requests) == inf, seed
    assert kinds >= {"optimal", "infeasible", "requests", "forward", "backward", "target"}


@pytest.mark.parametrize("least_group", [2, 9])
@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 800), marks=pytest.mark.slow)])
def test_the_lp_and_rising_targets_give_the_same(seeds, least_group, monkeypatch):
    monkeypatch.setattr(twins, "_LEAST_GROUP", least_group)
    monkeypatch.setattr(search.TimedSearch, "_try_quickly", lambda *_: None)
    monkeypatch.setattr(search.TimedSearch, "_improve_tour", lambda *_: None)
    monkeypatch.setattr(search.TimedSearch, "_seek_conflict", lambda *_: None)
    for seed in seeds:
        solved(seed)


@pytest.mark.parametrize("seeds", QUICK_AND_THOROUGH)
def test_tour_is_feasible_and_nearly_always_optimal(seeds):
    misses = []
    for seed in seeds:
        day = small_day(seed)
        instance = instance_from_matrix(**day)
        optimum = optimum_of_day(day)
        result = tour(instance)
        assert check(instance, result).holds, seed
        length = result.upper_bound if result.tour else inf
        assert length >= optimum - 1e-9, seed
        misses += [seed] if length > optimum + 1e-9 else []
    assert len(misses) <= len(seeds) / 100, misses
