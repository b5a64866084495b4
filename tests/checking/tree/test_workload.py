"""Small logs that ask for much work. The tests count operations and bytes, and never seconds."""

import tracemalloc
from functools import cache

import pytest
from support import loaded, random_instance

from tsppdl import check
from tsppdl.checking import workload
from tsppdl.checking.tree import leaf as leaf_module
from tsppdl.checking.tree import tree_rows
from tsppdl.solver.branch_and_price.parameters import LevelParameters

ONE_STEP_IN = {"class": "descent", "requests": [1], "contexts": [], "more": []}


@cache
def instance_of(n):
    return random_instance(n, 0)


def leaf(n, **fields):
    return {"scale": 0, "visits": [0] * n, "links": [], "cuts": [], "branches": []} | fields


def using_all(cuts):
    return [value for number in range(len(cuts)) for value in (number, 1)]


def checked(instance, tree, cuts=(), levels=0):
    certificate = {"levels": levels, "cuts": list(cuts), "tree": tree}
    return check(instance, {"status": "time_limit", "certificate": certificate})


def metric_cut(n, requests=10, clusters=8):
    return {
        "class": "metric",
        "clusters": [vertex % clusters for vertex in range(2 * n + 2)],
        "distances": [[int(u != v) for v in range(clusters)] for u in range(clusters)],
        "requests": list(range(1, requests + 1)),
    }


@pytest.fixture
def no_bound_is_computed(monkeypatch):
    monkeypatch.setattr(leaf_module.LeafBounds, "bound", lambda *_: pytest.fail("work was done"))


def peak_bytes(work):
    checked(instance_of(3), [leaf(3)])  # so that the kernels are loaded
    tracemalloc.start()
    try:
        assert work().holds
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_cut_that_a_leaf_names_2000_times_is_refused_at_once(no_bound_is_computed):
    cuts = [{"class": "exit", "set": [1]}] * 2000
    verdict = checked(instance_of(500), [leaf(500, cuts=[0, 1] * 2000)], cuts)
    assert "names a cut twice" in verdict.fault


def test_2000_nested_set_branches_over_one_real_leaf_are_refused_at_once(no_bound_is_computed):
    branches = [{"set": [1], "exits": 1}] * 2000
    first = leaf(500, branches=[1] * 2000)
    verdict = checked(instance_of(500), [*branches, first, *[leaf(0)] * 2000])
    assert "entry 2001 of the certificate's tree: it needs 500" in verdict.fault


def test_memory_does_not_grow_with_nested_set_branches():
    n, depth = 60, 120
    tree = [{"set": [1], "exits": 1}] * depth + [leaf(n, branches=[1] * depth)]
    tree += [leaf(n, branches=[0] * above) for above in range(depth, 0, -1)]
    one_row_for_each = depth * 2 * (2 * n + 2) ** 2
    assert peak_bytes(lambda: checked(instance_of(n), tree)) < one_row_for_each / 2


def test_memory_does_not_grow_with_copies_of_a_cut(monkeypatch):
    monkeypatch.setattr(leaf_module, "_CACHED_ROW_BYTES", 2**18)
    n, cuts = 60, [{"class": "exit", "set": [1]}] * 2000
    one_row_for_each = len(cuts) * 2 * (2 * n + 2) ** 2
    tree = [leaf(n, cuts=using_all(cuts))]
    assert peak_bytes(lambda: checked(instance_of(n), tree, cuts)) < one_row_for_each / 10


def test_a_cut_that_no_leaf_uses_is_read_but_not_evaluated(monkeypatch):
    monkeypatch.setattr(tree_rows, "shortest_cluster_tour", lambda _: pytest.fail("it was run"))
    instance, cuts = instance_of(10), [metric_cut(10)] * 100
    assert checked(instance, [leaf(10)], cuts, levels=128).holds
    malformed = metric_cut(10) | {"requests": [11]}
    assert "cut 100: a request must be" in checked(instance, [leaf(10)], [*cuts, malformed]).fault


def test_large_metric_cuts_are_refused_at_once(no_bound_is_computed):
    cuts = [metric_cut(10)] * 4
    verdict = checked(instance_of(10), [leaf(10, cuts=using_all(cuts))], cuts, levels=128)
    assert "too much work: its large metric cuts" in verdict.fault


def test_many_levels_are_refused_at_once(no_bound_is_computed):
    cuts = [ONE_STEP_IN] * 40
    instance = loaded(instance_of(125), "kilograms")
    verdict = checked(instance, [leaf(125, cuts=using_all(cuts))], cuts, levels=128)
    assert "too much work: its many levels" in verdict.fault


def test_negative_cycles_are_followed_only_as_far_as_the_allowance_goes(monkeypatch):
    n, cuts, counts = 60, [ONE_STEP_IN] * 300, []
    tree = [leaf(n, visits=[9999] * n, cuts=using_all(cuts))]
    assert checked(instance_of(n), tree, cuts).certified_bound < 0

    def counting(*arguments, kernel=leaf_module.least_walks):
        terms, cycles = kernel(*arguments)
        counts.append(cycles)
        return terms, cycles

    monkeypatch.setattr(leaf_module, "least_walks", counting)
    monkeypatch.setattr(workload, "ALLOWANCE", 5 * (n + 1) ** 3)
    assert "too much work: its negative cycles" in checked(instance_of(n), tree, cuts).fault
    assert counts == [6]


def test_a_negative_cycle_that_no_walk_reaches_costs_nothing(monkeypatch):
    """The search does not see it either. Here no walk can leave its start."""
    monkeypatch.setattr(workload, "ALLOWANCE", 0)
    instance, cyclic = instance_of(3), leaf(3, visits=[9999] * 3)
    assert "negative cycles" in checked(instance, [cyclic]).fault
    tree = []
    for arc in ([0, 4], [1, 4], [2, 5], [3, 6]):
        tree += [{"arc": arc}, leaf(3)]
    assert checked(instance, [*tree, cyclic]).holds


@pytest.mark.parametrize("n", [1, 7, 49, 50, 125, 158, 159, 500])
def test_the_most_that_the_search_writes_takes_none_of_the_allowance(monkeypatch, n):
    monkeypatch.setattr(workload, "ALLOWANCE", 0)
    monkeypatch.setattr(leaf_module.LeafBounds, "bound", lambda *_: 0)
    most_levels = max(1, min(128, LevelParameters().most_steps // n**3))
    for levels, requests in ((0, 10), (most_levels, 7)):
        cuts = [metric_cut(n, min(n, requests), clusters=6), ONE_STEP_IN]
        assert checked(instance_of(n), [leaf(n, cuts=using_all(cuts))], cuts, levels).holds
