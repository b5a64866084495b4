"""This module draws the forest and scatter plots of each strategy against the baseline."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tsppdl.experiment.report.baseline.contrasts import (
    TIME,
    Contrast,
    measures_of,
    paired_runs,
    rivals,
)
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.run_frame import CONTROL
from tsppdl.experiment.report.figures.chart_parts import (
    add_legend,
    label_rows,
    log_x,
    plain_log_ticks,
    say,
)
from tsppdl.experiment.report.tables.comparison_table import row_label
from tsppdl.formats.plots.canvas import printable

_COLUMNS = 3
_LABEL_WIDTH = 22  # the characters that fit along a panel
_SHORTEST_SECONDS = 1e-4  # a coarse clock may read 0
_NOTHING = "No strategy has results to compare with the baseline."


def shown_names(experiment: Experiment) -> list[str]:
    """Return the rivals and the control. The paper's variants are only in the table."""
    has_control = any(case.control for case in experiment.cases)
    return [*rivals(experiment), *([CONTROL] if has_control else [])]


def forest_height(experiment: Experiment) -> float:
    rows = len(measures_of(experiment)) // _COLUMNS
    return 0.4 + rows * (0.75 + 0.17 * len(shown_names(experiment)))


def forest(figure: Figure, experiment: Experiment, contrasts: Sequence[Contrast]) -> None:
    """Draw each effect with its interval, in a panel for each measure."""
    names = shown_names(experiment)
    shown = [each for each in contrasts if each.strategy in names and each.estimate]
    if not shown:
        return say(figure, _NOTHING)
    measures = measures_of(experiment)
    panels = figure.subplots(len(measures) // _COLUMNS, _COLUMNS, sharey=True)
    baseline = printable(experiment.label(experiment.baseline))
    for axes, measure in zip(panels.flat, measures, strict=True):
        own = [each for each in shown if each.measure == measure]
        ends = [end for each in own for end in each.estimate or () if math.isfinite(end)]
        if measure.shift is None:
            reach = 1.15 * max([0.1, *map(abs, ends)])
            axes.set(
                xlim=(-reach, reach), xlabel=_wrapped(f"gap less that of {baseline}, in points")
            )
            axes.grid()
        else:
            positive = [1, *(end for end in ends if end > 0)]
            start = min(0.68, min(positive) / 1.15)
            end = max(1.55, max(positive) * 1.15)
            log_x(axes, start, end)
            axes.set_xlabel(f"{measure.words},\n{_wrapped(f'ratio to {baseline}')}")
        axes.axvline(measure.neutral, color="0.3", linewidth=0.7)
        for contrast in own:
            _interval(axes, names.index(contrast.strategy), contrast)
        label_rows(axes, [row_label(experiment, name) for name in names])
    handles = [_point(is_clear=True), _point(is_clear=False)]
    add_legend(figure, handles, ["a clear difference", "no clear difference"])


def _wrapped(label: str) -> str:
    return textwrap.fill(label, _LABEL_WIDTH)


def _interval(axes: Axes, row: int, contrast: Contrast) -> None:
    """Draw an effect with its interval. A ratio of zero or infinity goes at the panel's edge."""
    value, low, high = np.clip(contrast.estimate or (), *axes.get_xlim())
    axes.plot([low, high], [row, row], color="black")
    point = _point(is_clear=contrast.is_clear)
    point.set_data([value], [row])
    axes.add_line(point).set_clip_on(False)


def _point(*, is_clear: bool) -> Line2D:
    fill = "black" if is_clear else "white"
    return Line2D([], [], linestyle="none", marker="o", color="black", mfc=fill, markersize=4)


def scatter_height(experiment: Experiment) -> float:
    return 0.3 + 2.0 * max(1, math.ceil(len(shown_names(experiment)) / _COLUMNS))


def scatter(figure: Figure, experiment: Experiment) -> None:
    """Draw each strategy's time against the baseline's. In SVG, a point links to its instance."""
    names = shown_names(experiment)
    if not names:
        return say(figure, _NOTHING)
    times = experiment.by_instance("time")[[experiment.baseline, *names]]
    start = max(_SHORTEST_SECONDS, times.min(axis=None)) / 1.3
    end = max(_SHORTEST_SECONDS, times.max(axis=None)) * 1.3
    anchors = {case.id: f"#instance-{number}" for number, case in enumerate(experiment.cases, 1)}
    columns = min(_COLUMNS, len(names))
    for place, name in enumerate(names, start=1):
        axes = figure.add_subplot(math.ceil(len(names) / columns), columns, place)
        axes.plot([start, end], [start, end], color="0.5", linewidth=0.7, zorder=1)
        pairs = paired_runs(experiment, name, TIME)
        is_finished = pairs.own_finished & pairs.base_finished
        for part, marker in ((pairs[is_finished], "o"), (pairs[~is_finished], "X")):
            seconds = part[["base", "own"]].clip(lower=_SHORTEST_SECONDS)
            points = axes.scatter(
                seconds.base,
                seconds.own,
                s=14,
                c="#6F9CC4",
                marker=marker,
                edgecolors="black",
                lw=0.4,
            )
            points.set_urls([anchors[instance] for instance in part.index])
        log_x(axes, start, end)
        axes.set(yscale="log", ylim=(start, end), aspect="equal")
        plain_log_ticks(axes.yaxis, end / start)
        axes.set_xlabel(_wrapped(f"{printable(experiment.label(experiment.baseline))} (s)"))
        axes.set_ylabel(_wrapped(f"{printable(row_label(experiment, name))} (s)"))
    if not all(run.finished for run in experiment.runs):
        figure.suptitle("A cross is an instance on which either run timed out.", fontsize=8.5)
