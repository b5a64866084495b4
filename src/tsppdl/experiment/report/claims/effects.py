"""This module measures how two strategies differ in time, counts and gap over paired runs."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.experiment.report.claims.comparisons import Comparison
from tsppdl.experiment.report.data.estimates import (
    TIME_SHIFT,
    Estimate,
    mean_of,
    paired_bootstrap,
    ratio,
    shifted_geometric_mean,
)
from tsppdl.experiment.report.data.logs import Run


class Effect(NamedTuple):
    """An effect holds two averages over `size` pairs, and their ratio or difference."""

    size: int
    first: float
    second: float
    estimate: Estimate


def time_ratio(comparison: Comparison, time_out_factor: float = 1) -> Effect | None:
    """Return the time ratio. Time-outs are scaled by the factor, and pairs of them dropped."""

    def seconds(run: Run) -> float:
        return run.seconds * (1 if run.finished else time_out_factor)

    pairs = [(a, b) for _, a, b in comparison.matches if a.finished or b.finished]
    values = [(seconds(a), seconds(b)) for a, b in pairs]
    return _effect(values, lambda times: shifted_geometric_mean(times, TIME_SHIFT), ratio)


def count_ratio(comparison: Comparison, count: Callable[[Run], int]) -> Effect | None:
    return _effect([(count(a), count(b)) for _, a, b in comparison.both_finished], mean_of, ratio)


def gap_difference(comparison: Comparison) -> Effect | None:
    gaps = [(c.gap(a.lower_bound), c.gap(b.lower_bound)) for c, a, b in comparison.both_finished]
    known = [(a, b) for a, b in gaps if a is not None and b is not None]
    return _effect(known, mean_of, np.subtract)


def _effect(
    values: Sequence[tuple[float, float]],
    average: Callable[[Floats], Floats],
    contrast: Callable[[Floats, Floats], Floats],
) -> Effect | None:
    if not values:
        return None
    first, second = np.array(values, dtype=float).T
    estimate = paired_bootstrap(first, second, lambda a, b: contrast(average(a), average(b)))
    return Effect(len(values), float(average(first)), float(average(second)), estimate)
