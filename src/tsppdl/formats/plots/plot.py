"""This module draws a tour with its stacks, or a fractional LP solution."""

import math
import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.ticker import MaxNLocator

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.plots.canvas import PAGE_WIDTH, canvas, printable
from tsppdl.formats.plots.labels import draw_labels
from tsppdl.formats.plots.loading_plan import LoadingPlan
from tsppdl.formats.plots.positions import positions
from tsppdl.formats.plots.timeline import draw_timeline, timeline_inches
from tsppdl.problem.instance import Instance
from tsppdl.problem.route import action_at, calls_of, request_name, route_stops
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import tour_fault, tour_length

_MAX_LABELLED_REQUESTS, _LONGEST_NAME = 250, 24
_MAX_BARE_CALLS = 40  # that are numbered on a map with too many requests to label
_LINE_LENGTH = 40
_NO_BREAK = "\N{NO-BREAK SPACE}"
_SIGNS = {"load": "+", "unload": "\N{MINUS SIGN}"}
_ZERO = 1e-6
_WHOLE: dict[str, Any] = {"color": "0.45", "linewidth": 0.8}
_PARTIAL: dict[str, Any] = {"color": "#D55E00", "linestyle": (0, (3, 1.5))}


def plot_tour(
    instance: Instance, tour: Sequence[int], path: FilePath | None, stacks: Stacks = ()
) -> Figure:
    """Draw a tour, given as vertices, above the contents of its stacks at each stop."""
    if fault := tour_fault(instance, tour, stacks):
        raise InputError(f"cannot draw the tour: {fault}")
    zoom = _zoom(instance)
    plan = LoadingPlan(instance, tour, stacks)
    heights = [5.2 * zoom, plan.inches(zoom), *([1.3] if instance.loads else [])]
    if instance.times is not None:
        heights.append(timeline_inches(len(tour)))
    with canvas(path, width=PAGE_WIDTH * zoom, height=sum(heights)) as figure:
        route, stack, *load = figure.subplots(len(heights), height_ratios=heights)
        if instance.times is not None:
            draw_timeline(load.pop(), instance, tour, partial(_stop_name, instance))
        calls = calls_of(instance, tour)
        subject = f"tour of length {tour_length(instance, tour):.10g}"
        points = _draw_vertices(route, instance, f"{subject}\n{_numbering(instance, calls)}")
        for tail, head in pairwise(tour[:-1] if instance.is_open else tour):
            _draw_arc(route, points[tail], points[head], **_WHOLE)
        plan.draw(stack, zoom)
        for axes in load:
            _draw_load(axes, instance, tour)
        figure.legend(*route.get_legend_handles_labels(), loc="outside upper center", ncols=4)
        _label_stops(route, instance, points, calls)
        plan.label(
            stack,
            lambda request: _short(request_name(instance, request)),
            is_complete=instance.n <= _MAX_LABELLED_REQUESTS,
        )
    return figure


def plot_fractional(instance: Instance, x: Floats, path: FilePath | None) -> Figure:
    """Draw the arcs that the vertex-by-vertex matrix `x` uses, with fractional ones dashed."""
    if x.shape != instance.cost.shape or not np.isfinite(x).all():
        raise InputError(f"x must be a matrix of finite numbers with shape {instance.cost.shape}")
    arcs = np.argwhere(x > _ZERO)
    with canvas(path, width=PAGE_WIDTH * _zoom(instance), height=6 * _zoom(instance)) as figure:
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
        _label_stops(axes, instance, points)
    return figure


def _zoom(instance: Instance) -> float:
    """Return the figure's scale, which grows with the requests if they need room for labels."""
    return max(1.0, math.sqrt(instance.n / 25)) if instance.n <= _MAX_LABELLED_REQUESTS else 1.0


def _numbering(instance: Instance, calls: Sequence[Sequence[int]]) -> str:
    if instance.n <= _MAX_LABELLED_REQUESTS or _call_step(calls) == 1:
        return "the calls are numbered in driving order, from 0"
    return f"one call in {_call_step(calls)} shows its number in driving order, from 0"


def _short(name: str) -> str:
    name = " ".join(name.split())
    return printable(
        name
        if len(name) <= _LONGEST_NAME
        else name[: _LONGEST_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"
    )


def _label_stops(
    axes: Axes, instance: Instance, points: Floats, calls: Sequence[Sequence[int]] = ()
) -> None:
    """Label each point with the name of its place, and its stops under the numbers of their calls.

    With too many requests, label only the depots and evenly spaced calls, and list no requests.
    """
    lists_requests = instance.n <= _MAX_LABELLED_REQUESTS
    numbers = {vertex: number for number, call in enumerate(calls) for vertex in call}
    vertices = list(numbers or range(len(points) - instance.is_open))
    if not lists_requests:
        vertices = [call[0] for call in calls[:: _call_step(calls)]]
        vertices += [0] if instance.is_open else [0, len(points) - 1]
    size = np.ptp(points) or 1.0
    rounded = (points / size).round(6) * size
    at_point: dict[tuple[float, ...], list[int]] = defaultdict(list)
    for vertex in vertices:
        at_point[tuple(rounded[vertex])].append(vertex)
    texts = {point: _label(instance, stops, numbers) for point, stops in at_point.items()}
    if texts := {point: text for point, text in texts.items() if text}:
        others = points if lists_requests else points[vertices]
        draw_labels(axes, np.array(list(texts)), list(texts.values()), others)


def _call_step(calls: Sequence[Sequence[int]]) -> int:
    return max(1, math.ceil(len(calls) / _MAX_BARE_CALLS))


def _label(instance: Instance, stops: Sequence[int], numbers: Mapping[int, int]) -> str:
    """Return the names of the stops' places, and then a line for each of their calls."""
    places = [instance.names.places[stop] for stop in stops] if instance.names else []
    lines = [_short(place) for place in dict.fromkeys(places) if place]
    if instance.n > _MAX_LABELLED_REQUESTS:
        call_numbers = sorted({numbers[stop] for stop in stops if stop in numbers})
        return "\n".join([*lines, *textwrap.wrap(", ".join(map(str, call_numbers)), _LINE_LENGTH)])
    for number, call in groupby(stops, key=numbers.get):
        actions = [action_at(stop, instance.n) for stop in call]
        tasks = [_task(instance, action, request) for action, request in actions if request]
        text = ", ".join(tasks)
        if number is not None:
            text = f"{number}:{_NO_BREAK}{text or ', '.join(action for action, _ in actions)}"
        lines += textwrap.wrap(text, _LINE_LENGTH, subsequent_indent="    ", break_on_hyphens=False)
    return "\n".join(lines).replace(_NO_BREAK, " ")


def _task(instance: Instance, action: str, request: int) -> str:
    return _SIGNS[action] + _short(request_name(instance, request)).replace(" ", _NO_BREAK)


def _stop_name(instance: Instance, vertex: int) -> str:
    action, request = action_at(vertex, instance.n)
    return _task(instance, action, request) if request else action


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
    if instance.nodes[0] != instance.nodes[-1] and not instance.is_open:
        roles.append(("end depot", [2 * n + 1], "s", "white"))
    for role, vertices, marker, colour in roles:
        style: dict[str, Any] = {"markerfacecolor": colour, "markersize": 5 if labelled else 3}
        if marker == "s":
            style |= {"markersize": 6, "zorder": 3}  # or the stops at a depot would hide it
        axes.plot(
            *points[vertices].T, marker, color="black", markeredgewidth=0.5, label=role, **style
        )
    notes = [f"{printable(instance.name)}: {subject}"]
    if labelled and instance.names:
        notes.append("+ loads a request, and \N{MINUS SIGN} unloads it")
    elif labelled:
        notes.append("+k loads at node k, and \N{MINUS SIGN}k delivers that load")
    if instance.coordinates is None:
        notes.append("positions estimated from the costs")
    axes.set_title("\n".join(notes))
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.12)  # room for the labels
    axes.set_axis_off()
    return points


def _draw_arc(axes: Axes, tail: Floats, head: Floats, **style: Any) -> None:
    if np.allclose(tail, head, rtol=0, atol=1e-6 * axes.dataLim.width):
        return
    ends = (tail[0], tail[1]), (head[0], head[1])
    axes.add_artist(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=7, shrinkB=3, **style))


def _draw_load(axes: Axes, instance: Instance, tour: Sequence[int]) -> None:
    on_board = [stop["on_board"] for stop in route_stops(instance, tour)]
    axes.stairs(on_board, range(len(on_board) + 1), fill=True, color="#6F9CC4")
    label = "on board"
    if instance.capacity is not None:
        axes.axhline(instance.capacity, color="#D55E00", linestyle="--")
        label += f"\n(capacity {instance.capacity:.10g})"
    top = 1.1 * max(*on_board, instance.capacity or 0) or 1.0
    axes.set(xlabel="stop", ylabel=label, xlim=(0, len(tour) - 1), ylim=(0, top))
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
