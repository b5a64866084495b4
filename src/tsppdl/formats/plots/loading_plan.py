"""This module draws a tour's stacks, with a bar for each load while it is on board."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from tsppdl.formats.plots.labels import label_bars
from tsppdl.problem.instance import Instance
from tsppdl.problem.route import calls_of
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import separate_stacks

_COLOURS = ("#CFE2F3", "#F6E3B4", "#BFE3CF", "#F2CFE0", "#E0E0E0", "#F5C9AE")
_GAP = 0.12  # between two stacks, as a share of one's height
_THINNEST = 0.04  # the share of its stack that a load needs, to be drawn to scale
_MOST_NAMED_STACKS = 24
_MOST_NUMBERED_CALLS = 20  # at a zoom of 1


class Bar(NamedTuple):
    """A bar shows one load, from its pickup to its delivery, at its height in its stack."""

    request: int
    stack: int
    loaded: int
    unloaded: int
    bottom: float
    thickness: float


class LoadingPlan:
    """A plan lays out loads as bars. With no loading rule, each takes an arbitrary free row."""

    def __init__(self, instance: Instance, tour: Sequence[int], stacks: Stacks) -> None:
        self._instance = instance
        self._stop_count = len(tour)
        self._calls = calls_of(instance, tour)
        loads = instance.rule.stack_load.amounts
        capacity = instance.rule.stack_load.capacity
        self._is_to_scale = bool(capacity and min(loads) >= _THINNEST * capacity)
        thicknesses = loads if self._is_to_scale else (1.0,) * instance.n
        if instance.rule.nests:
            stacks = (1,) * instance.n
        self.bars = _bars(tour, stacks or separate_stacks(tour), thicknesses)
        self._stack_count = max(bar.stack for bar in self.bars)
        self._stack_height = max(bar.bottom + bar.thickness for bar in self.bars)
        if capacity and self._is_to_scale:
            self._stack_height = capacity
        self._pitch = self._stack_height * (1 + _GAP)

    def inches(self, zoom: float) -> float:
        """Return the plot's height, so that within limits the thinnest bar can hold its name."""
        rows = self._stack_count * self._stack_height / min(bar.thickness for bar in self.bars)
        return min(5.0 * zoom, max(2.2 * zoom, 0.9 + 0.12 * rows))

    def draw(self, axes: Axes, zoom: float) -> None:
        has_stacks = self._instance.rule.names_stacks
        pitch = self._pitch
        floors = [pitch * stack for stack in range(self._stack_count)]
        if has_stacks:
            axes.barh(floors, self._stop_count - 1, self._stack_height, align="edge", color="0.96")
        axes.barh(
            [floors[bar.stack - 1] + bar.bottom for bar in self.bars],
            [bar.unloaded - bar.loaded for bar in self.bars],
            [bar.thickness for bar in self.bars],
            [bar.loaded for bar in self.bars],
            align="edge",
            color=[
                _COLOURS[(bar.stack - 1) % len(_COLOURS) if has_stacks else 0] for bar in self.bars
            ],
            edgecolor="black",
            linewidth=0.4,
        )
        named = range(0, self._stack_count, -(-self._stack_count // _MOST_NAMED_STACKS))
        ticks = {floors[k] + self._stack_height / 2: f"stack {k + 1}" for k in named if has_stacks}
        if self._instance.rule.nests:
            depths = range(1, int(self._stack_height) + 1, 1 + int(self._stack_height) // 8)
            ticks = {depth - 0.5: str(depth) for depth in depths}
            axes.set_ylabel("stack depth")
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.tick_params(axis="y", length=0)
        meaning = ", as thick as its load" if self._is_to_scale else ""
        axes.set_xlabel(f"stop (a bar is one request on board{meaning})")
        axes.set_title(str(self._instance.rule))
        axes.set(xlim=(0, self._stop_count - 1), ylim=(0, pitch * self._stack_count))
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
        if any(len(call) > 1 for call in self._calls):
            self._number_calls(axes, round(_MOST_NUMBERED_CALLS * zoom))

    def label(self, axes: Axes, name_of: Callable[[int], str], *, is_complete: bool) -> None:
        """Name the bars, once the figure is laid out: all of them, or else those with room."""
        corners = []
        for bar in self.bars:
            bottom = self._pitch * (bar.stack - 1) + bar.bottom
            corners.append([(bar.loaded, bottom), (bar.unloaded, bottom + bar.thickness)])
        names = [name_of(bar.request) for bar in self.bars]
        label_bars(axes, np.array(corners), names, is_complete=is_complete)

    def _number_calls(self, axes: Axes, most: int) -> None:
        """Mark the first stop of each call above the plan, and number those that have room."""
        firsts = [0, *accumulate(map(len, self._calls[:-1]))]
        numbers = {0: "0"}
        for number, first in enumerate(firsts):
            if first - max(numbers) >= self._stop_count / most:
                numbers[first] = str(number)
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(numbers), list(numbers.values()))
        if len(firsts) <= 5 * most:
            top.set_xticks(firsts, minor=True)
        top.set_xlabel("call, as numbered on the map")


def _bars(tour: Sequence[int], stacks: Stacks, thicknesses: Sequence[float]) -> list[Bar]:
    n = len(stacks)
    stop_of = {vertex: stop for stop, vertex in enumerate(tour)}
    tops: dict[int, list[float]] = defaultdict(lambda: [0.0])
    bars = []
    for vertex in tour[1:-1]:
        if vertex > n:
            tops[stacks[vertex - n - 1]].pop()
            continue
        stack = stacks[vertex - 1]
        bottom = tops[stack][-1]
        thickness = thicknesses[vertex - 1]
        bars.append(Bar(vertex, stack, stop_of[vertex], stop_of[n + vertex], bottom, thickness))
        tops[stack].append(bottom + thickness)
    return bars
