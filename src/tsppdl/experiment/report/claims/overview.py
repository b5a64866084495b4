"""This module gives each claim one verdict by the paper's method, and one with compiled flows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from tsppdl.base.prose import listing
from tsppdl.experiment.report.claims.paper_claims import Claim
from tsppdl.experiment.report.claims.verdicts import Finding, Verdict, nearby_outcomes
from tsppdl.experiment.report.rendering.table import Column, Table

IN_PART = "reproduced in part"
TERMS = (
    "s1 to s5 are the paper's strategies. Algorithm 1 (s1, s3, s5) looks for all classes of cuts "
    "at once. Algorithm 2 (s2, s4) first exhausts subtour cuts (sec), then precedence cuts "
    "(prec), and only then looks for loading cuts (lifo). The paper finds cuts by maximum flows "
    "solved as LPs; compiled flows find the same cuts sooner."
)


class Ruling(NamedTuple):
    """A ruling holds a claim's verdicts. `compiled` is None if the kind of flow is irrelevant."""

    claim: str
    by_paper: str
    compiled: str | None
    by_paper_at_threshold: bool
    compiled_at_threshold: bool


def rulings(claims: Sequence[Claim]) -> list[Ruling]:
    found = []
    for claim in claims:
        compiled = [part for part in claim.parts.values() if part.flows == "compiled"]
        by_paper = [part for part in claim.parts.values() if part.flows != "compiled"]
        found.append(
            Ruling(
                claim.text,
                _overall(part.verdict for part in by_paper),
                _overall(part.verdict for part in compiled) if compiled else None,
                _at_threshold(by_paper),
                _at_threshold(compiled),
            )
        )
    return found


def overview_table(claims: Sequence[Claim]) -> Table:
    rows = rulings(claims)
    return Table(
        headline(claims),
        [Column("claim", [f"{k}. {row.claim}" for k, row in enumerate(rows, 1)], is_text=True)],
        [
            Column("by the paper's method", [row.by_paper for row in rows], is_text=True),
            Column(
                "with compiled flows", [row.compiled or "the same" for row in rows], is_text=True
            ),
            Column("at threshold", [_threshold_mark(row) for row in rows], is_text=True),
        ],
    )


def headline(claims: Sequence[Claim]) -> str:
    rows = list(enumerate(rulings(claims), 1))
    order = (Verdict.REPRODUCED, IN_PART, *list(Verdict)[1:])
    counts = ((verdict, sum(row.by_paper == verdict for _, row in rows)) for verdict in order)
    tally = listing(f"{count} {verdict}" for verdict, count in counts if count)
    text = f"The paper's {len(rows)} claims, by its own method: {tally}."
    changed = [
        number
        for number, row in rows
        if row.compiled not in (None, row.by_paper)
        and Verdict.NOT_TESTED not in (row.by_paper, row.compiled)
    ]
    if changed:
        noun = "claims" if changed[1:] else "claim"
        text += f" Compiled flows change the verdict on {noun} {listing(changed)}."
    if unsettled := [number for number, row in rows if _threshold_mark(row)]:
        noun = "claims" if unsettled[1:] else "claim"
        text += (
            f" On {noun} {listing(unsettled)}, a verdict lies at its threshold, so another run "
            "may give a different one."
        )
    return text


def _threshold_mark(ruling: Ruling) -> str:
    if not ruling.by_paper_at_threshold:
        return "compiled flows" if ruling.compiled_at_threshold else ""
    return "both" if ruling.compiled_at_threshold else "paper's method"


def _at_threshold(parts: Sequence[Finding]) -> bool:
    return len(set(map(_overall, nearby_outcomes(parts)))) > 1


def _overall(of_parts: Iterable[Verdict]) -> str:
    verdicts = set(of_parts) - {Verdict.NOT_TESTED}
    if Verdict.REPRODUCED in verdicts and len(verdicts) > 1:
        return IN_PART
    if Verdict.INCONCLUSIVE in verdicts:
        return Verdict.INCONCLUSIVE
    return verdicts.pop() if verdicts else Verdict.NOT_TESTED
