"""Putting pieces back into a tour, each at its cheapest feasible place."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.tours.generator import Generator, uniform
from tsppdl.tours.pieces import Changes, Positions, Vertices

BLINK_PERCENT = 1
"""How often a better place is overlooked, so that greed does not always rebuild the same tour."""


@compiled
def recreate(
    cost: Floats,
    cost_into: Floats,
    tour: Vertices,
    size: int,
    vertices: Vertices,
    bounds: Positions,
    count: int,
    rng: Generator,
    order: Positions,
    legs: Floats,
    openings: Floats,
    changes: Changes | None,
) -> float:
    """Insert `count` pieces in random order and return the tour's length.

    `cost_into` is the transpose of `cost`. `order`, `legs` and `openings` are scratch space.
    """
    for k in range(size - 1):
        legs[k] = cost[tour[k], tour[k + 1]]
    for k in range(count):
        other = int(uniform(rng) * (k + 1))
        order[k] = order[other]
        order[other] = k

    for k in range(count):
        piece = 2 * order[k]
        start, middle, stop = bounds[piece], bounds[piece + 1], bounds[piece + 2]
        room, room_inside = _rooms(vertices, start, middle, stop, changes)
        if middle == stop:
            open_at = close_at = _cheapest_leg(
                cost_into[vertices[start]],
                cost[vertices[stop - 1]],
                tour,
                size,
                legs,
                rng,
                changes,
                room,
            )
        else:
            open_at, close_at = _cheapest_legs(
                cost_into[vertices[start]],
                cost[vertices[middle - 1]],
                cost_into[vertices[middle]],
                cost[vertices[stop - 1]],
                cost[vertices[middle - 1], vertices[middle]],
                tour,
                size,
                legs,
                openings,
                rng,
                changes,
                room,
                room_inside,
            )
        _shift(tour, legs, close_at + 1, size, stop - start)
        _shift(tour, legs, open_at + 1, close_at + 1, middle - start)
        close_at += middle - start
        for j in range(middle - start):
            tour[open_at + 1 + j] = vertices[start + j]
        for j in range(stop - middle):
            tour[close_at + 1 + j] = vertices[middle + j]
        for j in range(open_at, open_at + middle - start + 1):
            legs[j] = cost[tour[j], tour[j + 1]]
        for j in range(close_at, close_at + stop - middle + 1):
            legs[j] = cost[tour[j], tour[j + 1]]
        size += stop - start

    length = 0.0
    for k in range(size - 1):
        length += legs[k]
    return length


@compiled
def _rooms(
    vertices: Vertices, start: int, middle: int, stop: int, changes: Changes | None
) -> tuple[int, int]:
    """The most that may be on board beneath a piece, and on the legs that it goes around."""
    if changes is None:
        return 0, 0
    on_board = peak = held = 0
    for k in range(start, stop):
        on_board += changes[vertices[k]]
        peak = max(peak, on_board)
        if k + 1 == middle:
            held = on_board
    return changes[-1] - peak, changes[-1] - held


@compiled
def _cheapest_leg(
    enter: Floats,
    leave: Floats,
    tour: Vertices,
    size: int,
    legs: Floats,
    rng: Generator,
    changes: Changes | None,
    room: int,
) -> int:
    """The leg in which to put a path, given the costs of entering it and of leaving it."""
    least, best, on_board = np.inf, 0, 0
    for k in range(size - 1):
        if changes is not None:
            on_board += changes[tour[k]]
            if on_board > room:
                continue
        detour = enter[tour[k]] + leave[tour[k + 1]] - legs[k]
        if detour < least and uniform(rng) * 100 >= BLINK_PERCENT:
            least, best = detour, k
    return best


@compiled
def _cheapest_legs(
    enter_opening: Floats,
    leave_opening: Floats,
    enter_closing: Floats,
    leave_closing: Floats,
    link: float,
    tour: Vertices,
    size: int,
    legs: Floats,
    openings: Floats,
    rng: Generator,
    changes: Changes | None,
    room: int,
    room_inside: int,
) -> tuple[int, int]:
    """The legs for a piece's two paths, in linear time. `link` joins them if they share a leg.

    Two legs enclose a balanced stretch when they carry the same stack, so one pass suffices:
    `openings[depth]` is the cheapest opening so far under the stack now at that height.
    """
    n = len(tour) // 2 - 1
    least, close_at, together = np.inf, 0, True
    depth = np.uint32(0)
    openings[0] = np.inf
    head, on_board = tour[0], 0
    for k in range(size - 1):
        tail, head = head, tour[k + 1]
        enter, leave = enter_opening[tail] - legs[k], leave_closing[head]
        if changes is not None:
            on_board += changes[tail]
            if on_board > room:
                enter = leave = np.inf
            if on_board > room_inside:  # nothing opened so far may stay open over this leg
                for below in range(depth + 1):
                    openings[below] = np.inf
        earlier = openings[depth]
        apart = earlier + (enter_closing[tail] - legs[k])
        detour = min(apart, enter + link) + leave
        if detour < least and uniform(rng) * 100 >= BLINK_PERCENT:
            least, close_at, together = detour, k, enter + link <= apart
        openings[depth] = min(earlier, enter + leave_opening[head])
        openings[depth + 1] = np.inf
        depth = np.uint32(depth + 2 * (head <= n) - 1)
    if together:
        return close_at, close_at

    # Finding the opening again is cheaper than tracking its position in the pass above.
    least, open_at, height, on_board = np.inf, close_at, 0, 0
    if changes is not None:
        for k in range(close_at + 1):
            on_board += changes[tour[k]]
    for k in range(close_at - 1, -1, -1):
        height += 2 * (tour[k + 1] > n) - 1
        if changes is not None:
            on_board -= changes[tour[k + 1]]
        if height < 0 or on_board > room_inside:
            break
        detour = enter_opening[tour[k]] - legs[k] + leave_opening[tour[k + 1]]
        if (detour < least) & (height == 0):
            least, open_at = detour, k
    return open_at, close_at


@compiled
def _shift(tour: Vertices, legs: Floats, first: int, stop: int, by: int) -> None:
    for back in range(stop - first):
        source, target = np.uint64(stop - 1 - back), np.uint64(stop - 1 - back + by)
        tour[target], legs[target] = tour[source], legs[source]
