"""This module draws a route against time, with a row for each stop."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MultipleLocator

from tsppdl.problem.instance import Instance
from tsppdl.problem.route import route_stops
from tsppdl.problem.times import MINUTES_A_DAY

_MOST_NAMED_STOPS = 202
_CLOCK_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)  # in minutes
_MOST_TICKS = 10


def timeline_inches(stop_count: int) -> float:
    if stop_count > _MOST_NAMED_STOPS:
        return 6.0
    return 1.0 + min(0.16 * stop_count, 2.0 + 0.08 * stop_count)


def draw_timeline(
    axes: Axes, instance: Instance, tour: Sequence[int], name_of: Callable[[int], str]
) -> None:
    """Draw each stop's window, wait and service, from the top down, and the drives between."""
    times = instance.times
    assert times is not None
    stops = route_stops(instance, tour)
    vertices = list(tour[: len(stops)])
    rows = np.arange(len(stops))
    arrival, start, departure = (
        np.array([stop[key] for stop in stops]) for key in ("arrival", "start", "departure")
    )
    shift = [time for time in (times.earliest[0], times.latest[-1]) if math.isfinite(time)]
    windows = np.array([times.earliest[vertices], times.latest[vertices]])
    span = departure[-1] - arrival[0] or 1.0
    # A far end of a window or of the shift must not squeeze the route.
    stated = np.array([*shift, *windows[np.isfinite(windows)], arrival[0], departure[-1]])
    stated = stated.clip(arrival[0] - span / 2, departure[-1] + span / 2)
    left = stated.min() - 0.02 * span
    right = stated.max() + 0.02 * span
    has_window = np.isfinite(windows).any(axis=0) & ~np.isin(vertices, (0, 2 * instance.n + 1))
    opens, closes = windows.clip(left, right)
    bars = [
        ("window", has_window, opens, closes, 0.8, "#CFE2F3", "#9DBFDD"),
        ("wait", start > arrival, arrival, start, 0.45, "#E69F00", "none"),
        ("service", departure > start, start, departure, 0.6, "#0072B2", "none"),
    ]
    for label, shown, begins, ends, height, colour, edge in bars:
        if shown.any():
            style: dict[str, Any] = {"color": colour, "edgecolor": edge, "label": label}
            axes.barh(rows[shown], (ends - begins)[shown], height, begins[shown], lw=0.3, **style)
    path = np.column_stack([arrival, departure]).ravel()
    axes.plot(path, rows.repeat(2), color="0.2", linewidth=0.6, label="route")
    axes.plot(start, rows, ".", color="0.2", markersize=2)
    if shift:
        axes.vlines(shift, -1, len(rows), color="#D55E00", linestyle="--", lw=0.8, label="shift")
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.3, -0.7))
    if len(rows) <= _MOST_NAMED_STOPS:
        names = [f"{name_of(vertex)} ({row})" for row, vertex in enumerate(vertices)]
        axes.set_yticks(rows, names, fontsize=7 if len(rows) < 30 else 6)
        axes.tick_params(axis="y", length=0)
    axes.set_ylabel("task (stop)" if len(rows) <= _MOST_NAMED_STOPS else "stop")
    if times.is_clock:
        least = (right - left) / _MOST_TICKS
        step = next(
            (each for each in _CLOCK_STEPS if each >= least),
            MINUTES_A_DAY * math.ceil(least / MINUTES_A_DAY),
        )
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: times.text(time)))
    axes.set_xlabel("time")
    axes.tick_params(axis="x", labeltop=len(rows) > 60)
    axes.grid(axis="x", color="0.9", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.legend(
        loc="upper right" if len(rows) > 60 else "lower center",
        ncols=5,
        frameon=False,
        bbox_to_anchor=None if len(rows) > 60 else (0.5, 1),
    )
