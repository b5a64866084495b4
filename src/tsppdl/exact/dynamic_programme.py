"""The optimal tour by dynamic programming over subsets of requests, in O(3^n n^2) time.

A *block* is a pickup, a balanced stretch and the pickup's delivery. The *context* of a stretch
is the request on top of the stack around it, 0 for none, and it *closes* at that request's
delivery, or at the end depot. Request a is bit a-1 of a subset.
"""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.base.errors import InputError
from tsppdl.problem.tour import Tour

MAX_DP_REQUESTS = 17  # the tables then take 340 MB


def optimal_tour(cost: Floats) -> tuple[float, Tour]:
    """The shortest LIFO tour under a (2n+2) x (2n+2) cost matrix, and its length."""
    n = len(cost) // 2 - 1
    if n > MAX_DP_REQUESTS:
        raise InputError(f"the dynamic programme takes up to {MAX_DP_REQUESTS} requests, not {n}")
    cost = np.array(cost, dtype=np.float64, order="C")
    block = np.empty((n + 1, 1 << n))
    rest = np.empty((n, n + 1, 1 << n))
    _fill_tables(cost, block, rest)

    def stretch(origin: int, requests: int, context: int) -> list[int]:
        if not requests:
            return []
        first, inside = _best_first_block(cost[origin], block, rest, requests, context)
        after = requests ^ inside ^ (1 << first - 1)
        return [
            *(first, *stretch(first, inside, first), n + first),
            *stretch(n + first, after, context),
        ]

    return float(block[0, -1]), (0, *stretch(0, (1 << n) - 1, 0), 2 * n + 1)


@compiled
def _fill_tables(cost: Floats, block: Floats, rest: Floats) -> None:
    """`block[k, S]` is the least cost from k through S to the close of context k, and
    `rest[a-1, k, S]` the same from the delivery of a. Entries with a or k in S are never read.
    """
    n = len(rest)
    for k in range(n + 1):
        close = n + k if k else 2 * n + 1
        block[k, 0] = cost[k, close]
        for a in range(1, n + 1):
            rest[a - 1, k, 0] = cost[n + a, close]
    for subset in range(1, 1 << n):
        for k in range(n + 1):
            if (subset << 1) >> k & 1:
                continue
            block[k, subset] = np.inf
            for a in range(n):
                rest[a, k, subset] = np.inf
            for first in range(1, n + 1):
                if not subset >> first - 1 & 1:
                    continue
                # Unsigned indices spare the innermost loop its tests for negative ones.
                others = inside = np.uint64(subset ^ (1 << first - 1))
                onward = block[first, 0] + rest[first - 1, k, others]
                while inside:
                    length = block[first, inside] + rest[first - 1, k, others ^ inside]
                    onward = length if length < onward else onward
                    inside = (inside - np.uint64(1)) & others
                block[k, subset] = min(block[k, subset], cost[k, first] + onward)
                for a in range(n):
                    if not subset >> a & 1:
                        length = cost[n + 1 + a, first] + onward
                        rest[a, k, subset] = min(rest[a, k, subset], length)


@compiled
def _best_first_block(
    step: Floats, block: Floats, rest: Floats, requests: int, context: int
) -> tuple[int, int]:
    """The root and contents of the block that an optimal stretch through `requests` opens with."""
    best, choice = np.inf, (0, 0)
    for first in range(1, len(rest) + 1):
        others = requests ^ (1 << first - 1)
        inside = others
        while others < requests:
            length = step[first] + (
                block[first, inside] + rest[first - 1, context, others ^ inside]
            )
            if length < best:
                best, choice = length, (first, inside)
            if not inside:
                break
            inside = (inside - 1) & others
    return choice
