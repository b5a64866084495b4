"""The bounds against a second implementation, enumeration, and the published benchmark."""

from dataclasses import replace
from itertools import combinations

import highspy
import pytest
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
from tsppdl.checking.rows import Rejected, paper_row
from tsppdl.settings import BUILT_IN_STRATEGIES, SOLVERS


def to_the_end(name, **changes):
    return BUILT_IN_STRATEGIES[name].to_dict() | {"tailing_off": False, **changes}


def bound_with_every_row_listed(instance, pool):
    """The whole relaxation written out, with no separation and no Pyomo."""
    n, lp = instance.n, highspy.Highs()
    lp.silent()
    x = {
        (tail, head): lp.addVariable(0, 1, instance.cost[tail, head])
        for tail in range(2 * n + 1)
        for head in range(1, 2 * n + 2)
        if tail != head
        and not (head <= n and tail == head + n)
        and (tail > n or head <= n or (tail > 0 and head == tail + n))
    }
    for vertex in range(2 * n + 1):
        lp.addConstr(lp.qsum(v for arc, v in x.items() if arc[0] == vertex) == 1)
        lp.addConstr(lp.qsum(v for arc, v in x.items() if arc[1] == vertex + 1) == 1)
    requests = range(1, n + 1)
    sets = [s for size in range(1, 2 * n + 1) for s in combinations(range(2 * n + 1), size)]
    rows = [{"class": name, "set": s} for s in sets for name in ("sec", "prec")]
    rows += [{"class": "lifo", "set": s, "i": i} for s in sets for i in requests]
    for family in ("successor", "predecessor", "pair") if pool else ():
        rows += [{"class": family, "i": i, "j": j} for i in requests for j in requests]
    for row in rows:
        try:
            arcs, rhs = paper_row(row, n)
        except Rejected:
            continue
        columns = [x[arc].index for arc in arcs if arc in x]
        lp.addRow(-highspy.kHighsInf, rhs, len(columns), columns, [1.0] * len(columns))
    lp.run()
    return lp.getObjectiveValue()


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
