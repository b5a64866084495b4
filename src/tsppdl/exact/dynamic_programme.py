"""The optimal tour by dynamic programming over subsets of requests, in O(3^n n^2) time a room.

A *block* is a pickup, a balanced stretch and the pickup's delivery. The *context* of a stretch
is the request on top of the stack around it, 0 for none, and it *closes* at that request's
delivery, or at the end depot. A *room* is an amount of capacity that can be left; room 0 is all
of it. Request a is bit a-1 of a subset.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compilation import compiled
from tsppdl.base.errors import InputError
from tsppdl.problem.loads import LoadUnits
from tsppdl.problem.tour import Tour

MAX_DP_REQUESTS = 17  # with no capacity, the tables then take 340 MB


def optimal_tour(cost: Floats, units: LoadUnits | None = None) -> tuple[float, Tour]:
    """The shortest LIFO tour under a (2n+2) x (2n+2) cost matrix, and its length.

    If each tour has an arc of infinite cost, so is the length, and the tour is empty.
    """
    n = len(cost) // 2 - 1
    inner = _inner_rooms(units if units and units.binds else LoadUnits((0,) * (n + 1), 0))
    if len(inner) << n > 1 << MAX_DP_REQUESTS:
        raise InputError(
            f"the dynamic programme takes up to {MAX_DP_REQUESTS} requests, and fewer with a "
            "capacity"
        )
    cost = np.array(cost, dtype=np.float64, order="C")
    block = np.empty((len(inner), n + 1, 1 << n))
    rest = np.empty((len(inner), n, n + 1, 1 << n))
    _fill_tables(cost, inner, block, rest)

    def stretch(origin: int, requests: int, context: int, room: int) -> list[int]:
        if not requests:
            return []
        first, inside = _best_first_block(
            cost[origin], inner[room], block, rest[room], requests, context
        )
        after = requests ^ inside ^ (1 << first - 1)
        return [
            *(first, *stretch(first, inside, first, inner[room, first]), n + first),
            *stretch(n + first, after, context, room),
        ]

    length = float(block[0, 0, -1])
    return length, (0, *stretch(0, (1 << n) - 1, 0, 0), 2 * n + 1) if length < np.inf else ()


def _inner_rooms(units: LoadUnits) -> Indices:
    """By room and request, the room that is left once it is loaded; -1 if it does not fit."""
    left = {units.capacity}
    for load in units.loads:
        left |= {room - load for room in left if room >= load}
    number = {room: k for k, room in enumerate(sorted(left, reverse=True))}
    return np.array([[number.get(room - load, -1) for load in units.loads] for room in number])


@compiled
def _fill_tables(cost: Floats, inner: Indices, blocks: Floats, rests: Floats) -> None:
    """`blocks[room, k, S]` is the least cost from k through S to the close of context k, and
    `rests[room, a-1, k, S]` the same from the delivery of a. Entries with a or k in S are not read.
    """
    n = rests.shape[1]
    for subset in range(1 << n):
        for room in range(len(inner)):
            block, rest = blocks[room], rests[room]
            for k in range(n + 1):
                if (subset << 1) >> k & 1:
                    continue
                close = n + k if k else 2 * n + 1
                block[k, subset] = np.inf if subset else cost[k, close]
                for a in range(n):
                    rest[a, k, subset] = np.inf if subset else cost[n + 1 + a, close]
                for first in range(1, n + 1):
                    if not subset >> first - 1 & 1 or inner[room, first] < 0:
                        continue
                    above, beyond = blocks[inner[room, first], first], rest[first - 1, k]
                    # Unsigned indices spare the innermost loop its tests for negative ones.
                    others = inside = np.uint64(subset ^ (1 << first - 1))
                    onward = above[0] + beyond[others]
                    while inside:
                        length = above[inside] + beyond[others ^ inside]
                        onward = length if length < onward else onward
                        inside = (inside - np.uint64(1)) & others
                    block[k, subset] = min(block[k, subset], cost[k, first] + onward)
                    for a in range(n):
                        if not subset >> a & 1:
                            length = cost[n + 1 + a, first] + onward
                            rest[a, k, subset] = min(rest[a, k, subset], length)


@compiled
def _best_first_block(
    step: Floats, inner: Indices, blocks: Floats, rest: Floats, requests: int, context: int
) -> tuple[int, int]:
    """The root and contents of the block that an optimal stretch through `requests` opens with."""
    best, choice = np.inf, (0, 0)
    for first in range(1, len(rest) + 1):
        others = requests ^ (1 << first - 1)
        inside = others
        while others < requests and inner[first] >= 0:
            length = step[first] + (
                blocks[inner[first], first, inside] + rest[first - 1, context, others ^ inside]
            )
            if length < best:
                best, choice = length, (first, inside)
            if not inside:
                break
            inside = (inside - 1) & others
    return choice
