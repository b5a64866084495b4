"""This module separates the LIFO constraints exactly."""

from functools import lru_cache

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import MIN_VIOLATION, SetCut
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Integers, flow_problems

_PROBLEMS_A_BATCH = 2000  # the clock is read between batches


def separate_lifo(point: Point, instance: object = None) -> list[SetCut]:
    """Return violated cuts x(i,S) + x(S) + x(S,n+i) <= |S|.

    S holds exactly one end of a request j, and neither i nor n+i. By the degree equations the cut
    is out(S) - x(S,n+i) + x(i, outside S) >= 1: the capacity of S + {i} in `network.around(i)`.
    """
    cuts: list[SetCut] = []
    limit = point.limit
    for problems in _batches(point.n):
        wanted = None if limit is None else limit - len(cuts)
        for cut in point.flows.small_cuts(point.network, problems, 1 - MIN_VIOLATION, wanted):
            request = FlowProblem(*problems[cut.problem].tolist()).pivot
            cut.source_side[request] = False
            cuts.append(SetCut("lifo", cut.value, cut.source_side, 0, request))
        if len(cuts) == limit:
            break
    return cuts


@lru_cache(maxsize=8)
def _batches(n: int) -> list[Integers]:
    requests, step = range(1, n + 1), max(1, _PROBLEMS_A_BATCH // (2 * n))
    return [
        flow_problems(
            FlowProblem(inside, i, outside, 2 * n + 1, pivot=i, is_fallback=inside > n)
            for i in requests[start : start + step]
            for j in requests
            if j != i
            for inside, outside in ((j, n + j), (n + j, j))
        )
        for start in range(0, n, step)
    ]
