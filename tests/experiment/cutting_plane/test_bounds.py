"""The bounds against a second implementation, enumeration, and the published benchmark."""

from dataclasses import replace

import numpy as np
import pytest
from experiment.cutting_plane.whole_relaxation import bound_with_every_row_listed
from hypothesis import given
from hypothesis import strategies as st
from support import (
    CARRABS_SOURCES,
    COST_KINDS,
    GENERATED,
    carrabs,
    generated,
    optimum_by_enumeration,
    random_instance,
)

from tsppdl import bound, check
from tsppdl.base.settings import SOLVERS
from tsppdl.cuts.strategies.strategy import BUILT_IN_STRATEGIES
from tsppdl.experiment.cutting_plane.lp_solvers.highs_lp import HighsLp


def to_the_end(name, **changes):
    return BUILT_IN_STRATEGIES[name].to_dict() | {"tailing_off": False, **changes}


@given(
    n=st.integers(1, 4),
    seed=st.integers(0, 9999),
    kind=st.sampled_from(COST_KINDS),
    name=st.sampled_from(list(BUILT_IN_STRATEGIES)),
    solver=st.sampled_from(SOLVERS),
    pool=st.sampled_from([True, False, "with_cuts"]),
    depot_arcs=st.sampled_from(["forbidden", "free"]),
)
def test_the_loop_reaches_the_whole_relaxation(n, seed, kind, name, solver, pool, depot_arcs):
    instance = random_instance(n, seed, kind)
    result = bound(instance, to_the_end(name, pool=pool, depot_arcs=depot_arcs), solver=solver)
    optimum = optimum_by_enumeration(instance)

    assert result.lower_bound == pytest.approx(bound_with_every_row_listed(instance, pool))
    assert result.lower_bound <= optimum + 1e-6
    assert result.status in ("integral", "converged")
    assert result.upper_bound == (pytest.approx(optimum) if result.status == "integral" else None)
    assert check(instance, result).certified_bound == pytest.approx(result.lower_bound, abs=1e-9)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("vertices", [25, pytest.param(51, marks=pytest.mark.slow)])
@pytest.mark.parametrize("source", CARRABS_SOURCES)
def test_every_strategy_reaches_the_reference_bounds(source, vertices, solver):
    assert_reference_bounds(*carrabs(source, vertices), solver)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", GENERATED)
def test_every_strategy_reaches_the_confirmed_bounds(name, solver):
    assert_reference_bounds(*generated(name), solver)


def assert_reference_bounds(instance, reference, solver):
    for name in BUILT_IN_STRATEGIES:
        for column, changes in [("with_pool", {}), ("without_pool", {"pool": False})]:
            result = bound(instance, to_the_end(name, **changes), solver=solver)
            expected = float(reference[f"lp_bound_{column}"])
            assert result.lower_bound == pytest.approx(expected, rel=1e-6), (name, column)
            assert check(instance, result).fault is None


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["s2", "s4"])
def test_lp_flows_give_the_same_run(name, solver):
    instance = random_instance(12, 1)
    by_lp, compiled = (
        bound(instance, to_the_end(name, pool=False, max_flow=engine), solver=solver)
        for engine in ("lp", "compiled")
    )
    assert by_lp.lower_bound == pytest.approx(compiled.lower_bound)
    assert by_lp.details["cuts"]["sec"] and by_lp.details["cuts"]["lifo"]
    for count in ("cuts", "iterations", "max_flows"):
        assert by_lp.details[count] == compiled.details[count]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("factor", [1e-9, 1e8, -1])
def test_tiny_huge_and_negative_costs(factor, solver):
    plain = random_instance(8, 1, "asymmetric")
    plain = replace(plain, cost=plain.cost * (1 if factor > 0 else -1))
    scaled = replace(plain, cost=plain.cost * abs(factor))
    result = bound(scaled, to_the_end("s1"), solver=solver)
    assert result.lower_bound / abs(factor) == pytest.approx(bound(plain, "s4").lower_bound)
    assert check(scaled, result).fault is None


def test_a_bound_is_no_higher_than_inexact_duals_prove(monkeypatch):
    instance = random_instance(12, 1)
    exact = bound(instance, solver="highs").lower_bound
    duals, rng = HighsLp.duals, np.random.default_rng(0)
    monkeypatch.setattr(HighsLp, "duals", lambda lp: [rng.normal(y, 1e-4) for y in duals(lp)])
    result = bound(instance, solver="highs")
    assert exact - 0.1 < result.lower_bound < exact - 1e-4
    assert check(instance, result).certified_bound == pytest.approx(result.lower_bound, rel=1e-12)
