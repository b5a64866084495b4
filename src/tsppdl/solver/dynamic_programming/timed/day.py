"""A day holds what the timed sweep reads: tightened windows, the arcs they allow, and the twins."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.cuts.arcs import mirror_vertices, mirrored
from tsppdl.problem.conflicts import shortest_durations
from tsppdl.problem.instance import Instance, usable_arcs
from tsppdl.solver.dynamic_programming.timed.pair_orders import implied_windows
from tsppdl.solver.dynamic_programming.timed.twins import find_twins

WORD_BITS = 62


class Rules(NamedTuple):
    """These arrays say which moves the sweep may make. They are by vertex, in its own direction.

    Attributes:
        shortest: The least ticks from the start of one service to another stop.
        by_urgency: For each vertex, the others in the order in which it must leave for them.
        group: The number of the stop's group, which is that of one of its requests.
        earlier_stops: The stops to visit before this one, as the first words of a key.
        group_delivery: By group, the delivery of any of its loads, or 0 if those differ.
        stack_count: The number of stacks, or 0 if they restrict nothing.
    """

    arcs: Mask
    earliest: Indices
    latest: Indices
    duration: Indices
    shortest: Indices
    by_urgency: Indices
    group: Indices
    earlier_stops: Indices
    group_delivery: Indices
    load_change: Indices
    capacity: int
    stack_change: Indices
    stack_capacity: int
    stack_count: int


class Day:
    """A day is an instance with deadlines, prepared for the sweep.

    Attributes:
        arcs: The arcs that a tour can drive, if twins may stand for each other.
        ordered_arcs: Those that remain if twins are visited in the order of their lists.
        is_backward: Whether the sweep starts at the end depot. It then need not guess how many
            twin pickups to make at one call, as it meets them after their deliveries.
    """

    def __init__(self, instance: Instance, check: Callable[[], None]) -> None:
        assert instance.times is not None
        self.instance = instance
        self.shortest = shortest_durations(instance, check)
        self.twins = find_twins(instance)
        self._ticks = instance.times.ticks
        self._earliest, self._latest, precedes = implied_windows(instance, self.shortest)
        skips_a_stop = precedes.astype(np.float32) @ precedes.astype(np.float32) > 0
        is_in_time = self._earliest[:, None] + self._ticks.duration <= self._latest
        self.arcs: Mask = usable_arcs(instance) & is_in_time & ~skips_a_stop & ~precedes.T
        self._precedes = precedes
        for twins in self.twins:
            self._earliest[twins] = self._earliest[twins].min()
            self._latest[twins] = self._latest[twins].max()
            self.arcs[twins] = self.arcs[twins].any(axis=0)
            self.arcs[:, twins] = self.arcs[:, twins].any(axis=1, keepdims=True)
            precedes[twins] = precedes[twins].all(axis=0)
            precedes[:, twins] = precedes[:, twins].all(axis=1, keepdims=True)
        np.fill_diagonal(self.arcs, False)
        self.ordered_arcs = self.arcs.copy()
        for twins in self.twins:
            self.ordered_arcs[np.ix_(twins, twins)] &= np.eye(len(twins), k=1, dtype=bool)
            self.ordered_arcs[0, twins[1:]] = self.ordered_arcs[twins[:-1], -1] = False
            precedes[twins[:-1], twins[1:]] = True
        sides = [len(each) ** 2 * (1 if each[0] <= instance.n else -1) for each in self.twins]
        self.is_backward = sum(sides) > 0
        self.rules = self._rules()

    def _rules(self) -> Rules:
        instance = self.instance
        n = instance.n
        matrices: list[Any] = [
            self.ordered_arcs,
            self._ticks.duration,
            self.shortest,
            self._precedes,
        ]
        earliest, latest, twins = self._earliest, self._latest, self.twins
        if self.is_backward:
            mirror = mirror_vertices(n)
            matrices = list(map(mirrored, matrices))
            earliest, latest = -latest[mirror], -earliest[mirror]
            twins = [mirror[each[::-1]].tolist() for each in twins]
        arcs, duration, shortest, precedes = (matrix.copy(order="C") for matrix in matrices)
        group, group_delivery = _groups(n, twins)
        of_stacks = instance.rule.stack_load.units
        stack_count = instance.rule.stack_count
        is_one_group = (group[1:-1] == group[1]).all()
        if stack_count == n or (is_one_group and not of_stacks.binds):
            stack_count = 0
        return Rules(
            arcs,
            earliest,
            latest,
            duration,
            shortest,
            np.argsort(latest - shortest, axis=1, kind="stable"),
            group,
            stop_words(precedes.T),
            group_delivery,
            np.array(instance.units.changes) * instance.units.binds,
            instance.units.capacity,
            np.array(of_stacks.changes) * of_stacks.binds,
            of_stacks.capacity,
            stack_count,
        )


def _groups(n: int, twins: Sequence[Sequence[int]]) -> tuple[Indices, Indices]:
    """Return the fields `group` and `group_delivery` of `Rules`."""
    group = np.array([0, *range(1, n + 1), *range(1, n + 1), 0])
    group_delivery = np.array([0, *range(n + 1, 2 * n + 1)])
    for stops in sorted(twins, key=len):  # so that the list of a whole group comes last
        requests = (np.array(stops) - 1) % n + 1
        group[requests] = group[n + requests] = requests.min()
        group_delivery[requests.min()] = 0
    for stops in twins:
        if stops[0] > n and len(stops) == np.count_nonzero(group == group[stops[0]]) // 2:
            group_delivery[group[stops[0]]] = stops[0]
    return group, group_delivery


def stop_words(stops: Mask) -> Indices:
    """Return each row of vertices as the words of its pickups, and then those of its deliveries."""
    sides = stops[:, 1:-1].reshape(len(stops), 2, -1)
    padded = np.pad(sides, ((0, 0), (0, 0), (0, -sides.shape[2] % WORD_BITS)))
    words: Indices = padded.reshape(len(stops), -1, WORD_BITS) @ (1 << np.arange(WORD_BITS))
    return words
