"""Writes the figures as PDF and PNG."""

import textwrap
from pathlib import Path

from tsppdl.base.text import FilePath
from tsppdl.reporting.data.caveats import caveats
from tsppdl.reporting.data.experiment import load_strategy_experiment
from tsppdl.reporting.figures import charts
from tsppdl.reporting.figures.canvas import canvas, printable

FIGURES = {
    "profiles": (
        charts.profiles,
        "Performance profiles: the share of instances that a strategy finished within a factor of "
        "the least effort. Higher is better; a time-out is within no factor.",
    ),
    "bound_time": (
        charts.bound_time,
        "The lower bound after each LP solve against CPU time, on the largest instances. A "
        "line starts when all its runs have a bound, and a run that has ended keeps its last one.",
    ),
    "gap_n": (charts.gap_n, "The final gap, 100 (UB - LB) / UB, against the number of requests."),
    "cuts": (charts.cuts, "Cuts added, by class, without the rows of the starting pool."),
    "time_split": (charts.time_split, "Where the CPU time goes."),
}
"""By file name: what draws the figure, and its caption."""


def write_figures(manifest: FilePath, folder: FilePath) -> None:
    experiment = load_strategy_experiment(manifest)
    note = textwrap.wrap(printable(" ".join(caveats(experiment))), 125)
    height = 2.4 + 0.12 * len(experiment.strategies) + 0.11 * len(note)
    for name, (draw, _) in FIGURES.items():
        paths = [Path(folder, "figures", f"{name}.{suffix}") for suffix in ("pdf", "png")]
        with canvas(*paths, height=height) as figure:
            draw(figure, experiment)
            if note:
                figure.supxlabel("\n".join(note), fontsize=6.5)
