import numpy as np
import pytest

from tsppdl.experiment.report.data.estimates import (
    paired_bootstrap,
    ratio,
    share,
    shifted_geometric_mean,
)


def mean_difference(a, b):
    return (a - b).mean(axis=-1)


def test_shifted_geometric_mean():
    assert shifted_geometric_mean([0, 30], shift=10) == pytest.approx(10)


def test_ratio_at_zero():
    assert list(ratio(np.array([0.0, 1, 0]), np.array([0.0, 0, 1]))) == [1, np.inf, 0]


def test_bootstrap_repeats_keeps_pairs_and_agrees_with_normal_theory():
    rng = np.random.default_rng(1)
    shared, noise = rng.normal(0, 100, 400), rng.normal(3, 2, 400)
    estimate = paired_bootstrap(shared + noise, shared, mean_difference)
    radius = 1.96 * noise.std() / 20
    assert estimate == pytest.approx(noise.mean() + np.array([0, -radius, radius]), abs=0.015)
    assert estimate == paired_bootstrap(shared + noise, shared, mean_difference)


@pytest.mark.parametrize("hits", [0, 3, 45])
def test_the_ends_of_a_share_are_where_the_score_test_rejects(hits):
    _, low, high = share(hits, 45)
    assert low < high
    for end in (low, high):
        variance = end * (1 - end) / 45
        assert (hits / 45 - end) ** 2 == pytest.approx(1.959964**2 * variance, abs=1e-8)


def test_about_95_percent_of_intervals_hold_the_truth_even_on_ten_pairs():
    samples = np.random.default_rng(0).normal(size=(1500, 10))
    estimates = [paired_bootstrap(sample, 0 * sample, mean_difference) for sample in samples]
    # Plain percentiles would hold it in about 90% of samples.
    assert 0.925 < np.mean([e.low <= 0 <= e.high for e in estimates]) < 0.97
