"""These functions convert between a tour's vertices and the list of nodes that users see."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.problem.instance import Instance, Node
from tsppdl.problem.tour import Tour

_MOST_STEPS = 300_000
_AMBIGUOUS = (
    "so many requests share these nodes that the list does not tell which stop is which: "
    "pass the Result that it came from"
)


def tour_nodes(instance: Instance, tour: Sequence[int]) -> tuple[Node, ...]:
    return tuple(instance.nodes[vertex] for vertex in (tour[:-1] if instance.is_open else tour))


def tour_vertices(instance: Instance, listed: Any, vertices: Any = None) -> Tour:
    """Return the vertices that a list of nodes stands for, which need not be a feasible tour.

    Where requests share nodes, `vertices` from a result settles which stop is which. Without it,
    a feasible reading is searched for.
    """
    if isinstance(listed, str | bytes) or not isinstance(listed, Iterable):
        raise InputError(f"a tour must be a Result or a sequence of nodes, not {shown(listed)}")
    nodes, known, end = list(listed), set(instance.nodes), len(instance.nodes) - 1
    for stop, node in enumerate(nodes):
        if isinstance(node, bool) or not isinstance(node, Integral | str) or node not in known:
            raise InputError(
                f"stop {stop} is {shown(node)}, which is not a node of {instance.name}"
            )
    if instance.is_open and len(nodes) <= end:
        nodes.append(instance.nodes[end])
    if vertices is not None:
        if [instance.nodes[vertex] for vertex in vertices] != nodes:
            raise InputError("its `vertices` are not those of its `tour`")
        return tuple(vertices)
    if instance.shares_nodes and _has_each_stop_once(instance, nodes):
        return _best_reading(instance, nodes) or _plain_reading(instance, nodes)
    return _plain_reading(instance, nodes)


def _plain_reading(instance: Instance, nodes: Sequence[Node]) -> Tour:
    """Read each node as the top load's delivery if it can be, or else as its first unused stop."""
    n, end = instance.n, len(instance.nodes) - 1
    stops: dict[Node, list[int]] = defaultdict(list)
    for vertex, node in enumerate(instance.nodes):
        stops[node].append(vertex)
    tour: dict[int, int] = {}
    made: set[int] = set()
    stack: list[int] = []
    for place, node in enumerate(nodes):
        if place == len(nodes) - 1 > 0 and node == instance.nodes[end]:
            vertex = end
        elif stack and node == instance.nodes[n + stack[-1]]:
            vertex = n + stack.pop()
        else:
            vertex = next((v for v in stops[node] if v not in made), stops[node][0])
            stack += [vertex] if 0 < vertex <= n else []
        tour[place] = vertex
        made.add(vertex)
    return tuple(tour.values())


def _has_each_stop_once(instance: Instance, nodes: Sequence[Node]) -> bool:
    has_ends = len(nodes) > 0 and (nodes[0], nodes[-1]) == (instance.nodes[0], instance.nodes[-1])
    return has_ends and sorted(map(str, nodes)) == sorted(map(str, instance.nodes))


def _best_reading(instance: Instance, nodes: Sequence[Node]) -> Tour | None:
    """Return a reading with feasible stacks and times, or else one that fails only in those."""
    stacks_of = instance.rule.stack_finder()
    first = None
    for reading in _readings(instance, nodes):
        is_late = instance.times is not None and instance.times.first_fault(reading)
        if not is_late and stacks_of(reading) is not None:
            return reading
        first = first or reading
    return first


def _readings(instance: Instance, nodes: Sequence[Node]) -> Iterator[Tour]:
    """Yield the readings that stay within the capacity, by a depth-first search.

    A pickup's request is chosen only when it is delivered, as both of its ends are known then.
    """
    n = instance.n
    loads, capacity = instance.units
    stack_loads = instance.rule.stack_load.units.loads
    # By their two nodes and then their loads and times, the requests that have no stops yet.
    waiting: dict[tuple[Node, Node], dict[tuple[int, ...], list[int]]] = defaultdict(dict)
    pickups_left = Counter(instance.nodes[1 : n + 1])
    for a in sorted(range(1, n + 1), key=lambda a: (-loads[a], -a)):
        by_load = waiting[instance.nodes[a], instance.nodes[n + a]]
        by_load.setdefault((loads[a], stack_loads[a], *_times_of(instance, a)), []).append(a)
    tour = [0] * (2 * n + 1)
    on_board = np.zeros(2 * n + 1, np.int64)  # after each stop, of the loads delivered so far

    def moves(stop: int, open_pickups: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        for place in _deliverable(open_pickups, nodes, instance):
            pickup = open_pickups[place]
            for (load, *_), requests in waiting[nodes[pickup], nodes[stop]].items():
                if requests and on_board[pickup:stop].max() + load <= capacity:
                    tour[pickup] = requests.pop()
                    tour[stop] = n + tour[pickup]
                    on_board[pickup:stop] += load
                    yield open_pickups[:place] + open_pickups[place + 1 :]
                    on_board[pickup:stop] -= load
                    requests.append(tour[pickup])
        if pickups_left[nodes[stop]]:
            pickups_left[nodes[stop]] -= 1
            yield (*open_pickups, stop)
            pickups_left[nodes[stop]] += 1

    path = [moves(1, ())]
    for _ in range(_MOST_STEPS):
        open_pickups = next(path[-1], None)
        if open_pickups is None:
            path.pop()
            if not path:
                return
        elif len(path) == 2 * n:  # no more than n were picked up, so all are delivered
            yield (*tour, 2 * n + 1)
        else:
            path.append(moves(len(path) + 1, open_pickups))
    raise InputError(_AMBIGUOUS)


def _times_of(instance: Instance, request: int) -> list[int]:
    if instance.times is None:
        return []
    ticks = instance.times.ticks
    ends = [request, instance.n + request]
    return [
        int(each[end]) for each in (ticks.earliest, ticks.latest, ticks.service) for end in ends
    ]


def _deliverable(
    open_pickups: Sequence[int], nodes: Sequence[Node], instance: Instance
) -> Iterator[int]:
    """Yield the places among the open pickups that are worth trying for a delivery, latest first.

    Of pickups that follow each other at one node, it is never worse to deliver the latest first,
    unless they have deadlines.
    """
    later = None
    for place in reversed(range(len(open_pickups))):
        pickup = open_pickups[place]
        if later != pickup + 1 or nodes[pickup + 1] != nodes[pickup] or instance.has_deadlines:
            yield place
        if instance.rule.nests:
            return
        later = pickup
