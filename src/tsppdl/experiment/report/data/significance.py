"""This module has a paired test, and its correction for the number of strategies tested."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
import pandas as pd

from tsppdl.base.arrays import Floats

_MOST_EXACT = 100  # differences; beyond that the normal approximation serves


def signed_rank_test(differences: Floats) -> float:
    """Return the two-sided p-value of Wilcoxon's signed-rank test, which leaves zeros out."""
    differences = differences[differences != 0]
    # Equal sizes share their mean rank, which doubling makes whole.
    sizes = pd.Series(np.abs(differences).round(12))
    ranks = (2 * sizes.rank()).to_numpy(dtype=int)
    smaller_sum = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    if len(ranks) > _MOST_EXACT:
        sums = NormalDist(ranks.sum() / 2, float(np.linalg.norm(ranks)) / 2)
        return min(1.0, 2 * sums.cdf(smaller_sum))
    chances = np.zeros(ranks.sum() + 1)  # of each sum of ranks, if every sign is a coin's toss
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, rank)) / 2
    return min(1.0, 2 * float(chances[: smaller_sum + 1].sum()))


def holm_corrected(p_values: Sequence[float]) -> list[float]:
    """Return p-values that limit the chance of any false finding among all these tests."""
    corrected = [0.0] * len(p_values)
    highest = 0.0
    for place, index in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, (len(p_values) - place) * p_values[index])
        corrected[index] = min(1.0, highest)
    return corrected
