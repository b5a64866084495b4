"""A dynamic programme over subsets of requests finds an optimal tour, in O(3^n n^2) time a room.

A *stretch* is a run of whole blocks. Its *context* is the request on top of the stack around it, or
0 for none, and it ends at that request's delivery, or at the end depot. A *room* is an amount of
capacity that can be left; room 0 is all of it. Request a is bit a-1 of a subset.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compiling.kernels import compiled
from tsppdl.base.errors import InputError
from tsppdl.problem.loads import LoadUnits
from tsppdl.problem.tour import Tour

MAX_DP_REQUESTS = 17  # with no capacity, the tables then take 340 MB

_NO_ROOM = -1


class _Tables(NamedTuple):
    """These tables hold the least costs through a subset S to the end of context k.

    Attributes:
        room_after: By room and request, the room that is left once the request is loaded.
        from_start: The cost from the start of the context, by room, k and S.
        from_delivery: The cost from the delivery of a, by room, a - 1, k and S.

    Entries in which S holds k or a are never read.
    """

    room_after: Indices
    from_start: Floats
    from_delivery: Floats


def optimal_tour(cost: Floats, units: LoadUnits | None = None) -> tuple[float, Tour]:
    """Return the length and the vertices of the shortest LIFO tour under a (2n+2)² cost matrix.

    If every tour has an arc of infinite cost, the length is infinite and the tour is empty.
    """
    n = len(cost) // 2 - 1
    room_after = _rooms(units if units and units.binds else LoadUnits((0,) * (n + 1), 0))
    rooms = len(room_after)
    if rooms * 2**n > 2**MAX_DP_REQUESTS:
        raise InputError(
            f"the dynamic programme takes up to {MAX_DP_REQUESTS} requests, and fewer with a "
            "capacity"
        )
    cost = np.array(cost, dtype=np.float64, order="C")
    tables = _Tables(room_after, np.empty((rooms, n + 1, 2**n)), np.empty((rooms, n, n + 1, 2**n)))
    _fill_tables(cost, tables)

    def stretch(origin: int, requests: int, context: int, room: int) -> list[int]:
        if not requests:
            return []
        first, on_top = _best_first_block(cost[origin], tables, requests, context, room)
        later = requests ^ on_top ^ (1 << first - 1)
        block = [first, *stretch(first, on_top, first, room_after[room, first]), n + first]
        return block + stretch(n + first, later, context, room)

    every_request = 2**n - 1
    length = float(tables.from_start[0, 0, every_request])
    if length == np.inf:
        return length, ()
    return length, (0, *stretch(0, every_request, 0, 0), 2 * n + 1)


def warm_up_dynamic_programme() -> None:
    optimal_tour(np.ones((4, 4)))


def _rooms(units: LoadUnits) -> Indices:
    amounts = {units.capacity}
    for load in units.loads:
        amounts |= {amount - load for amount in amounts if amount >= load}
    room_of = {amount: room for room, amount in enumerate(sorted(amounts, reverse=True))}
    return np.array(
        [[room_of.get(amount - load, _NO_ROOM) for load in units.loads] for amount in room_of]
    )


@compiled
def _fill_tables(cost: Floats, tables: _Tables) -> None:
    """Fill the tables. A stretch through S is a first block that holds part of S, then the rest."""
    n = len(cost) // 2 - 1
    for subset in range(1 << n):
        for room in range(len(tables.room_after)):
            from_start = tables.from_start[room]
            from_delivery = tables.from_delivery[room]
            for k in range(n + 1):
                if k and subset >> k - 1 & 1:
                    continue
                end = n + k if k else 2 * n + 1
                from_start[k, subset] = np.inf if subset else cost[k, end]
                for a in range(n):
                    from_delivery[a, k, subset] = np.inf if subset else cost[n + 1 + a, end]
                for first in range(1, n + 1):
                    inner_room = tables.room_after[room, first]
                    if not subset >> first - 1 & 1 or inner_room == _NO_ROOM:
                        continue
                    inside = tables.from_start[inner_room, first]
                    beyond = from_delivery[first - 1, k]
                    # Unsigned indices spare the innermost loop its tests for negative ones.
                    others = np.uint64(subset ^ (1 << first - 1))
                    on_top = others
                    onward = inside[0] + beyond[others]
                    while on_top:
                        length = inside[on_top] + beyond[others ^ on_top]
                        onward = length if length < onward else onward
                        on_top = (on_top - np.uint64(1)) & others  # the next smaller subset
                    from_start[k, subset] = min(from_start[k, subset], cost[k, first] + onward)
                    for a in range(n):
                        if not subset >> a & 1:
                            length = cost[n + 1 + a, first] + onward
                            from_delivery[a, k, subset] = min(from_delivery[a, k, subset], length)


@compiled
def _best_first_block(
    cost_to: Floats, tables: _Tables, requests: int, context: int, room: int
) -> tuple[int, int]:
    """Return the first request of an optimal stretch through `requests`, and the subset on it."""
    n = len(cost_to) // 2 - 1
    shortest = np.inf
    choice = (0, 0)
    for first in range(1, n + 1):
        inner_room = tables.room_after[room, first]
        if not requests >> first - 1 & 1 or inner_room == _NO_ROOM:
            continue
        others = requests ^ (1 << first - 1)
        on_top = others
        while True:
            inside = tables.from_start[inner_room, first, on_top]
            beyond = tables.from_delivery[room, first - 1, context, others ^ on_top]
            length = cost_to[first] + (inside + beyond)
            if length < shortest:
                shortest = length
                choice = (first, on_top)
            if not on_top:
                break
            on_top = (on_top - 1) & others
    return choice
