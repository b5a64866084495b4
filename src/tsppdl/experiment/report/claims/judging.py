"""This module turns paired runs into findings, with one rule for each kind of claim."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.claims.changes import Change
from tsppdl.experiment.report.claims.comparisons import Comparison, Role
from tsppdl.experiment.report.claims.effects import (
    count_ratio,
    gap_difference,
    time_ratio,
)
from tsppdl.experiment.report.claims.verdicts import MOST, Finding, Target, Verdict
from tsppdl.experiment.report.data.case import SOLVER_TOLERANCE
from tsppdl.experiment.report.data.estimates import (
    CONFIDENCE,
    MIN_PAIRS,
    TIME_OUT_PENALTY,
    Estimate,
    difference_text,
    ratio_text,
    share,
)
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import Run

_PAPER_SEC_RATE = 3 / 45
_COUNTS: dict[str, Callable[[Run], int]] = {
    "LP solves": lambda run: run.lp_solves,
    "pool solves": lambda run: run.pool_solves,
    "maximum flows": lambda run: run.max_flows,
    "cuts": lambda run: run.total_cuts,
}


def judge_time(comparison: Comparison, target: Target) -> Finding:
    effect = time_ratio(comparison)
    if effect is None:
        return _without_evidence(comparison)
    finding = replace(
        _judge(comparison, effect.estimate, effect.size, target, neutral=1),
        ours=_both(comparison, f"{effect.first:.3f} s", f"{effect.second:.3f} s"),
        effect=f"time {' / '.join(comparison.names)}: {ratio_text(effect.estimate)}",
        counts=_counts(comparison),
    )
    # A time-out's true time is unknown, so no verdict may hang on the value it is given.
    if any(comparison.time_outs) and finding.verdict != Verdict.INCONCLUSIVE:
        penalised = time_ratio(comparison, TIME_OUT_PENALTY)
        if penalised and target.verdict(penalised.estimate) != finding.verdict:
            return finding.in_doubt("The verdict depends on how long the time-outs would have run.")
    return finding


def judge_count(comparison: Comparison, count: Callable[[Run], int], target: Target) -> Finding:
    effect = count_ratio(comparison, count)
    if effect is None:
        return _without_evidence(comparison)
    return replace(
        _judge(comparison, effect.estimate, effect.size, target, neutral=1),
        ours=_both(comparison, f"{effect.first:.1f} cuts", f"{effect.second:.1f} cuts"),
        effect=f"cuts {' / '.join(comparison.names)}: {ratio_text(effect.estimate)}",
    )


def judge_gap(comparison: Comparison, target: Target) -> Finding:
    effect = gap_difference(comparison)
    if effect is None:
        return _without_evidence(comparison)
    difference = difference_text(effect.estimate)
    return replace(
        _judge(comparison, effect.estimate, effect.size, target),
        ours=_both(comparison, f"{effect.first:.2f}%", f"{effect.second:.2f}%"),
        effect=f"gap {' - '.join(comparison.names)}: {difference} points",
    )


def judge_higher_bound(comparison: Comparison) -> Finding:
    """Judge whether the first role ends at the higher bound on most instances."""
    gaps = gap_difference(comparison)
    if gaps is None:
        return _without_evidence(comparison)
    leads = [
        (first.lower_bound - second.lower_bound) / case.slack(SOLVER_TOLERANCE)
        for case, first, second in comparison.both_finished
        if first.lower_bound is not None and second.lower_bound is not None
    ]
    higher, lower = sum(lead > 1 for lead in leads), sum(lead < -1 for lead in leads)
    estimate = share(higher, len(leads))
    return replace(
        _judge(comparison, estimate, len(leads), MOST),
        ours=f"bound higher on {higher}, equal on {len(leads) - higher - lower}, lower on {lower}; "
        + _both(comparison, f"gap {gaps.first:.2f}%", f"gap {gaps.second:.2f}%"),
        effect=f"share higher: {ratio_text(estimate)}; change in gap: "
        f"{difference_text(gaps.estimate)} points",
        counts=_counts(comparison),
    )


def judge_sec_alone(experiment: Experiment, changes: tuple[Change, ...] = ()) -> Finding:
    """Judge whether sec cuts alone solve some instance."""
    runs = {name: Role(name, changes).runs(experiment) for name in PAPER_STRATEGIES}
    every_run = [entry for by_case in runs.values() for entry in by_case.items()]
    if not every_run:
        return Finding(Verdict.NOT_TESTED, f"Needs runs of {Role('s2', changes)}.")
    tours = [(case, run) for case, run in every_run if run.status == "integral"]
    solved = {case for case, run in tours if run.total_cuts == run.cuts["sec"] > 0}
    uncut = {case for case, run in tours if run.total_cuts == 0} - solved
    total = len({case for case, _ in every_run})
    # Only s2 and s4 exhaust sec before any other class, so only they give it a fair chance.
    tried = {case for name in ("s2", "s4") for case, run in runs[name].items() if run.finished}
    # One example proves the claim. Having none refutes it only if the paper's rate predicts some.
    if solved:
        verdict, reason = Verdict.REPRODUCED, "One such instance is enough."
    elif (1 - _PAPER_SEC_RATE) ** len(tried) < 1 - CONFIDENCE:
        verdict, reason = Verdict.NOT_REPRODUCED, "At the paper's rate some would have been."
    else:
        verdict = Verdict.INCONCLUSIVE
        reason = f"s2 or s4 finished only {len(tried)}; at the paper's rate, none is no surprise."
    estimate = share(len(solved), total)
    return Finding(
        verdict,
        reason,
        f"{len(solved)} of {total}" + (f"; {len(uncut)} more needed no cut" if uncut else ""),
        f"share: {ratio_text(estimate)}",
        estimate=estimate,
        instances=total,
        time_outs=sum(not run.finished for _, run in every_run),
    )


def _judge(
    comparison: Comparison,
    estimate: Estimate,
    size: int,
    target: Target,
    neutral: float | None = None,
) -> Finding:
    verdict = target.verdict(estimate)
    finding = Finding(
        verdict,
        _reason(verdict, estimate, target, neutral),
        estimate=estimate,
        instances=size,
        time_outs=sum(comparison.time_outs),
        nearby_verdicts=target.nearby_verdicts(estimate),
    )
    if 2 * size < len(comparison.matches):
        return finding.in_doubt("More than half of the instances are lost to time-outs.")
    if size < MIN_PAIRS:
        return finding.in_doubt(f"A verdict needs {MIN_PAIRS} instances, and there are {size}.")
    if any(
        (a.solver, a.code_digest) != (b.solver, b.code_digest) for _, a, b in comparison.matches
    ):
        return finding.in_doubt("The runs compared differ in solver or code.")
    return finding


def _reason(verdict: Verdict, estimate: Estimate, target: Target, neutral: float | None) -> str:
    """Explain a verdict. `neutral` is the effect of no difference, if the claim is one-sided."""
    relation = {Verdict.REPRODUCED: "meets", Verdict.NOT_REPRODUCED: "misses"}
    outcome = (
        f"the whole interval {relation[verdict]}"
        if verdict in relation
        else "the interval straddles"
    )
    reason = f"The claim needs {target.words}, and {outcome} that."
    if (
        verdict == Verdict.REPRODUCED
        or neutral is None
        or target.low <= neutral <= target.high
        or estimate.low <= neutral <= estimate.high
    ):
        return reason
    if (estimate.high < neutral) != (target.high < neutral):
        return f"{reason} The opposite holds."
    size = "is" if verdict == Verdict.NOT_REPRODUCED else "may be"
    return f"{reason} The direction is as claimed, but the effect {size} smaller."


def _without_evidence(comparison: Comparison) -> Finding:
    if not comparison.matches:
        needed = f"Needs runs of {comparison.first} and {comparison.second}."
        return Finding(Verdict.NOT_TESTED, needed)
    return Finding(
        Verdict.INCONCLUSIVE,
        "No instance has results to compare.",
        _both(comparison, "no value", "no value"),
        time_outs=sum(comparison.time_outs),
    )


def _both(comparison: Comparison, first: str, second: str) -> str:
    sides = zip(comparison.names, (first, second), comparison.time_outs, strict=True)
    return ", ".join(
        f"{role} {figure}" + (f" ({lost} of {len(comparison.matches)} timed out)" if lost else "")
        for role, figure, lost in sides
    )


def _counts(comparison: Comparison) -> str:
    """Format the machine-independent counts, as means over the pairs that finished."""
    pairs = comparison.both_finished
    return "; ".join(
        f"{name} {fmean(count(p.first) for p in pairs):.1f} vs "
        f"{fmean(count(p.second) for p in pairs):.1f}"
        for name, count in _COUNTS.items()
        if pairs
    )
