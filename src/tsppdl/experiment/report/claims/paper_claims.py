"""This module splits each of the paper's nine claims into parts, and judges each part."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.claims.changes import (
    FREE_DEPOT_ARCS,
    LIFO_EXHAUSTED,
    LP_FLOWS,
    NO_POOL,
    NO_TAILING_OFF,
    Change,
)
from tsppdl.experiment.report.claims.comparisons import Comparison, Role, compare
from tsppdl.experiment.report.claims.effects import gap_difference
from tsppdl.experiment.report.claims.judging import (
    judge_count,
    judge_gap,
    judge_higher_bound,
    judge_sec_alone,
    judge_time,
)
from tsppdl.experiment.report.claims.verdicts import (
    FAR_LESS,
    FAR_MORE,
    LESS,
    LITTLE_MORE,
    SIMILAR,
    Finding,
    Verdict,
    all_of,
)
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import Run
from tsppdl.experiment.report.rendering.table import fixed, mean

# The paper solved each maximum flow as an LP, so its timing claims are judged both ways.
_FLOWS: list[tuple[str, str, tuple[Change, ...]]] = [
    ("compiled", "compiled flows", ()),
    ("lp", "LP flows as in the paper", (LP_FLOWS,)),
]
_ALGORITHM_2_AND_1 = (("s2", "s1"), ("s4", "s3"))

Parts = Iterator[tuple[str, Finding]]


class Claim(NamedTuple):
    """A claim holds the paper's evidence in `paper`, and our findings by name in `parts`."""

    text: str
    paper: str
    parts: dict[str, Finding]


def judge_claims(experiment: Experiment) -> list[Claim]:
    claims = [
        (
            "All strategies reach similar bounds",
            "mean gaps: s1 7.80%, s2 8.05%, s4 8.01%",
            _similar_bounds(experiment),
        ),
        (
            "Algorithm 2 is faster than algorithm 1",
            "mean times: s2 19.72 s, s1 32.61 s; s4 faster than s3",
            _faster(experiment, _ALGORITHM_2_AND_1),
        ),
        (
            "The first violated cut is faster than the most violated",
            "mean times: s2 19.72 s, s4 56.01 s; s1 finished 44 of 45, s3 37",
            _faster(experiment, (("s2", "s4"), ("s1", "s3"))),
        ),
        (
            "s5 is the worst",
            "finished of 45: s1 44, s2 45, s3 37, s4 45, s5 23",
            _s5_slowest(experiment),
        ),
        (
            "Algorithm 2 adds far fewer lifo cuts, fewer prec cuts, and fewer cuts in all",
            "its Table 2",
            _fewer_cuts(experiment),
        ),
        (
            "Some instances are solved by sec cuts alone",
            "3 of 45",
            _sec_alone(experiment),
        ),
        (
            "Forbidding the arcs from the depot to deliveries, and from pickups to the end, "
            "improves the bound",
            "on all but 3 instances",
            _depot_arcs(experiment),
        ),
        (
            "A specialised maximum-flow algorithm gains little over an LP",
            "stated, with no figure",
            _flows_gain_little(experiment),
        ),
        (
            "Exhausting lifo too is very inefficient",
            "stated, with no figure",
            _exhausting_lifo(experiment),
        ),
    ]
    return [Claim(text, paper, dict(parts)) for text, paper, parts in claims]


def _similar_bounds(experiment: Experiment) -> Parts:
    roles = [Role(name) for name in PAPER_STRATEGIES]
    findings = [judge_gap(compare(experiment, a, b), SIMILAR) for a, b in combinations(roles, 2)]
    weakest = all_of(findings, SIMILAR)
    runs = {role: found for role in roles if (found := role.runs(experiment))}
    shared = [
        case
        for case in experiment.cases
        if runs and all(case.id in found and found[case.id].finished for found in runs.values())
    ]
    if shared and weakest.verdict != Verdict.NOT_TESTED:
        gaps = ", ".join(
            f"{role} {fixed(mean(case.gap(found[case.id].lower_bound) for case in shared))}%"
            for role, found in runs.items()
        )
        ours = f"mean gaps on the {len(shared)} that all finished: {gaps}. {_pool_note(experiment)}"
        weakest = replace(weakest, ours=ours)
    yield "every two of the five", weakest


def _pool_note(experiment: Experiment) -> str:
    """Return a note that the size of the gaps, unlike their similarity, is due to our pool."""
    note = "These gaps rest on a starting pool of our own choosing"
    if effect := gap_difference(compare(experiment, Role("s2", (NO_POOL,)), Role("s2"))):
        note += f"; without it, s2's is {fixed(effect.first)}%"
    return note


def _sec_alone(experiment: Experiment) -> Parts:
    with_pool = judge_sec_alone(experiment)
    ours = with_pool.ours and f"{with_pool.ours}; the rows of our starting pool help"
    yield "by any of the five", replace(with_pool, ours=ours)
    yield "without the starting pool", judge_sec_alone(experiment, (NO_POOL,))


def _faster(experiment: Experiment, rivals: Sequence[tuple[str, str]]) -> Parts:
    for flows, words, changes in _FLOWS:
        for fast, slow in rivals:
            comparison = compare(experiment, Role(fast, changes), Role(slow, changes))
            yield (
                f"{fast} faster than {slow}, {words}",
                replace(judge_time(comparison, LESS), flows=flows),
            )


def _s5_slowest(experiment: Experiment) -> Parts:
    for flows, words, changes in _FLOWS:
        *others, s5 = roles = [Role(name, changes) for name in PAPER_STRATEGIES]
        weakest = all_of([judge_time(compare(experiment, r, s5), LESS) for r in others], LESS)
        if weakest.verdict != Verdict.NOT_TESTED:
            finished = ", ".join(
                f"{role.base} {sum(run.finished for run in runs)}/{len(runs)}"
                for role in roles
                if (runs := role.runs(experiment).values())
            )
            weakest = replace(weakest, ours=f"{weakest.ours}; finished: {finished}")
        yield f"each other one faster than s5, {words}", replace(weakest, flows=flows)


def _fewer_cuts(experiment: Experiment) -> Parts:
    counts: dict[str, Callable[[Run], int]] = {
        "far fewer lifo cuts": lambda run: run.cuts["lifo"],
        "fewer prec cuts": lambda run: run.cuts["prec"],
        "fewer cuts in all": lambda run: run.total_cuts,
    }
    for (words, count), target in zip(counts.items(), (FAR_LESS, LESS, LESS), strict=True):
        for few, many in _ALGORITHM_2_AND_1:
            comparison = compare(experiment, Role(few), Role(many))
            yield f"{words} in {few} than {many}", judge_count(comparison, count, target)


def _depot_arcs(experiment: Experiment) -> Parts:
    bases = list(PAPER_STRATEGIES)
    usual = _twins(experiment, bases, (), FREE_DEPOT_ARCS)
    to_the_end = _twins(experiment, bases, (NO_TAILING_OFF,), FREE_DEPOT_ARCS)
    runs = [run for twins in usual for _, *both in twins.matches for run in both]
    if not to_the_end[0].matches and all(run.status != "tailing_off" for run in runs):
        to_the_end = usual  # a rule that never fired has changed no run
    for stop, comparisons in {"with tailing off": usual, "without tailing off": to_the_end}.items():
        for twins in comparisons:
            forbidden_first = compare(experiment, twins.second, twins.first)
            yield f"{twins.first.base}, {stop}", judge_higher_bound(forbidden_first)


def _flows_gain_little(experiment: Experiment) -> Parts:
    for twins in _twins(experiment, list(PAPER_STRATEGIES), (), LP_FLOWS):
        yield f"{twins.first.base} little slower with LP flows", judge_time(twins, LITTLE_MORE)


def _exhausting_lifo(experiment: Experiment) -> Parts:
    """Judge the claim with our pool and also without, since it leaves `lifo` little to cut."""
    for pool_words, pool in (("", ()), (", without the starting pool", (NO_POOL,))):
        for flows, words, changes in _FLOWS:
            for twins in _twins(experiment, ["s2", "s4"], changes + pool, LIFO_EXHAUSTED):
                finding = replace(judge_time(twins, FAR_MORE), flows=flows)
                if twins.matches or not pool or flows == "lp":
                    yield f"{twins.first.base} far slower for it, {words}{pool_words}", finding


def _twins(
    experiment: Experiment, bases: Sequence[str], shared: tuple[Change, ...], change: Change
) -> list[Comparison]:
    """Compare each variant that ran with its original. If none ran, return s2's as untested."""
    roles = {base: Role(base, shared) for base in bases}
    twins = {base: compare(experiment, role.changed(change), role) for base, role in roles.items()}
    return [comparison for comparison in twins.values() if comparison.matches] or [twins["s2"]]
