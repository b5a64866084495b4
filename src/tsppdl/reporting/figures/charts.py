"""The five charts that compare strategies, each drawn on a figure that it is given."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from tsppdl.base.arrays import Floats
from tsppdl.base.prose import counted
from tsppdl.reporting.data.case import Case
from tsppdl.reporting.data.estimates import ratio
from tsppdl.reporting.data.experiment import Experiment
from tsppdl.reporting.data.logs import PHASES, Run
from tsppdl.reporting.figures.canvas import fill_style, line_style, printable

_PHASE_NAMES = {
    "build": "building the model",
    "lp": "LP solves",
    "rows": "adding rows",
    "pool": "starting pool",
}
_NONE_SHARED = "No instance was finished by every strategy."


def profiles(figure: Figure, experiment: Experiment) -> None:
    efforts: dict[str, Callable[[Run], float]] = {
        "CPU time": lambda run: run.cpu_seconds,
        "LP solves, with the pool's": lambda run: run.lp_solves + run.pool_solves,
        "Maximum flows": lambda run: run.max_flows,
    }
    if not any(run.finished for name in experiment.strategies for run in experiment.runs_of(name)):
        return _say(figure, "No run finished.")
    panels = figure.subplots(1, len(efforts), sharey=True)
    for axes, (title, effort) in zip(panels, efforts.items(), strict=True):
        ratios = performance_ratios(experiment, effort)
        end = max(2.0, 1.15 * ratios[np.isfinite(ratios)].max())
        for index, column in enumerate(ratios.T):
            steps = np.unique([1.0, *column[np.isfinite(column)], end])
            shares = 100 * np.searchsorted(np.sort(column), steps, side="right") / len(column)
            _step_line(axes, steps, shares, index)
        axes.set(title=title, xlabel="factor of the best strategy", ylim=(-2, 102))
        _log_x(axes, 1.0, end)
    panels[0].set_ylabel("instances within the factor (%)")
    _legend(figure, panels[0].lines, experiment.strategies)


def performance_ratios(experiment: Experiment, effort: Callable[[Run], float]) -> Floats:
    """Effort over the least on that instance, by instance and strategy; infinite at a time-out."""
    runs = [[case.runs[name] for name in experiment.strategies] for case in experiment.cases]
    efforts = np.array([[effort(r) if r.finished else math.inf for r in row] for row in runs])
    return np.where(np.isinf(efforts), math.inf, ratio(efforts, efforts.min(axis=1, keepdims=True)))


def bound_time(figure: Figure, experiment: Experiment) -> None:
    names = experiment.strategies
    traced = [c for c in experiment.cases if c.ub > 0 and all(c.runs[s].trace for s in names)]
    if not traced:
        return _say(figure, "No instance has a bound from every strategy.")
    n = max(case.n for case in traced)
    cases = [case for case in traced if case.n == n]
    curves = [mean_bound_curve(cases, name) for name in names]
    start = max(1e-4, min(times[0] for times, _ in curves))
    end = 1.3 * max(start, *(times[-1] for times, _ in curves))
    axes = figure.subplots()
    for index, (times, bounds) in enumerate(curves):
        steps = np.append(np.maximum(times, start), end)  # a coarse clock may read 0
        _step_line(axes, steps, np.append(bounds, bounds[-1]), index)
    axes.set(xlabel="CPU time (s)", ylabel="lower bound (% of UB)")
    axes.set_title(f"Mean of {counted(len(cases), 'instance')} with n = {n}")
    _log_x(axes, start / 1.1, end)
    _legend(figure, axes.lines, names)


def mean_bound_curve(cases: Sequence[Case], name: str) -> tuple[Floats, Floats]:
    """Times, and the mean bound as a percentage of UB, from when every run has a bound."""
    traces = [np.array(case.runs[name].trace).T for case in cases]
    times = np.unique(np.concatenate([seconds for seconds, _ in traces]))
    times = times[times >= max(seconds[0] for seconds, _ in traces)]
    total = np.zeros(len(times))
    for case, (seconds, bounds) in zip(cases, traces, strict=True):
        total += 100 * bounds[np.searchsorted(seconds, times, side="right") - 1] / case.ub
    return times, total / len(cases)


def gap_n(figure: Figure, experiment: Experiment) -> None:
    names, cases = experiment.strategies, experiment.finished_by_all
    if not cases:
        return _say(figure, _NONE_SHARED)
    sizes = sorted({case.n for case in cases})
    places = np.array([sizes.index(case.n) for case in cases])
    axes, means = figure.subplots(), []
    for index, name in enumerate(names):
        # Side by side, because the strategies' gaps are often equal.
        shift = 0.6 * (index - (len(names) - 1) / 2) / len(names)
        gaps = np.array([case.gap(case.runs[name].lower_bound) for case in cases], dtype=float)
        axes.plot(places + shift, gaps, ".", color="0.7", markersize=2.5, zorder=1)
        by_size = np.bincount(places, gaps) / np.bincount(places)
        style = line_style(index) | {"linestyle": "none", "markersize": 6}
        means += axes.plot(np.arange(len(sizes)) + shift, by_size, **style)
    axes.set_xticks(range(len(sizes)), map(str, sizes))
    axes.set(xlabel="requests n", ylabel="gap (%)", xlim=(-0.5, len(sizes) - 0.5))
    axes.set_title(f"Means, and in grey each instance; {_coverage(experiment)}")
    top = max(1.0, axes.get_ylim()[1])
    axes.set_ylim(-0.03 * top, top)  # from zero, so that equal gaps look equal
    axes.grid(axis="y")
    _legend(figure, means, names)


def cuts(figure: Figure, experiment: Experiment) -> None:
    classes = {name: name for name in experiment.classes_of(*experiment.strategies)}
    _stacked_means(figure, experiment, classes, lambda run: run.cuts, "mean number of cuts added")


def time_split(figure: Figure, experiment: Experiment) -> None:
    phases = {phase: _PHASE_NAMES.get(phase, phase) for phase in PHASES}
    _stacked_means(figure, experiment, phases, lambda run: run.seconds_in, "mean CPU time (s)")


def _stacked_means(
    figure: Figure,
    experiment: Experiment,
    labels: Mapping[str, str],
    parts: Callable[[Run], Mapping[str, float]],
    quantity: str,
) -> None:
    names, cases = experiment.strategies, experiment.finished_by_all
    if not cases:
        return _say(figure, _NONE_SHARED)
    axes, left = figure.subplots(), np.zeros(len(names))
    for index, part in enumerate(labels):
        widths = [np.mean([parts(c.runs[name]).get(part, 0) for c in cases]) for name in names]
        axes.barh(range(len(names)), widths, 0.65, left=left, **fill_style(index))
        left = left + widths
    axes.set_yticks(range(len(names)), map(printable, names))
    axes.set(ylim=(len(names) - 0.3, -0.7), xlim=(0, 1.03 * left.max() or 1))
    axes.set_xlabel(f"{quantity}; {_coverage(experiment)}")
    axes.grid(axis="x")
    _legend(figure, axes.containers, list(labels.values()))


def _coverage(experiment: Experiment) -> str:
    shared, total = len(experiment.finished_by_all), len(experiment.cases)
    return f"{shared} of {total} instances finished by all"


def _step_line(axes: Axes, x: Floats, y: Floats, index: int) -> None:
    """Markers are spread evenly over the log axis, and staggered so that equal lines show."""
    marks = x[0] * (x[-1] / x[0]) ** ((np.arange(4) + (0.15 + 0.382 * index) % 1) / 4)
    points = np.union1d(x, marks)
    values = y[np.searchsorted(x, points, side="right") - 1]
    marked = np.searchsorted(points, marks).tolist()
    axes.step(points, values, where="post", markevery=marked, **line_style(index))


def _log_x(axes: Axes, start: float, end: float) -> None:
    axes.set(xscale="log", xlim=(start, end))
    span = end / start
    steps = (1, 1.5, 2, 3, 5, 7) if span < 8 else (1, 2, 5) if span < 150 else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=steps))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()


def _legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    labels = [printable(name) for name in names]
    # About 105 characters fit across the page, and a handle takes the room of nine.
    columns = max(1, min(len(labels), 105 // (9 + max(map(len, labels)))))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))
    blanks = [" "] * len(labels)  # matplotlib would drop a label that starts with an underscore
    legend = figure.legend(
        handles, blanks, loc="outside upper center", ncols=columns, handlelength=3
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _say(figure: Figure, message: str) -> None:
    figure.text(0.5, 0.5, message, ha="center", va="center")
