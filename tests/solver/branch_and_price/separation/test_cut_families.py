"""Every cut that a search finds is held to every tour, and not just to the optimal one."""

import json
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from support import feasible_tours, loaded, random_instance, steps_of

from tsppdl import InputError
from tsppdl.checking.tree.contexts import Contexts as CheckedContexts
from tsppdl.checking.tree.tree_rows import read_cut
from tsppdl.checking.workload import FREE_OPERATIONS
from tsppdl.solver.branch_and_price.formulation.columns import WalkSteps, nesting_columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.parameters import CutParameters, SearchParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.branch_and_price.separation.connectivity_cuts import refined_connectivity_cut
from tsppdl.solver.branch_and_price.separation.families import FAMILIES
from tsppdl.solver.branch_and_price.separation.metric_cuts import _choose_requests, metric_cut
from tsppdl.solver.branch_and_price.separation.separator import FamilySeparator
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.branch_and_price.tree import tree_search

N, LEVELS = 5, 15


def contexts_of(instance, method="nesting"):
    return Contexts(instance.units, LEVELS if method == "nesting" and instance.units.binds else 0)


def least_slacks(cuts, instance, contexts):
    tours = feasible_tours(instance)
    steps = np.concatenate([steps_of(tour, contexts.opened) for tour in tours])
    columns = nesting_columns(N, WalkSteps(np.zeros(len(steps), np.intp), *steps.T))
    matrix = CutMatrix(cuts, contexts)
    weights = matrix.weights(columns).reshape(len(tours), -1, len(cuts))
    return weights.sum(axis=1).min(axis=0) - matrix.rhs


CASES = [
    ("nesting", ["never binds"], {"context", "descent", "metric"}),
    ("nesting", ["mixed", "kilograms"], {"context", "descent", "metric", "load"}),
    ("arc", ["never binds", "unit"], {"pool", "sec", "prec", "lifo", "load"}),
]


def test_every_registered_family_has_a_case():
    """Those of `packing` are in test_packing_cuts.py."""
    covered = {name for *_, names in CASES for name in names}
    assert {family.name for family in FAMILIES} == {*covered, "packing"}


@pytest.mark.parametrize(("method", "cargoes", "families"), CASES)
def test_every_family_cuts_off_its_point_and_no_tour(monkeypatch, method, cargoes, families):
    select, found, counts = FamilySeparator._select, [], Counter()

    def recording(separator, candidates, support):
        cuts = select(separator, candidates, support)
        assert (CutMatrix(cuts, separator._data.contexts).slacks(support) < 0).all()
        found.extend(cuts)
        return cuts

    monkeypatch.setattr(FamilySeparator, "_select", recording)
    monkeypatch.setattr(tree_search, "level_sequence", lambda units, _: [LEVELS * units.binds])
    parameters = SearchParameters(cuts=CutParameters(rounds_before_expensive=0))
    for seed in range(12):
        instance = random_instance(N, seed, "clustered")
        instance = loaded(instance, cargoes[seed % len(cargoes)], seed)
        found.clear()
        solve_with(instance, parameters, method=method)
        contexts = contexts_of(instance, method)
        assert not found or least_slacks(found[:150], instance, contexts).min() >= 0
        counts.update(cut.family for cut in found[:150])
        descents = [cut for cut in found[:150] if cut.family == "descent"]
        other = Contexts(instance.units, 2 * LEVELS * instance.units.binds)
        inherited = list(filter(None, (refined_connectivity_cut(cut, other) for cut in descents)))
        assert not inherited or least_slacks(inherited, instance, other).min() >= 0
        counts["inherited"] += len(inherited)
    assert counts.keys() >= families
    assert counts["inherited"] or "descent" not in families


def test_an_unknown_family_is_refused():
    parameters = SearchParameters(cuts=CutParameters(switched_off=("lifoo",)))
    with pytest.raises(InputError, match="unknown cut family 'lifoo'"):
        solve_with(random_instance(N, 0), parameters)


@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
def test_a_metric_cut_is_valid_even_for_distances_that_are_no_metric(cargo):
    instance, rng = loaded(random_instance(N, 0), cargo), np.random.default_rng(2)
    contexts, sizes, cuts = contexts_of(instance), np.tile(np.arange(1, N + 1), 8), []
    for size in sizes:
        cluster_of = rng.integers(5, size=2 * N + 2)
        distances = rng.integers(1, 9, size=(5, 5)) ** 3.0 * (1 - np.eye(5))
        requests = np.sort(1 + rng.permutation(N)[:size])
        cuts.append(metric_cut(cluster_of, distances, requests))
    slacks = least_slacks(cuts, instance, contexts)
    assert slacks.min() >= 0
    assert instance.units.binds or not slacks[sizes == N].any()


def test_with_many_levels_no_metric_cut_draws_on_the_checkers_allowance():
    instance = loaded(random_instance(60, 0), "kilograms")
    parameters = SearchParameters()
    data = SimpleNamespace(contexts=Contexts(instance.units, 92), parameters=parameters)
    partition = Clusters(instance, parameters.metric_cuts.most_clusters).hierarchy.partitions[0]
    requests = _choose_requests(data, partition)
    cut = metric_cut(partition.cluster_of, np.ones((6, 6)), requests)
    checked = read_cut(json.loads(cut.key), CheckedContexts(instance, 92))
    assert len(requests) > parameters.metric_cuts.fewest_requests
    assert checked.operations <= FREE_OPERATIONS
