from itertools import product

import numpy as np
import pytest

from tsppdl.experiment.report.data import significance
from tsppdl.experiment.report.data.significance import holm_corrected, signed_rank_test


def by_enumeration(differences):
    values = [value for value in differences if value]
    sizes = list(map(abs, values))
    ranks = [sum(s < size for s in sizes) + (sizes.count(size) + 1) / 2 for size in sizes]
    observed = abs(np.dot(np.sign(values), ranks))
    signs = list(product((-1, 1), repeat=len(values)))
    return sum(abs(np.dot(each, ranks)) >= observed for each in signs) / len(signs)


@pytest.mark.parametrize("seed", range(20))
def test_the_p_value_is_the_share_of_all_signs_that_are_as_extreme(seed):
    differences = np.random.default_rng(seed).integers(-2, 5, seed % 11).astype(float)
    assert signed_rank_test(differences) == pytest.approx(by_enumeration(differences))


def test_the_approximation_for_many_pairs_agrees_with_the_exact_value(monkeypatch):
    differences = np.random.default_rng(3).normal(0.15, 1, 150).round(1)
    approximate = signed_rank_test(differences)
    monkeypatch.setattr(significance, "_MOST_EXACT", 150)
    assert approximate == pytest.approx(signed_rank_test(differences), abs=0.002)
    assert 0.001 < approximate < 0.5


def test_holms_correction():
    assert holm_corrected([0.04, 0.01, 0.9, 0.03]) == pytest.approx([0.09, 0.04, 0.9, 0.09])
    assert holm_corrected([0.6, 0.7]) == [1, 1]
    assert holm_corrected([]) == []
