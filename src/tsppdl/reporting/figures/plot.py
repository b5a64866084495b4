"""Pictures of one instance: a tour with its stack, or a fractional LP solution."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.reporting.figures.canvas import canvas, printable
from tsppdl.reporting.figures.positions import positions

_MAX_LABELLED_REQUESTS = 30
_ZERO = 1e-6
_WHOLE: dict[str, Any] = {"color": "0.3", "linewidth": 1.0}
_LABEL: dict[str, Any] = {
    "fontsize": 6.5,
    "path_effects": [withStroke(linewidth=2, foreground="white")],
}
_PARTIAL: dict[str, Any] = {"color": "#D55E00", "linestyle": (0, (3, 1.5))}


def plot_tour(instance: Instance, tour: Sequence[int], path: FilePath) -> None:
    """The route, given as vertices, above the stack of loads at each stop."""
    if fault := tour_fault(instance, tour):
        raise InputError(f"cannot draw the tour: {fault}")
    with canvas(path, height=7) as figure:
        route, stack = figure.subplots(2, height_ratios=(3, 1))
        points = _draw_vertices(
            route, instance, f"tour of length {tour_length(instance, tour):.10g}"
        )
        for tail, head in pairwise(tour):
            _draw_arc(route, points[tail], points[head], **_WHOLE)
        _draw_stack(stack, instance, tour)
        figure.legend(loc="outside upper center", ncols=4)


def plot_fractional(instance: Instance, x: Floats, path: FilePath) -> None:
    """The arcs that `x`, a matrix over the vertices, uses: the fractional ones dashed."""
    if x.shape != instance.cost.shape or not np.isfinite(x).all():
        raise InputError(f"x must be a matrix of finite numbers with shape {instance.cost.shape}")
    arcs = np.argwhere(x > _ZERO)
    with canvas(path, height=6) as figure:
        axes = figure.subplots()
        cost = sum(x[tail, head] * instance.cost[tail, head] for tail, head in arcs)
        points = _draw_vertices(axes, instance, f"LP solution of cost {cost:.7g}")
        for tail, head in arcs:
            value = x[tail, head]
            style = _WHOLE if value > 1 - _ZERO else _PARTIAL | {"linewidth": _width(value)}
            # Bent, so that an arc and its reverse both show.
            _draw_arc(axes, points[tail], points[head], connectionstyle="arc3,rad=0.1", **style)
        keys = [Line2D([], [], label="x = 1", **_WHOLE)] + [
            Line2D([], [], label=f"x = {value}", linewidth=_width(value), **_PARTIAL)
            for value in (0.75, 0.25)
        ]
        handles = [*axes.get_legend_handles_labels()[0], *keys]
        figure.legend(handles=handles, loc="outside upper center", ncols=len(handles))


def stack_spans(n: int, tour: Sequence[int]) -> list[tuple[int, int, int, int]]:
    """For each request: its pickup, the stops that load and unload it, and its depth."""
    stop_of = {vertex: stop for stop, vertex in enumerate(tour)}
    spans, depth = [], 0
    for vertex in tour[1:-1]:
        depth += 1 if vertex <= n else -1
        if vertex <= n:
            spans.append((vertex, stop_of[vertex], stop_of[n + vertex], depth))
    return spans


def _width(value: float) -> float:
    return 0.3 + 1.7 * value


def _draw_vertices(axes: Axes, instance: Instance, subject: str) -> Floats:
    points, n = positions(instance), instance.n
    labelled = n <= _MAX_LABELLED_REQUESTS
    roles = [
        ("depot", [0], "s", "black"),
        ("pickup", list(range(1, n + 1)), "^", "#0072B2"),
        ("delivery", list(range(n + 1, 2 * n + 1)), "v", "white"),
    ]
    if instance.nodes[0] != instance.nodes[-1]:
        roles.append(("end depot", [2 * n + 1], "s", "white"))
    for role, vertices, marker, colour in roles:
        style: dict[str, Any] = {"markerfacecolor": colour, "markersize": 6 if labelled else 3}
        axes.plot(
            *points[vertices].T, marker, color="black", markeredgewidth=0.5, label=role, **style
        )
    for vertex in range(1, 2 * n + 1) if labelled else ():
        sign, pickup = ("+", vertex) if vertex <= n else ("\N{MINUS SIGN}", vertex - n)
        label = f"{sign}{instance.nodes[pickup]}"
        axes.annotate(label, points[vertex], (3, 4), textcoords="offset points", **_LABEL)
    notes = [f"{printable(instance.name)}: {subject}"]
    if labelled:
        notes.append("+k loads at node k, and \N{MINUS SIGN}k delivers that load")
    if instance.coordinates is None:
        notes.append("positions estimated from the costs")
    axes.set_title("\n".join(notes))
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    return points


def _draw_arc(axes: Axes, tail: Floats, head: Floats, **style: Any) -> None:
    ends = (tail[0], tail[1]), (head[0], head[1])
    axes.add_artist(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=7, shrinkB=3, **style))


def _draw_stack(axes: Axes, instance: Instance, tour: Sequence[int]) -> None:
    spans = stack_spans(instance.n, tour)
    pickups, loaded, unloaded, depths = np.array(spans).T
    style: dict[str, Any] = {"color": "#CFE2F3", "edgecolor": "black", "linewidth": 0.4}
    bars = axes.barh(depths, unloaded - loaded, 1, left=loaded, **style)
    if instance.n <= _MAX_LABELLED_REQUESTS:
        size = min(6, 100 / depths.max())
        labels = [str(instance.nodes[pickup]) for pickup in pickups]
        axes.bar_label(bars, labels, label_type="center", fontsize=size)
    axes.set(xlabel="stop (a bar is one request on board)", ylabel="stack depth")
    axes.set(xlim=(0, len(tour) - 1), ylim=(0.5, depths.max() + 0.7))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
