"""This module defines the four verdicts, and turns a confidence interval into one of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import NamedTuple

from tsppdl.experiment.report.data.estimates import Estimate

# A 95% interval is about four standard errors wide, so this share of its width is about one.
THRESHOLD_REACH = 0.25


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    INCONCLUSIVE = "inconclusive"
    NOT_TESTED = "not tested in this run"


class Target(NamedTuple):
    """A target is the range of effects for which a claim is true."""

    words: str
    low: float = -math.inf
    high: float = math.inf

    def margin(self, estimate: Estimate) -> float:
        """Return how far inside the target the interval lies, negative if part is outside."""
        above = math.inf if self.low == -math.inf else estimate.low - self.low
        below = math.inf if self.high == math.inf else self.high - estimate.high
        return min(above, below)

    def verdict(self, estimate: Estimate) -> Verdict:
        if self.margin(estimate) >= 0:
            return Verdict.REPRODUCED
        if estimate.high < self.low or estimate.low > self.high:
            return Verdict.NOT_REPRODUCED
        return Verdict.INCONCLUSIVE

    def nearby_verdicts(self, estimate: Estimate) -> frozenset[Verdict]:
        """Return the verdicts of the interval when it is moved a little, and of the estimate.

        The last differs from the interval's own whenever that straddles an end of the target.
        """
        reach = THRESHOLD_REACH * (estimate.high - estimate.low)
        if not math.isfinite(reach):
            return frozenset()
        moved = (Estimate(*(value + shift for value in estimate)) for shift in (-reach, reach))
        alone = estimate._replace(low=estimate.value, high=estimate.value)
        return frozenset(map(self.verdict, (*moved, alone)))


# What the paper's words are taken to mean. These were fixed before any run was looked at.
SIMILAR = Target("gaps within 0.5 points", -0.5, 0.5)  # twice the spread that the paper reports
LESS = Target("a ratio of at most 0.9", high=0.9)
FAR_LESS = Target("a ratio of at most 0.5", high=0.5)
LITTLE_MORE = Target("a ratio of at most 1.25", high=1.25)
FAR_MORE = Target("a ratio of at least 2", low=2)
MOST = Target("a share of at least 0.5", low=0.5)


@dataclass(frozen=True)
class Finding:
    """A finding is a verdict with our results in words (`ours`) and its interval (`effect`)."""

    verdict: Verdict
    reason: str
    ours: str = ""
    effect: str = ""
    counts: str = ""
    estimate: Estimate | None = None
    instances: int = 0
    time_outs: int = 0
    flows: str = ""
    """The flows behind a claim about time: `lp`, which is the paper's method, or `compiled`."""
    nearby_verdicts: frozenset[Verdict] = frozenset()
    """The verdicts that another run may well give."""

    @property
    def at_threshold(self) -> bool:
        return bool(self.nearby_verdicts - {self.verdict})

    def in_doubt(self, reason: str) -> "Finding":
        """Return a copy that is inconclusive whatever its interval, and so at no threshold."""
        return replace(
            self, verdict=Verdict.INCONCLUSIVE, reason=reason, nearby_verdicts=frozenset()
        )


def nearby_outcomes(findings: Sequence[Finding]) -> Iterator[tuple[Verdict, ...]]:
    """Yield every way to give each finding its own verdict or a nearby one."""
    return product(*({finding.verdict, *finding.nearby_verdicts} for finding in findings))


def all_of(findings: Sequence[Finding], target: Target) -> Finding:
    """Return the least favourable finding, for a claim that needs all of them to hold."""
    tested = [finding for finding in findings if finding.verdict != Verdict.NOT_TESTED]
    if not tested:
        return findings[0]
    order = [Verdict.NOT_REPRODUCED, Verdict.INCONCLUSIVE, Verdict.REPRODUCED]
    weakest = min(
        tested,
        key=lambda f: (order.index(f.verdict), target.margin(f.estimate) if f.estimate else 0),
    )
    nearby = {min(verdicts, key=order.index) for verdicts in nearby_outcomes(tested)}
    if len(tested) < len(findings):
        nearby.discard(Verdict.REPRODUCED)
        if weakest.verdict == Verdict.REPRODUCED:
            return weakest.in_doubt("It holds for the strategies that ran, but not all five did.")
    return replace(weakest, nearby_verdicts=frozenset(nearby))
