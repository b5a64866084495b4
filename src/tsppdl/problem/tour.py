"""Tours: their feasibility and length. No solver shares this code, so it can judge them all."""

import math
from collections.abc import Sequence
from itertools import pairwise

from tsppdl.problem.instance import Instance
from tsppdl.problem.loads import total_load

Tour = tuple[int, ...]
"""Vertices in driving order, from 0 to 2n+1."""


def tour_length(instance: Instance, tour: Sequence[int]) -> float:
    return math.fsum(instance.cost[tour[k], tour[k + 1]] for k in range(len(tour) - 1))


def tour_fault(instance: Instance, tour: Sequence[int]) -> str | None:
    """What is wrong at the first stop at fault, in the user's words; None for a feasible tour."""
    n, end = instance.n, 2 * instance.n + 1
    loads, capacity = instance.units
    wrong_ends = f"it does not run from {_place(instance, 0)} to {_place(instance, end)}"
    if len(tour) == 0 or tour[0] != 0:
        return wrong_ends
    stack: list[int] = []
    visited, on_board = {0}, 0
    for stop, (tail, vertex) in enumerate(pairwise(tour), start=1):
        if vertex == end and len(visited) < end:
            missed = _stop(instance, min(set(range(end)) - visited))
            fault = f"it ends without {missed}, but must visit every node exactly once"
        elif vertex in visited or not 0 <= vertex <= end:
            fault = "it has been there, but must visit every node exactly once"
        elif n < vertex < end and vertex - n not in visited:
            fault = f"it comes before its pickup, {_stop(instance, vertex - n)}"
        elif n < vertex < end and stack[-1] != vertex - n:
            fault = f"the load {_load(instance, stack[-1])} is on top"
        elif instance.cost[tail, vertex] == math.inf:
            fault = f"the way from {_place(instance, tail)} cannot be driven"
        elif vertex <= n and on_board + loads[vertex] > capacity:
            carried = total_load([(instance.loads or ())[a - 1] for a in (*stack, vertex)])
            fault = f"it is overloaded, with {carried:.15g} on board of {instance.capacity:.15g}"
        else:
            visited.add(vertex)
            if vertex <= n:
                stack.append(vertex)
                on_board += loads[vertex]
            elif vertex < end:
                on_board -= loads[stack.pop()]
            continue
        return f"at stop {stop} ({_stop(instance, vertex)}), {fault}"
    return None if tour[-1] == end else wrong_ends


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
