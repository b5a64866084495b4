"""This module separates the subtour elimination constraints exactly."""

from functools import cache

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import MIN_VIOLATION, SetCut
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Integers, flow_problems


def separate_sec(point: Point, instance: object = None) -> list[SetCut]:
    """Return violated cuts x(S) <= |S| - 1, or out(S) >= 1, for sets of pickups and deliveries.

    As much enters such a set as leaves it, so the flow from the depot to a pickup falls short
    exactly when the flow from that pickup to the end does. The latter gives the smaller set.
    """
    found = point.flows.small_cuts(
        point.network, _problems(point.n), 1 - MIN_VIOLATION, point.limit
    )
    return [SetCut("sec", cut.value, cut.source_side, 1) for cut in found]


@cache
def _problems(n: int) -> Integers:
    end = 2 * n + 1
    return flow_problems(FlowProblem(vertex, vertex, end, end) for vertex in range(1, end))
