"""This module compares each strategy with the baseline, on the instances that both ran on."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsppdl.base.arrays import Floats
from tsppdl.experiment.report.data.case import SOLVER_TOLERANCE
from tsppdl.experiment.report.data.estimates import (
    CONFIDENCE,
    MIN_PAIRS,
    TIME_OUT_PENALTY,
    TIME_SHIFT,
    Estimate,
    mean_of,
    paired_bootstrap,
    ratio,
    shifted_geometric_mean,
)
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.run_frame import CONTROL
from tsppdl.experiment.report.data.significance import holm_corrected, signed_rank_test

TIME_TIE = 0.1  # two times on one instance are a tie if they are within this share
TIME_MARGIN = 0.05  # a mean difference in time that is smaller than this share gets no verdict
_GAP_WITH_NO_BOUND = 100


class Measure(NamedTuple):
    """A measure is a quantity on which runs are compared, and of which less is better."""

    name: str
    words: str
    shift: float | None  # of its geometric mean; None if it is compared by its difference

    @property
    def neutral(self) -> int:
        """The effect that means no difference."""
        return 0 if self.shift is None else 1


TIME = Measure("time", "time", TIME_SHIFT)
GAP = Measure("gap", "gap", None)
COUNTS = (
    Measure("lp_solves", "LP solves", 1),
    Measure("max_flows", "maximum flows", 1),
    Measure("simplex_iterations", "simplex iterations", 1),
    Measure("cuts", "cuts", 1),
)
NODES = Measure("nodes", "nodes", 1)


def measures_of(experiment: Experiment) -> tuple[Measure, ...]:
    return (TIME, NODES, GAP) if experiment.in_tree else (TIME, *COUNTS, GAP)


class Contrast(NamedTuple):
    """A contrast compares a strategy with the baseline in one measure, on paired instances."""

    strategy: str
    measure: Measure
    estimate: Estimate | None  # None if there are no instances
    wins: int
    ties: int
    losses: int
    p_value: float

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def is_clear(self) -> bool:
        """Whether the test and the interval both show a difference, and it is not just noise."""
        if self.estimate is None or self.instances < MIN_PAIRS:
            return False
        if self.measure == TIME and abs(self.estimate.value - 1) < TIME_MARGIN:
            return False
        holds_neutral = self.estimate.low <= self.measure.neutral <= self.estimate.high
        return self.p_value < 1 - CONFIDENCE and not holds_neutral

    @property
    def is_lower(self) -> bool:
        return self.estimate is not None and self.estimate.value < self.measure.neutral


def rivals(experiment: Experiment) -> list[str]:
    """Return the strategies and the user's variants, without the baseline."""
    left_out = (experiment.baseline, *experiment.paper_variants)
    return [name for name in experiment.strategies + experiment.variants if name not in left_out]


def contrasts(experiment: Experiment) -> list[Contrast]:
    """Return the control, the rivals and the paper's variants against the baseline, by measure.

    Each of those groups is corrected for its own size, so a strategy has the same p-values whether
    or not the paper's variants have run.
    """
    groups = [[CONTROL], rivals(experiment), experiment.paper_variants]
    return [
        contrast
        for measure in measures_of(experiment)
        for names in groups
        for contrast in _corrected([_contrast(experiment, name, measure) for name in names])
    ]


def paired_runs(experiment: Experiment, name: str, measure: Measure) -> pd.DataFrame:
    """Return the measure, and whether the run finished, for the strategy and the baseline."""
    values = experiment.by_instance(measure.name)
    finished = experiment.by_instance("finished")
    pairs = pd.DataFrame(
        {
            "own": values[name],
            "base": values[experiment.baseline],
            "own_finished": finished[name],
            "base_finished": finished[experiment.baseline],
        }
    ).dropna(subset="own_finished")
    return pairs.astype({"own_finished": bool, "base_finished": bool})


def _without_flattery(pairs: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Return the values to compare, with each time-out counted against the strategy."""
    larger = pairs[["own", "base"]].max(axis=1)
    if measure.shift is None:
        # A run that timed out has the gap of its last bound, if it has any.
        has_no_bound = pairs.own.isna() & ~pairs.own_finished
        own = pairs.own.mask(has_no_bound, larger.clip(lower=_GAP_WITH_NO_BOUND))
        base = pairs.base.mask(pairs.base.isna() & ~pairs.base_finished, pairs.own)
        return pd.DataFrame({"own": own, "base": base}).dropna()
    # The effort that a time-out would have needed is unknown, so two of them say nothing.
    is_known = pairs.own.notna() & (pairs.own_finished | pairs.base_finished)
    own = pairs.own.where(pairs.own_finished, TIME_OUT_PENALTY * (larger + measure.shift))
    base = pairs.base.where(pairs.base_finished, larger)
    return pd.DataFrame({"own": own, "base": base})[is_known].dropna()


def _contrast(experiment: Experiment, name: str, measure: Measure) -> Contrast:
    pairs = _without_flattery(paired_runs(experiment, name, measure), measure)
    if pairs.empty:
        return Contrast(name, measure, None, 0, 0, 0, 1.0)
    own, base = pairs.own.to_numpy(), pairs.base.to_numpy()
    if (shift := measure.shift) is None:
        is_tie = np.abs(own - base) <= 100 * SOLVER_TOLERANCE
        differences = np.where(is_tie, 0, own - base)
        estimate = paired_bootstrap(base + differences, base, lambda a, b: mean_of(a - b))
    else:
        spread = 1 + TIME_TIE if measure == TIME else 1
        is_tie = np.maximum(own, base) <= spread * np.minimum(own, base)
        differences = np.log((own + shift) / (base + shift))

        def ratio_of_means(a: Floats, b: Floats) -> Floats:
            return ratio(shifted_geometric_mean(a, shift), shifted_geometric_mean(b, shift))

        estimate = paired_bootstrap(own, base, ratio_of_means)
    return Contrast(
        name,
        measure,
        estimate,
        wins=int(np.sum(~is_tie & (own < base))),
        ties=int(np.sum(is_tie)),
        losses=int(np.sum(~is_tie & (own > base))),
        p_value=signed_rank_test(differences),
    )


def _corrected(group: Sequence[Contrast]) -> list[Contrast]:
    p_values = holm_corrected([contrast.p_value for contrast in group])
    return [contrast._replace(p_value=p) for contrast, p in zip(group, p_values, strict=True)]
