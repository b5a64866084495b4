"""A false `optimal` is the worst fault, so every method is held to the dynamic programme."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import CARRABS_SOURCES, COST_KINDS, GENERATED, carrabs, generated, random_instance

from tsppdl.exact import methods, proof
from tsppdl.exact.dynamic_programme import optimal_tour
from tsppdl.exact.solve import solve
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import tour_length
from tsppdl.settings import METHODS


def longest_tour(instance):
    return [instance.nodes[vertex] for vertex in optimal_tour(-instance.cost)[1]]


def check(instance, method, start):
    optimum = tour_length(instance, optimal_tour(instance.cost)[1])
    result = solve(instance, method=method, start=start)
    slack = 0 if instance.has_integer_costs else 1e-14 * abs(optimum)
    assert result.status == "optimal"
    assert abs(result.upper_bound - optimum) <= slack
    assert result.lower_bound == result.upper_bound
    assert result.details["root_bound"] <= optimum + slack
    assert all(step["lower_bound"] <= optimum + slack for step in result.details["trace"])
    return result


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", COST_KINDS)
@settings(max_examples=10)
@given(n=st.integers(1, 7), seed=st.integers(0, 10**6), poor_start=st.booleans())
def test_agrees_with_the_dynamic_programme(method, kind, n, seed, poor_start):
    instance = random_instance(n, seed, kind)
    check(instance, method, longest_tour(instance) if poor_start else None)


@pytest.mark.parametrize(
    ("method", "n", "seeds"), [("nesting", 13, 5), ("arc", 8, 2), ("lazy-lifo", 7, 2)]
)
def test_is_right_where_it_needs_branching_and_every_family(method, n, seeds):
    cuts, branched = Counter(), 0
    for kind in COST_KINDS:
        for seed in range(seeds):
            instance = random_instance(n, seed, kind)
            result = check(instance, method, longest_tour(instance))
            cuts.update(result.details["cuts"])
            branched += result.details["nodes"] > 1
    assert branched >= 3
    assert all(cuts[family] for family in methods.BY_NAME[method].families), cuts


@pytest.mark.parametrize("tree_families", [(), ("context", "descent")])
def test_the_nesting_tree_is_right_when_the_root_leaves_it_the_work(monkeypatch, tree_families):
    monkeypatch.setitem(methods.BY_NAME, "nesting", methods.Method(True, (), tree_families))
    monkeypatch.setattr(proof, "_FIRST_COLUMNS", 4)
    trees, search_tree = [], proof.search_tree
    monkeypatch.setattr(proof, "search_tree", lambda *args: trees.append(search_tree(*args)))
    instances = [random_instance(9, seed, kind) for kind in COST_KINDS for seed in range(2)]
    results = [check(instance, "nesting", longest_tour(instance)) for instance in instances]
    assert len(trees) > len(instances)
    assert sum(result.details["nodes"] for result in results) > len(trees)


DISTORTIONS = {
    "negative": lambda cost, rng: cost - 700,
    "tiny": lambda cost, rng: cost * 1e-200,
    "huge": lambda cost, rng: cost * 1e9,
    "huge ties": lambda cost, rng: cost % 2 * 1e12,
    "shifted": lambda cost, rng: cost + 1e12,
    "forbidden arcs": lambda cost, rng: np.where(rng.random(cost.shape) < 0.3, 1e12, cost),
    "fractional forbidden arcs": lambda cost, rng: np.where(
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
        check(instance, method, longest_tour(instance))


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
