"""This module draws the charts that show all strategies, each on a figure that it is given."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsppdl.base.arrays import Floats
from tsppdl.base.prose import counted
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.estimates import ratio
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import PHASES
from tsppdl.experiment.report.figures.chart_parts import add_legend, label_rows, log_x, say
from tsppdl.formats.plots.canvas import fill_style, line_style, printable

_PHASE_NAMES = {
    "build": "building the model",
    "lp": "LP solves",
    "rows": "adding rows",
    "pool": "searching the pool",
}
_ALL_SOLVES = "LP solves, with the pool's"
_NONE_SHARED = "No instance was finished by every strategy."
_NO_BOUNDS = "No instance has a bound from every strategy."


def profiles(figure: Figure, experiment: Experiment) -> None:
    titles = {"time": "CPU time", "all_solves": _ALL_SOLVES, "max_flows": "Maximum flows"}
    if not any(run.finished for name in experiment.strategies for run in experiment.runs_of(name)):
        return say(figure, "No run finished.")
    panels = figure.subplots(1, len(titles), sharey=True)
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        ratios = performance_ratios(experiment, measure)
        end = max(2.0, 1.15 * ratios[np.isfinite(ratios)].max())
        for index, column in enumerate(ratios.T):
            steps = np.unique([1.0, *column[np.isfinite(column)], end])
            shares = 100 * np.searchsorted(np.sort(column), steps, side="right") / len(column)
            _step_line(axes, steps, shares, index)
        axes.set(title=title, xlabel="factor of the best strategy", ylim=(-2, 102))
        log_x(axes, 1.0, end)
    panels[0].set_ylabel("instances within the factor (%)")
    add_legend(figure, panels[0].lines, _labels(experiment))


def performance_ratios(experiment: Experiment, measure: str) -> Floats:
    """Return each run's effort divided by its instance's least, or infinity for a time-out."""
    known = experiment.by_instance(measure).where(experiment.by_instance("finished") == 1, math.inf)
    efforts = known[list(experiment.strategies)].to_numpy()
    return np.where(np.isinf(efforts), math.inf, ratio(efforts, efforts.min(axis=1, keepdims=True)))


def bound_progress(figure: Figure, experiment: Experiment, against: Sequence[str]) -> None:
    """Draw the mean bound on the largest instances, in a panel for `time` or `solves` or each."""
    names = experiment.strategies
    traced = [c for c in experiment.cases if c.ub > 0 and all(c.runs[s].trace for s in names)]
    if not traced:
        return say(figure, _NO_BOUNDS)
    n = max(case.n for case in traced)
    cases = [case for case in traced if case.n == n]
    (panels,) = figure.subplots(1, len(against), sharey=True, squeeze=False)
    for axes, effort in zip(panels, against, strict=True):
        curves = [mean_bound_curve(cases, name, effort) for name in names]
        start = max(1e-4, min(efforts[0] for efforts, _ in curves))
        end = 1.3 * max(start, *(efforts[-1] for efforts, _ in curves))
        for index, (efforts, bounds) in enumerate(curves):
            steps = np.append(np.maximum(efforts, start), end)  # a coarse clock may read 0
            _step_line(axes, steps, np.append(bounds, bounds[-1]), index)
        axes.set_xlabel("CPU time (s)" if effort == "time" else _ALL_SOLVES)
        subject = printable(cases[0].name) if len(cases) == 1 else f"Mean of {len(cases)} instances"
        axes.set_title(f"{subject} with {counted(n, 'request')}")
        log_x(axes, start / 1.1, end)
    panels[0].set_ylabel("lower bound (% of UB)")
    add_legend(figure, panels[0].lines, _labels(experiment))


def mean_bound_curve(cases: Sequence[Case], name: str, effort: str) -> tuple[Floats, Floats]:
    """Return the efforts and the mean bound in percent of UB, from when every run has a bound."""
    curves = []
    for case in cases:
        seconds, bounds = np.array(case.runs[name].trace).T
        efforts = seconds if effort == "time" else np.arange(1.0, len(bounds) + 1)
        curves.append(pd.Series(100 * bounds / case.ub).groupby(efforts).last())
    mean = pd.concat(curves, axis=1).sort_index().ffill().dropna().mean(axis=1)
    return mean.index.to_numpy(), mean.to_numpy()


def gap_n(figure: Figure, experiment: Experiment) -> None:
    names, cases = experiment.strategies, experiment.finished_by_all
    if not cases:
        return say(figure, _NONE_SHARED)
    gaps = experiment.by_instance("gap").loc[[case.id for case in cases]]
    places, sizes = pd.factorize(np.array([case.n for case in cases]), sort=True)
    by_size = gaps.groupby(places).mean()
    axes, means = figure.subplots(), []
    for index, name in enumerate(names):
        # Side by side, because the strategies' gaps are often equal.
        shift = 0.75 * (index - (len(names) - 1) / 2) / len(names)
        axes.plot(places + shift, gaps[name].to_numpy(), ".", color="0.7", markersize=2.5, zorder=1)
        style = line_style(index) | {"linestyle": "none", "markersize": 5.5}
        means += axes.plot(np.arange(len(sizes)) + shift, by_size[name].to_numpy(), **style)
    axes.set_xticks(range(len(sizes)), map(str, sizes))
    axes.set(xlabel="requests", ylabel="gap (%)", xlim=(-0.5, len(sizes) - 0.5))
    axes.set_title(f"Means, and in grey each instance{_coverage(experiment)}")
    top = max(1.0, axes.get_ylim()[1])
    axes.set_ylim(-0.03 * top, top)  # from zero, so that equal gaps look equal
    axes.grid(axis="y")
    add_legend(figure, means, _labels(experiment))


def cuts(figure: Figure, experiment: Experiment) -> None:
    classes = {f"cuts_{name}": name for name in experiment.classes_of(*experiment.strategies)}
    _stacked_means(figure, experiment, classes, "mean number of cuts added")


def time_split(figure: Figure, experiment: Experiment) -> None:
    phases = {f"time_{phase}": _PHASE_NAMES.get(phase, phase) for phase in PHASES}
    _stacked_means(figure, experiment, phases, "mean CPU time (s)")


def pool(figure: Figure, experiment: Experiment) -> None:
    """Draw the starting pool's part in the rise of the bound, in the rows and in the time."""
    if not experiment.finished_by_all:
        return say(figure, _NONE_SHARED)
    means = experiment.means
    splits = {
        "gap closed (points)": (means.first_gap - means.pool_gap, means.first_gap - means.gap),
        "rows added": (means.pool_rows, means.pool_rows + means.cuts),
        "CPU time (s)": (means.pool_time, means.time),
    }
    # Where the pool's rows come along with the cuts, its bound and its time cannot be told apart.
    is_mixed = means.pool_gap.isna() & (means.pool_rows > 0)
    panels = figure.subplots(1, len(splits), sharey=True)
    for axes, (quantity, (of_pool, total)) in zip(panels, splits.items(), strict=True):
        of_pool = of_pool.where(means.pool_rows > 0, 0)
        if quantity != "rows added":
            of_pool = of_pool.mask(is_mixed)
        parts = [of_pool, total - of_pool, total.where(of_pool.isna())]
        _stacked_bars(axes, pd.concat(parts, axis=1).fillna(0))
        shares = [f"{share:.0%}" if share > 0 else "" for share in of_pool / total]
        axes.bar_label(axes.containers[-1], shares, padding=2, fontsize=7.5)
        axes.set(xlabel=quantity, xlim=(0, 1.2 * axes.get_xlim()[1]))
    panels[1].set_title(f"Means, with the pool's share{_coverage(experiment)}")
    label_rows(panels[0], _labels(experiment))
    names = ["starting pool", "the rest", "both together"]
    shown = 3 if (is_mixed | means.pool_time.isna()).any() else 2
    add_legend(figure, panels[0].containers[:shown], names[:shown])


def _stacked_means(
    figure: Figure, experiment: Experiment, parts: Mapping[str, str], quantity: str
) -> None:
    """Draw each strategy's means as a stacked bar. `parts` maps measures to legend labels."""
    if not experiment.finished_by_all:
        return say(figure, _NONE_SHARED)
    axes = figure.subplots()
    _stacked_bars(axes, experiment.means[list(parts)])
    label_rows(axes, _labels(experiment))
    axes.set_xlabel(f"{quantity}{_coverage(experiment)}")
    add_legend(figure, axes.containers, list(parts.values()))


def _stacked_bars(axes: Axes, parts: pd.DataFrame) -> None:
    left = np.zeros(len(parts))
    for index, widths in enumerate(parts.to_numpy().T):
        axes.barh(range(len(parts)), widths, 0.65, left=left, **fill_style(index))
        left = left + widths
    axes.set_xlim(0, 1.03 * left.max() or 1)
    axes.grid(axis="x")


def _labels(experiment: Experiment) -> list[str]:
    return [experiment.label(name) for name in experiment.strategies]


def _coverage(experiment: Experiment) -> str:
    shared, total = len(experiment.finished_by_all), len(experiment.cases)
    return f"; {shared} of {total} instances finished by all" if shared < total else ""


def _step_line(axes: Axes, x: Floats, y: Floats, index: int) -> None:
    """Draw a step line on a log axis, with evenly spaced markers that are staggered by line."""
    marks = x[0] * (x[-1] / x[0]) ** ((np.arange(4) + (0.15 + 0.382 * index) % 1) / 4)
    points = np.union1d(x, marks)
    values = y[np.searchsorted(x, points, side="right") - 1]
    marked = np.searchsorted(points, marks).tolist()
    axes.step(points, values, where="post", markevery=marked, **line_style(index))
