"""This module writes the figures as PDF and PNG."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.text import FilePath
from tsppdl.experiment.report.baseline.contrasts import Contrast
from tsppdl.experiment.report.data.caveats import caveats
from tsppdl.experiment.report.data.experiment import Experiment, load_strategy_experiment
from tsppdl.experiment.report.figures import baseline_charts, charts
from tsppdl.formats.plots.canvas import canvas, printable

FIGURES: dict[str, tuple[Callable[[Figure, Experiment], None], str]] = {
    "profiles": (
        charts.profiles,
        "Performance profiles: the share of instances that a strategy finished within a factor of "
        "the least effort. Higher is better; a time-out is within no factor.",
    ),
    "bound_time": (
        partial(charts.bound_progress, against=["time"]),
        "The lower bound after each LP solve against CPU time, on the largest instances. A "
        "line starts when all its runs have a bound, and a run that has ended keeps its last one.",
    ),
    "bound_solves": (
        partial(charts.bound_progress, against=["solves"]),
        "The same bound against the number of LP solves, which does not depend on the machine.",
    ),
    "gap_n": (charts.gap_n, "The final gap, 100 (UB - LB) / UB, against the number of requests."),
    "cuts": (charts.cuts, "Cuts added, by class, without the rows of the starting pool."),
    "time_split": (charts.time_split, "Where the CPU time goes."),
    "pool": (
        charts.pool,
        "The part of the starting pool, which the strategies share: the gap that it closes before "
        "any cut is added, its rows, and the time of finding those and solving the LP again.",
    ),
}
"""This maps each figure's file name to the function that draws it and to its caption."""


def write_figures(manifest: FilePath, folder: FilePath) -> None:
    experiment = load_strategy_experiment(manifest)
    for name, (draw, _) in FIGURES.items():
        with _with_caveats(experiment, _paths(folder, name), _height(experiment)) as figure:
            draw(figure, experiment)


def write_comparison_figures(
    experiment: Experiment, contrasts: Sequence[Contrast], folder: FilePath
) -> list[Path]:
    """Write the forest plot and the scatter plot, and return their paths."""
    forest, scatter = _paths(folder, "forest"), _paths(folder, "scatter")
    with _with_caveats(experiment, forest, baseline_charts.forest_height(experiment)) as figure:
        baseline_charts.forest(figure, experiment, contrasts)
    with _with_caveats(experiment, scatter, baseline_charts.scatter_height(experiment)) as figure:
        baseline_charts.scatter(figure, experiment)
    return [*forest, *scatter]


def write_instance_figure(manifest: FilePath, instance: str, path: FilePath) -> None:
    """Write how each strategy's bound rises on one instance, with time and with LP solves."""
    experiment = load_strategy_experiment(manifest)
    cases = {case.id: case for case in experiment.cases}
    if instance not in cases:
        raise InputError(unknown_name("instance", instance, cases))
    alone = replace(experiment, cases=(cases[instance],))
    with _with_caveats(alone, [Path(path)], _height(alone)) as figure:
        charts.bound_progress(figure, alone, ["time", "solves"])


def _paths(folder: FilePath, name: str) -> list[Path]:
    return [Path(folder, "figures", f"{name}.{suffix}") for suffix in ("pdf", "png")]


def _height(experiment: Experiment) -> float:
    return 2.4 + 0.12 * len(experiment.strategies)


@contextmanager
def _with_caveats(experiment: Experiment, paths: Sequence[Path], height: float) -> Iterator[Figure]:
    """Yield a figure to draw on, and then save it with any caveats below."""
    note = textwrap.wrap(printable(" ".join(caveats(experiment))), 125)
    with canvas(*paths, height=height + 0.11 * len(note)) as figure:
        yield figure
        if note:
            figure.supxlabel("\n".join(note), fontsize=6.5)
