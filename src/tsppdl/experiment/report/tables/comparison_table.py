"""This module builds the table that compares every strategy and variant with the baseline."""

from collections.abc import Sequence

from tsppdl.experiment.report.baseline.contrasts import TIME, TIME_TIE, Contrast
from tsppdl.experiment.report.data.caveats import caveats, run_time_unit
from tsppdl.experiment.report.data.estimates import CONFIDENCE, TIME_OUT_PENALTY, Estimate
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.run_frame import CONTROL
from tsppdl.experiment.report.rendering.rich_text import bold_least, is_bold, sentence, typeset
from tsppdl.experiment.report.rendering.table import Column, Table, fixed, rules_between
from tsppdl.formats.csv_writer import Record

_P = typeset("p", "$p$")


def comparison_records(experiment: Experiment, contrasts: Sequence[Contrast]) -> list[Record]:
    """Return the CSV's rows. Those of the control have the baseline as their strategy."""
    return [
        [
            ("strategy", experiment.baseline if each.strategy == CONTROL else each.strategy),
            ("baseline", experiment.baseline),
            ("measure", each.measure.name),
            ("instances", each.instances),
            *zip(("effect", "low", "high"), each.estimate or [None] * 3, strict=True),
            ("wins", each.wins),
            ("ties", each.ties),
            ("losses", each.losses),
            ("p_value", each.p_value if each.instances else None),
        ]
        for each in contrasts
    ]


def row_label(experiment: Experiment, name: str) -> str:
    if name == CONTROL:
        return f"{experiment.label(experiment.baseline)} again (control)"
    return experiment.label(name)


def comparison_table(experiment: Experiment, contrasts: Sequence[Contrast]) -> Table:
    """Return a block of rows for each measure. The control's counts, all equal, are left out."""
    rows = [
        each
        for each in contrasts
        if each.estimate and (each.strategy != CONTROL or each.measure == TIME)
    ]
    if not rows:
        return Table("No strategy has results to compare with the baseline.", [], [])
    measures = [each.measure for each in rows]
    effects = [
        cell
        for measure in dict.fromkeys(measures)
        for cell in _effect_cells([each for each in rows if each.measure == measure])
    ]
    return Table(
        _caption(experiment, effects),
        [
            Column("measure", [measure.words for measure in measures], is_text=True),
            Column("strategy", [row_label(experiment, r.strategy) for r in rows], is_text=True),
        ],
        [
            Column("effect", effects),
            Column(f"{CONFIDENCE:.0%} interval", [_interval(each) for each in rows]),
            Column("wins", [str(each.wins) for each in rows]),
            Column("ties", [str(each.ties) for each in rows]),
            Column("losses", [str(each.losses) for each in rows]),
            Column(_P, ["<0.001" if r.p_value < 0.001 else fixed(r.p_value, 3) for r in rows]),
        ],
        caveats=caveats(experiment),
        rules=rules_between(measures),
    )


def _effect_cells(block: Sequence[Contrast]) -> list[str]:
    """Format the effects, with the least in bold among those that clearly beat the baseline."""
    cells = [_number(each, _estimate(each).value) for each in block]
    is_better = [each.is_clear and each.is_lower and each.strategy != CONTROL for each in block]
    return bold_least(cells, is_better)


def _interval(contrast: Contrast) -> str:
    estimate = _estimate(contrast)
    return f"[{_number(contrast, estimate.low)}, {_number(contrast, estimate.high)}]"


def _estimate(contrast: Contrast) -> Estimate:
    assert contrast.estimate is not None
    return contrast.estimate


def _number(contrast: Contrast, value: float) -> str:
    return fixed(value, 2 if contrast.measure.shift is None else 3)


def _caption(experiment: Experiment, effects: Sequence[str]) -> str:
    baseline = experiment.label(experiment.baseline)
    parts = [
        f"Each strategy against {baseline}. The effect is the ratio of shifted geometric means, or "
        "for the gap the mean difference in percentage points, and less is better.",
        f"Time is {run_time_unit(experiment)}, and ties are within {TIME_TIE:.0%}.",
        _P,
        "is from Wilcoxon's signed-rank test with Holm's correction.",
    ]
    if any(map(is_bold, effects)):
        parts.append(f"The best that clearly beats {baseline} is bold.")
    if not all(run.finished for run in experiment.runs):
        parts.append(
            f"A strategy's time-out counts as {TIME_OUT_PENALTY} times the greater effort of the "
            "two runs, and instances on which both timed out count only for the gap."
        )
    return sentence(*parts)
