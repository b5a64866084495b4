"""This module computes averages and confidence intervals."""

from collections.abc import Callable, Sequence
from math import sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats

CONFIDENCE = 0.95
RESAMPLES = 4000
MIN_PAIRS = 10  # for a verdict
# Runs take from hundredths of a second upwards, which the customary shift of 1 s would flatten.
TIME_SHIFT = 0.01
TIME_OUT_PENALTY = 10


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def ratio_text(estimate: Estimate) -> str:
    return "{:.3f} [{:.3f}, {:.3f}]".format(*estimate)


def difference_text(estimate: Estimate) -> str:
    return "{:+z.2f} [{:+z.2f}, {:+z.2f}]".format(*estimate)


def shifted_geometric_mean(values: Sequence[float] | Floats, shift: float) -> Floats:
    """Return the mean along the last axis. The shift damps noise in the smallest values."""
    means: Floats = shift * np.expm1(np.log1p(np.asarray(values) / shift).mean(axis=-1))
    return means


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Divide elementwise. Equal values have the ratio 1, even if both are zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(top == bottom, 1.0, top / bottom)


def mean_of(values: Floats) -> Floats:
    """Return the mean along the last axis."""
    return np.asarray(values.mean(axis=-1))


def paired_bootstrap(a: Floats, b: Floats, effect: Callable[[Floats, Floats], Floats]) -> Estimate:
    """Return a seeded percentile interval for `effect`, which must reduce the last axis."""
    picks = np.random.default_rng(0).integers(len(a), size=(RESAMPLES, len(a)))
    effects = np.sort(effect(a[picks], b[picks]))
    tail = max(1, round(RESAMPLES * _tail_share(len(a))))
    return Estimate(float(effect(a, b)), float(effects[tail - 1]), float(effects[-tail]))


def _tail_share(size: int) -> float:
    """Return the share of the resamples to leave out at each end.

    Plain percentiles give too narrow an interval on a small sample. These make it as wide as
    Student's interval, whose quantile comes from its series in 1 / degrees of freedom.
    """
    degrees = max(1, size - 1)
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    t = z + (z**3 + z) / (4 * degrees) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * degrees**2)
    return NormalDist().cdf(-t * sqrt(size / degrees))


def share(hits: int, total: int) -> Estimate:
    """Return a share with Wilson's interval, which unlike a bootstrap has width at 0 and 1."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (hits + z * z / 2) / (total + z * z)
    radius = z * sqrt(hits * (total - hits) / total + z * z / 4) / (total + z * z)
    return Estimate(hits / total, max(0.0, centre - radius), min(1.0, centre + radius))
