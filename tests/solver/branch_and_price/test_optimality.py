"""A false `optimal` is the worst fault, so every method is held to the dynamic programme."""

import json
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from common.reference_values import capacity_references
from hypothesis import given, settings
from hypothesis import strategies as st
from support import (
    CARGOES,
    CARRABS_SOURCES,
    COST_KINDS,
    GENERATED,
    carrabs,
    generated,
    loaded,
    optimum_by_enumeration,
    random_instance,
    with_barred_arcs,
    with_shared_places,
)

from tsppdl import solve
from tsppdl.base.settings import METHODS
from tsppdl.checking.check import check
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import tour_length
from tsppdl.solver.branch_and_price.parameters import (
    AgeingParameters,
    BranchingParameters,
    CutParameters,
    LevelParameters,
    MetricCutParameters,
    PricingParameters,
    SearchParameters,
)
from tsppdl.solver.branch_and_price.separation.families import FAMILIES
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.core.subset_programme import optimal_tour


def longest_tour(instance):
    costs = np.where(np.isinf(instance.cost), np.inf, -instance.cost)
    return [instance.nodes[vertex] for vertex in optimal_tour(costs, instance.units)[1]] or None


def solve_and_compare(instance, method, start, **groups):
    """With the dynamic programme's optimum, and with the checker's reading of the certificate."""
    best = optimal_tour(instance.cost, instance.units)[1]
    solver = partial(solve_with, parameters=SearchParameters(**groups)) if groups else solve
    result = solver(instance, method=method, start=start)
    verdict = check(instance, json.loads(result.to_json()))
    assert (verdict.fault, result.details["certified"]) == (None, True)
    if not best:
        assert (result.status, result.tour, verdict.infeasible) == ("infeasible", None, True)
        return result
    optimum = tour_length(instance, best)
    slack = 0 if instance.cost_unit else 1e-14 * abs(optimum)
    assert (result.status, verdict.optimal) == ("optimal", True)
    assert abs(result.upper_bound - optimum) <= slack
    assert result.lower_bound == result.upper_bound
    assert max(verdict.certified_bound, result.details["root_bound"]) <= optimum + slack
    assert all(step["lower_bound"] <= optimum + slack for step in result.details["trace"])
    return result


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", COST_KINDS)
@settings(max_examples=10)
@given(n=st.integers(1, 7), seed=st.integers(0, 10**6), poor_start=st.booleans())
def test_agrees_with_the_dynamic_programme(method, kind, n, seed, poor_start):
    instance = random_instance(n, seed, kind)
    solve_and_compare(instance, method, longest_tour(instance) if poor_start else None)


@pytest.mark.parametrize(
    ("method", "n", "seeds"), [("nesting", 12, 3), ("arc", 8, 2), ("lazy-lifo", 7, 2)]
)
def test_is_right_where_it_needs_branching_and_every_family(method, n, seeds):
    cuts, branched = Counter(), 0
    for kind in COST_KINDS:
        for seed in range(seeds):
            instance = random_instance(n, seed, kind)
            result = solve_and_compare(instance, method, longest_tour(instance))
            cuts.update(result.details["cuts"])
            branched += result.details["nodes"] > 1
    assert branched >= 3
    separated = [each.name for each in FAMILIES if method in each.methods + each.thorough_methods]
    assert all(cuts[family] for family in set(separated) - {"load", "packing"}), cuts


@pytest.mark.parametrize("kept", [(), ("context",)])
def test_the_nesting_tree_is_right_when_the_cuts_leave_it_the_work(kept):
    cuts = CutParameters(switched_off=tuple(f.name for f in FAMILIES if f.name not in kept))
    instances = [random_instance(9, seed, kind) for kind in COST_KINDS for seed in range(2)]
    results = [
        solve_and_compare(each, "nesting", longest_tour(each), cuts=cuts) for each in instances
    ]
    assert sum(result.details["nodes"] for result in results) > 2 * len(results)


OTHER_PARAMETERS = {
    "coarse levels": {"levels": LevelParameters(targets=(2,))},
    "fine levels": {"levels": LevelParameters(targets=(100,))},
    "quick refinement": {"levels": LevelParameters(targets=(0, 1, 3, 9), horizon=0.01)},
    "few columns kept": {
        "levels": LevelParameters(targets=(16,)),
        "ageing": AgeingParameters(most_columns_per_row=1, kept_columns_per_row=0, column_batch=0),
    },
    "few columns": {"pricing": PricingParameters(first_neighbours=0, walks_per_context=1)},
    "many columns": {"pricing": PricingParameters(first_neighbours=99, walks_per_context=99)},
    "quick ageing": {
        "ageing": AgeingParameters(
            cut_age_limit=2, column_age_limit=2, row_batch=0, column_batch=0, column_batch_share=0
        ),
        "cuts": CutParameters(pool_size=3),
    },
    "no capacity in cuts": {"cuts": CutParameters(switched_off=("load", "packing"))},
    "small metric cuts": {"metric_cuts": MetricCutParameters(most_clusters=8, most_requests=2)},
    "sets alone": {"branching": BranchingParameters(arc_candidates=0, parent_candidates=0)},
}


@pytest.mark.parametrize("name", OTHER_PARAMETERS)
def test_parameters_change_no_optimum(name):
    for seed, kind in enumerate(COST_KINDS):
        instance = loaded(random_instance(7, seed, kind), ["kilograms", "never binds"][seed % 2])
        solve_and_compare(instance, "nesting", longest_tour(instance), **OTHER_PARAMETERS[name])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cargo", CARGOES)
@settings(max_examples=8)
@given(n=st.integers(1, 6), seed=st.integers(0, 10**6), kind=st.sampled_from(COST_KINDS))
def test_agrees_with_the_dynamic_programme_under_a_capacity(method, cargo, n, seed, kind):
    instance = loaded(random_instance(n, seed, kind), cargo, seed)
    solve_and_compare(instance, method, longest_tour(instance) if seed % 2 else None)


@pytest.mark.parametrize("cargo", ["unit", "mixed", "kilograms"])
def test_a_capacity_is_right_where_it_needs_branching_and_its_own_cuts(cargo):
    instances = [loaded(random_instance(9, 1, kind), cargo) for kind in COST_KINDS]
    results = [solve_and_compare(each, "nesting", longest_tour(each)) for each in instances]
    assert any(result.details["cuts"]["load"] for result in results)
    assert any(
        result.upper_bound > optimal_tour(instance.cost)[0]
        for instance, result in zip(instances, results, strict=True)
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cargo", ["never binds", "mixed", "kilograms"])
def test_barred_arcs_are_avoided_or_no_tour_is_proven_to_exist(method, cargo):
    statuses = Counter()
    for seed in range(16):
        instance = random_instance(2 + seed % 4, seed, COST_KINDS[seed % 6])
        instance = loaded(with_barred_arcs(instance, 0.4, seed), cargo, seed)
        statuses[solve_and_compare(instance, method, None).status] += 1
    assert min(statuses["optimal"], statuses["infeasible"]) >= 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("cargo", ["never binds", "unit", "kilograms"])
def test_requests_may_share_places(method, cargo):
    for seed, kind in enumerate(COST_KINDS):
        instance = with_shared_places(random_instance(5, seed, kind), 2 + seed, seed)
        solve_and_compare(loaded(instance, cargo, seed), method, None)


def test_an_optimum_that_rounding_keeps_from_being_certified_is_found_and_says_so():
    """A tour of length zero leaves fractional costs no relative gap to close within."""
    instance = random_instance(3, 0, "fractional")
    cost = np.ldexp(np.rint(np.ldexp(instance.cost, 48)), -48)
    cost[0] -= optimal_tour(cost)[0]
    result = solve(instance := replace(instance, cost=cost))
    verdict = check(instance, result)
    assert (result.status, result.upper_bound, result.details["certified"]) == ("optimal", 0, False)
    assert (verdict.holds, verdict.optimal) == (True, False)
    assert -1e-9 < verdict.certified_bound < 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("hidden", [False, True])
def test_a_fraction_that_no_tour_drives_lets_no_longer_tour_pass(method, hidden):
    """It is on an arc that LIFO rules out, or else on one that leads only to barred arcs."""
    for seed in range(6):
        rng = np.random.default_rng(seed)
        cost = 1e9 * rng.integers(1, 3, (10, 10)) + rng.integers(3, size=(10, 10))
        if hidden:
            cost[6, 5] = np.inf  # after 1 and 2, the delivery of 2 can be followed by nothing
            cost[6, 3:5] = np.inf
            cost[1, 2] += 0.5
        else:
            cost[1, 6] += 0.5
        instance = replace(random_instance(4, seed), cost=cost)
        assert bool(instance.cost_unit) != hidden
        result = solve_and_compare(instance, method, longest_tour(instance))
        assert result.upper_bound == optimum_by_enumeration(instance)


DISTORTIONS = {
    "negative": lambda cost, rng: cost - 700,
    "tiny": lambda cost, rng: cost * 1e-200,
    "huge": lambda cost, rng: cost * 1e9,
    "huge ties": lambda cost, rng: cost % 2 * 1e12,
    "shifted": lambda cost, rng: cost + 1e12,
    "huge stand-ins": lambda cost, rng: np.where(rng.random(cost.shape) < 0.3, 1e12, cost),
    "fractional stand-ins": lambda cost, rng: np.where(
        rng.random(cost.shape) < 0.5, 2.0**36, cost / 1024
    ),
    "forced arcs": lambda cost, rng: np.where(rng.random(cost.shape) < 0.01, -1e9, cost),
    "near ties": lambda cost, rng: cost // 400 * 1e8 + rng.integers(3, size=cost.shape),
    "fractional near ties": lambda cost, rng: cost // 400 + 1e-5 * rng.random(cost.shape),
    "below one": lambda cost, rng: cost / 1e4,
    "zero": lambda cost, rng: 0 * cost,
}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distortion", DISTORTIONS)
def test_is_right_on_awkward_costs(method, distortion):
    for seed in range(3):
        instance = random_instance(5 + seed // 2, seed, "asymmetric")
        cost = DISTORTIONS[distortion](instance.cost, np.random.default_rng(seed))
        instance = replace(instance, cost=cost)
        solve_and_compare(instance, method, longest_tour(instance))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("junk", [np.nan, np.inf, -1e30, 0.5])
def test_separate_depots_and_meaningless_entries(method, junk):
    cost = np.random.default_rng(5).integers(100, size=(12, 12)).astype(float)
    optimum = optimal_tour(cost)[0]
    np.fill_diagonal(cost, junk)
    cost[:, 0] = cost[-1] = cost[0, -1] = junk
    result = solve(Instance("path", cost, tuple(range(20, 8, -1))), method=method)
    assert (result.status, result.upper_bound) == ("optimal", optimum)
    assert (result.tour[0], result.tour[-1]) == (20, 9)


@pytest.mark.parametrize("source", CARRABS_SOURCES)
def test_proves_the_known_optima_of_51_vertices_from_a_poor_tour(source):
    assert_proven_from_a_poor_tour(*carrabs(source, 51))


@pytest.mark.parametrize("name", GENERATED)
def test_proves_the_confirmed_optima_from_a_poor_tour(name):
    assert_proven_from_a_poor_tour(*generated(name))


def assert_proven_from_a_poor_tour(instance, reference):
    n, nodes = instance.n, instance.nodes
    start = [nodes[0], *nodes[1 : n + 1], *nodes[2 * n : n : -1], nodes[-1]]
    result = solve(instance, start=start)
    assert (result.status, result.upper_bound) == ("optimal", float(reference["best_tour"]))
    assert check(instance, result).optimal


@pytest.mark.parametrize("source", ["d15112", "nrw1379"])
@pytest.mark.parametrize("loads", ["unit", "mixed"])
def test_proves_the_known_optima_under_a_capacity(source, loads):
    row = capacity_references()[source, 25, loads]
    instance, _ = carrabs(source, 25)
    amounts = tuple(1.0 + (loads == "mixed") * (7 * k % 10) for k in range(1, instance.n + 1))
    instance = replace(instance, loads=amounts, capacity=float(row["capacity"]))
    verdict = check(instance, solve(instance))
    assert (verdict.optimal, verdict.tour_length) == (True, float(row["best_tour"]))
