"""These functions measure a tour and test whether it is feasible."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from tsppdl.problem.instance import Instance
from tsppdl.problem.resources import Fault
from tsppdl.problem.stack_assignment import Stacks

Tour = tuple[int, ...]
"""A tour lists the vertices in driving order, from 0 to 2n+1."""


def tour_length(instance: Instance, tour: Sequence[int]) -> float:
    return math.fsum(instance.cost[tour[k], tour[k + 1]] for k in range(len(tour) - 1))


def one_by_one(n: int) -> Tour:
    """Return the tour that delivers each request straight after picking it up."""
    return (0, *(vertex for i in range(1, n + 1) for vertex in (i, n + i)), 2 * n + 1)


def on_one_stack(instance: Instance) -> Stacks:
    """Return the stacks of a LIFO tour: stack 1 for every load, if the rule names stacks."""
    return (1,) * instance.n if instance.rule.names_stacks else ()


def separate_stacks(tour: Sequence[int]) -> Stacks:
    """Return stacks that put each load on the first empty stack, using as many as it takes."""
    n = len(tour) // 2 - 1
    stacks = [0] * n
    empty = set(range(1, n + 1))
    for vertex in tour[1:-1]:
        if vertex <= n:
            stacks[vertex - 1] = min(empty)
            empty.remove(stacks[vertex - 1])
        else:
            empty.add(stacks[vertex - n - 1])
    return tuple(stacks)


def renumbered(tour: Sequence[int], stacks: Sequence[int]) -> Stacks:
    """Return the same stacks, numbered from 1 in the order of their first use."""
    used = dict.fromkeys(stacks[vertex - 1] for vertex in tour if 0 < vertex <= len(stacks))
    number = {stack: k for k, stack in enumerate(used, start=1)}
    return tuple(number[stack] for stack in stacks)


def tour_fault(instance: Instance, tour: Sequence[int], stacks: Stacks = ()) -> str | None:
    """Return what is wrong at the first stop at fault, or None for a feasible tour."""
    end = 2 * instance.n + 1
    wrong_ends = f"it does not run from {_place(instance, 0)} to {_place(instance, end)}"
    if len(tour) == 0 or tour[0] != 0:
        return wrong_ends
    out_of_order = _first_stop_out_of_order(instance, tour)
    in_order = tour[: out_of_order.stop] if out_of_order else tour
    faults = [
        instance.rule.first_fault(in_order, stacks, partial(_load, instance)),
        _first_forbidden_arc(instance, in_order),
        *(resource.first_fault(in_order) for resource in instance.resources),
        out_of_order,
    ]
    if first := min(filter(None, faults), key=lambda fault: fault.stop, default=None):
        return f"at stop {first.stop} ({_stop(instance, tour[first.stop])}), {first.cause}"
    return None if tour[-1] == end else wrong_ends


def _first_stop_out_of_order(instance: Instance, tour: Sequence[int]) -> Fault | None:
    """Return the first stop that repeats a vertex, or comes before one that must precede it."""
    n = instance.n
    end = 2 * n + 1
    visited = {0}
    for stop, vertex in enumerate(tour[1:], start=1):
        if vertex == end and len(visited) < end:
            missed = _stop(instance, min(set(range(end)) - visited))
            return Fault(stop, f"it ends without {missed}, but must visit every node exactly once")
        if vertex in visited or not 0 <= vertex <= end:
            return Fault(stop, "it has been there, but must visit every node exactly once")
        if n < vertex < end and vertex - n not in visited:
            return Fault(stop, f"it comes before its pickup, {_stop(instance, vertex - n)}")
        visited.add(vertex)
    return None


def _first_forbidden_arc(instance: Instance, tour: Sequence[int]) -> Fault | None:
    for stop, (tail, head) in enumerate(pairwise(tour), start=1):
        if instance.cost[tail, head] == math.inf:
            return Fault(stop, f"the way from {_place(instance, tail)} cannot be driven")
    return None


def _place(instance: Instance, vertex: int) -> str:
    if instance.names and instance.names.places[vertex]:
        return instance.names.places[vertex]
    return f"node {instance.nodes[vertex]}"


def _load(instance: Instance, request: int) -> str:
    if instance.names:
        return repr(instance.names.requests[request - 1])
    return f"from node {instance.nodes[request]}"


def _stop(instance: Instance, vertex: int) -> str:
    n = instance.n
    if not 0 <= vertex <= 2 * n + 1:
        return f"vertex {vertex}"
    if instance.names and 0 < vertex <= 2 * n:
        action, request = ("load", vertex) if vertex <= n else ("unload", vertex - n)
        return f"{action} {_load(instance, request)} at {_place(instance, vertex)}"
    return _place(instance, vertex)
