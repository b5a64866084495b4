"""This module renders the verdicts as Markdown and CSV, and states the rules behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_lowercase

from tsppdl.experiment.report.claims.overview import TERMS, overview_table
from tsppdl.experiment.report.claims.paper_claims import Claim
from tsppdl.experiment.report.claims.verdicts import THRESHOLD_REACH, Finding
from tsppdl.experiment.report.data.estimates import (
    CONFIDENCE,
    MIN_PAIRS,
    RESAMPLES,
    TIME_OUT_PENALTY,
    TIME_SHIFT,
)
from tsppdl.experiment.report.rendering.markdown import escape, to_markdown
from tsppdl.experiment.report.rendering.table import Column, Table
from tsppdl.formats.csv_writer import Record, to_csv

VERDICT_RULES = (
    f"Runs are paired by instance. Brackets hold {CONFIDENCE:.0%} confidence intervals, from "
    f"{RESAMPLES:,} seeded resamples of the instances (Wilson's interval for a share), with no "
    "correction for the number of comparisons.",
    "A part of a claim is reproduced if the whole interval meets its target, not reproduced if "
    "the whole interval misses it, and otherwise inconclusive. A claim about all five strategies "
    "takes the verdict and the effect of the comparison least in its favour.",
    "A claim with several parts is reproduced in part if some are reproduced and others are not. "
    "With none reproduced, it is inconclusive if any part is. A part that was not tested is left "
    "out.",
    f"A part lies at its threshold if moving its interval by {THRESHOLD_REACH:.0%} of its width, "
    "which is about one standard error, would change its verdict. A claim lies at its threshold "
    "if such changes in its parts would change the claim's verdict.",
    f"A part is also inconclusive on fewer than {MIN_PAIRS} instances, if time-outs take more than "
    "half of them, or if paired runs differ in solver or code.",
    "Each job also times a fixed reference run, and its own time is corrected by that for the "
    "speed that the machine had.",
    f"Times are shifted geometric means of CPU time (shift {TIME_SHIFT} s), so they are not the "
    "arithmetic means of the tables and the paper. A time-out counts at the time it spent, and the "
    f"verdict must stay the same at {TIME_OUT_PENALTY} times that. Two time-outs on one instance "
    "are counted but give no ratio. Gaps and counts are means where both runs finished.",
    "s1 to s5 mean the paper's settings, under whatever name they ran. The paper's own pairings "
    "are not available, so its figures come from other instances.",
)


def verdicts_csv(claims: Sequence[Claim], warnings: Sequence[str]) -> str:
    records: list[Record] = [
        [
            ("id", label),
            ("claim", claim.text),
            ("part", part),
            ("verdict", str(finding.verdict)),
            ("paper", claim.paper),
            ("ours", finding.ours),
            ("effect", finding.effect),
            *zip(("estimate", "low", "high"), finding.estimate or [None] * 3, strict=True),
            ("instances", finding.instances),
            ("time_outs", finding.time_outs),
            ("counts", finding.counts),
            ("reason", finding.reason),
            ("warnings", " ".join(warnings)),
            ("flows", finding.flows),
            ("at_threshold", finding.at_threshold),
        ]
        for number, claim in enumerate(claims, 1)
        for label, part, finding in _labelled(number, claim)
    ]
    return to_csv(records)


def verdicts_markdown(
    claims: Sequence[Claim], warnings: Sequence[str], variants: Table | None
) -> str:
    overview = replace(overview_table(claims), caveats=warnings)
    blocks = ["# Verdicts", to_markdown(overview).rstrip(), escape(TERMS)]
    for number, claim in enumerate(claims, 1):
        rows = [_markdown_cells(*labelled) for labelled in _labelled(number, claim)]
        key, *columns = (
            Column(title, [row[title] for row in rows], is_text=True)
            for title in rows[0]
            if any(row[title] for row in rows)
        )
        table = Table(f"The paper: {claim.paper}.", [key], columns)
        blocks += [f"## {number}. {escape(claim.text)}", to_markdown(table).rstrip()]
    if variants:
        blocks += ["## Variants", to_markdown(variants).rstrip()]
    blocks += ["## Rules", "\n".join(f"- {escape(rule)}" for rule in VERDICT_RULES)]
    return "\n\n".join(blocks) + "\n"


def _markdown_cells(label: str, part: str, finding: Finding) -> dict[str, str]:
    return {
        "part": f"{label}. {part}",
        "verdict": finding.verdict,
        "ours": finding.ours,
        "effect": finding.effect,
        "instances": str(finding.instances),
        "counts": finding.counts,
        "why": finding.reason,
        "at threshold": "yes" if finding.at_threshold else "",
    }


def _labelled(number: int, claim: Claim) -> Iterator[tuple[str, str, Finding]]:
    for letter, (part, finding) in zip(ascii_lowercase, claim.parts.items(), strict=False):
        yield f"{number}{letter}", part, finding
