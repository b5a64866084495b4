"""This module separates the precedence constraints exactly."""

from functools import cache

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import MIN_VIOLATION, SetCut
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Integers, flow_problems


def separate_prec(point: Point, instance: object = None) -> list[SetCut]:
    """Return violated cuts x(S) <= |S| - 2, or out(S) >= 2. S has 0 and n+i, but not i or 2n+1."""
    found = point.flows.small_cuts(
        point.network, _problems(point.n), 2 - MIN_VIOLATION, point.limit
    )
    return [SetCut("prec", cut.value / 2, cut.source_side, 2) for cut in found]


@cache
def _problems(n: int) -> Integers:
    return flow_problems(FlowProblem(0, n + i, i, 2 * n + 1) for i in range(1, n + 1))
