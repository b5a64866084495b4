"""Every cut that a search finds is held to every tour, and not just to the optimal one."""

from collections import Counter

import numpy as np
import pytest
from support import feasible_tours, loaded, random_instance, steps_of

from tsppdl.exact.families.cut_batch import CutBatch
from tsppdl.exact.families.metric_cuts import metric_cut
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.lp.columns import nesting_columns
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.solve import solve

N = 5


def least_slacks(cuts, instance, contexts):
    tours = feasible_tours(instance)
    steps = np.concatenate([steps_of(tour, contexts.opened) for tour in tours])
    batch = CutBatch(cuts, contexts)
    weights = batch.weights(nesting_columns(N, np.insert(steps, 0, 0, axis=1)))
    return weights.reshape(len(tours), -1, len(cuts)).sum(axis=1).min(axis=0) - batch.least


@pytest.mark.parametrize(
    ("method", "cargoes", "families"),
    [
        ("nesting", ["never binds"], {"sec", "prec", "context", "descent", "metric"}),
        ("nesting", ["mixed", "kilograms"], {"sec", "context", "descent", "metric", "load"}),
        ("arc", ["never binds", "unit"], {"pool", "sec", "prec", "lifo", "load"}),
    ],
)
def test_every_family_cuts_off_its_point_and_no_tour(monkeypatch, method, cargoes, families):
    violated, found, counts = Separation._best, [], Counter()

    def recording(separation, candidates, support):
        cuts = violated(separation, candidates, support)
        assert (CutBatch(cuts, separation._contexts).slacks(support) < 0).all()
        found.extend(cuts)
        return cuts

    monkeypatch.setattr(Separation, "_best", recording)
    monkeypatch.setattr("tsppdl.exact.families.separation._CALLS_BEFORE_METRIC", 0)
    for seed in range(12):
        instance = random_instance(N, seed, "clustered")
        instance = loaded(instance, cargoes[seed % len(cargoes)], seed)
        found.clear()
        solve(instance, method=method)
        contexts = Contexts(instance, layered=method == "nesting")
        assert not found or least_slacks(found[:150], instance, contexts).min() >= 0
        counts.update(cut.family for cut in found[:150])
    assert counts.keys() >= families


@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
def test_a_metric_cut_is_valid_even_for_distances_that_are_no_metric(cargo):
    instance, rng = loaded(random_instance(N, 0), cargo), np.random.default_rng(2)
    contexts, sizes = Contexts(instance, layered=True), np.tile(np.arange(1, N + 1), 8)
    cuts = [
        metric_cut(
            contexts,
            rng.integers(5, size=2 * N + 2),
            rng.integers(1, 9, size=(5, 5)) ** 3.0 * (1 - np.eye(5)),
            np.sort(1 + rng.permutation(N)[:size]),
        )
        for size in sizes
    ]
    slacks = least_slacks(cuts, instance, contexts)
    assert slacks.min() >= 0
    assert not slacks[sizes == N].any()
