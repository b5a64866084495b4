"""Tours: their feasibility and length. No solver shares this code, so it can judge them all."""

import math
from collections.abc import Sequence

from tsppdl.problem.instance import Instance

Tour = tuple[int, ...]
"""Vertices in driving order, from 0 to 2n+1."""


def tour_length(instance: Instance, tour: Sequence[int]) -> float:
    return math.fsum(instance.cost[tour[k], tour[k + 1]] for k in range(len(tour) - 1))


def tour_fault(instance: Instance, tour: Sequence[int]) -> str | None:
    """Why `tour` is not a LIFO tour, in the file's node numbers; None if it is one."""
    n, nodes = instance.n, instance.nodes
    if len(tour) < 2 or tour[0] != 0 or tour[-1] != 2 * n + 1:
        return f"it does not run from node {nodes[0]} to node {nodes[-1]}"
    if sorted(tour) != list(range(2 * n + 2)):
        return "it does not visit every node exactly once"
    stack: list[int] = []
    for vertex in tour[1:-1]:
        if vertex <= n:
            stack.append(vertex)
        elif vertex - n not in stack:
            return f"it reaches delivery {nodes[vertex]} before its pickup {nodes[vertex - n]}"
        elif (top := stack.pop()) != vertex - n:
            return f"at delivery {nodes[vertex]}, the load from node {nodes[top]} is on top"
    return None
