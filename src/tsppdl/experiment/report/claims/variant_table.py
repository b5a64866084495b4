"""This module tabulates the effect of the pool and of tailing off, which the paper leaves open."""

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.claims.changes import NO_POOL, NO_TAILING_OFF
from tsppdl.experiment.report.claims.comparisons import Comparison, Role, compare
from tsppdl.experiment.report.claims.effects import gap_difference, time_ratio
from tsppdl.experiment.report.data.estimates import MIN_PAIRS, difference_text, ratio_text
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.rendering.table import Column, Table, fixed

_HEADERS = [
    ("", "instances"),
    *(("timed out", title) for title in ("variant", "original")),
    *(("gap %", title) for title in ("variant", "original", "difference")),
    *(("CPU s", title) for title in ("variant", "original", "ratio")),
]


def variant_table(experiment: Experiment) -> Table | None:
    """Return the table of variants with no pool or no tailing off, or None if none ran."""
    comparisons = [
        comparison
        for change in (NO_POOL, NO_TAILING_OFF)
        for base in PAPER_STRATEGIES
        if (comparison := compare(experiment, Role(base, (change,)), Role(base))).matches
    ]
    if not comparisons:
        return None
    columns = zip(*map(_cells, comparisons), strict=True)
    return Table(
        "The starting pool and tailing off: each variant against the strategy that it changes. "
        "Gaps are means over the instances that both finished, and times are shifted geometric "
        "means over those that either did. Brackets hold confidence intervals.",
        [Column("variant", [str(comparison.first) for comparison in comparisons], is_text=True)],
        [
            Column(t, cells, group=group)
            for (group, t), cells in zip(_HEADERS, columns, strict=True)
        ],
    )


def _cells(comparison: Comparison) -> list[str]:
    cells = [str(count) for count in (len(comparison.matches), *comparison.time_outs)]
    for effect, decimals, text in (
        (gap_difference(comparison), 2, difference_text),
        (time_ratio(comparison), 3, ratio_text),
    ):
        if effect is None:
            cells += ["", "", ""]
        else:
            contrast = text(effect.estimate) if effect.size >= MIN_PAIRS else "too few instances"
            cells += [fixed(effect.first, decimals), fixed(effect.second, decimals), contrast]
    return cells
