"""Cheapest insertion with blinks tries a candidate list of legs near the ends of a piece.

Most of the heuristic's time is spent here. The casts to `np.uint16`, and `<=` in the tests for
`NO_CONTEXT`, tell the compiler that an index is not negative, which saves a test at each look-up.
"""

from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.capacity import overload_cost, peak_load
from tsppdl.solver.heuristics.memetic.moves.linked_tour import LinkedTour, Piece
from tsppdl.solver.heuristics.memetic.moves.workspace import (
    AFTER,
    BEFORE,
    STACKED,
    Neighbours,
    SpaceArrays,
    Workspace,
)
from tsppdl.solver.heuristics.memetic.successors import NO_CONTEXT
from tsppdl.solver.heuristics.random_numbers import integer_below, uniform

_FIRST_LEG: Any = np.uint16(0)  # of the tour


class Insertion(NamedTuple):
    """An insertion names the legs for a piece's ends, which differ only if blocks fill its hole."""

    added_cost: float
    first_leg: int
    last_leg: int


@kernel
def cheapest_insertion(
    tour: LinkedTour, space: SpaceArrays, work: Workspace, piece: Piece
) -> Insertion:
    """Return the best candidate, or if all are rejected the first leg, where any piece can go."""
    count = _list_candidates(tour, space.neighbours, work, piece)
    work.stamp += 1
    _mark_outer_requests(tour, work, piece)
    peak = peak_load(tour, piece) if tour.has_capacity else 0
    if piece.has_hole:
        return _cheapest_pair_of_legs(tour, space.cost, space.cost_into, work, piece, count, peak)
    return _cheapest_leg(tour, space.cost, space.cost_into, work, piece, count, peak)


@kernel
def _list_candidates(
    tour: LinkedTour, neighbours: Neighbours, work: Workspace, piece: Piece
) -> int:
    n = tour.n
    parameters = work.parameters.insertion
    candidates = work.candidates

    count = 0
    latest = tour.new_leg_count - 1
    while count <= latest and count < parameters.new_legs:
        candidates[count] = tour.new_legs[latest - count]
        count += 1

    to_load_on = neighbours[piece.first, STACKED]
    if piece.has_hole:
        adjacent_ranks = parameters.adjacent_neighbours_with_hole
        to_take_in = neighbours[tour.context[piece.hole_tail], STACKED]
        for rank in range(parameters.stacked_neighbours_with_hole):
            candidates[count] = to_load_on[rank]
            candidates[count + 1] = n + to_take_in[rank]
            count += 2
    else:
        adjacent_ranks = parameters.neighbours
        for rank in range(parameters.neighbours):
            candidates[count] = to_load_on[rank]
            count += 1

    to_follow = neighbours[piece.first, BEFORE]
    to_precede = neighbours[piece.last - n, AFTER]
    for rank in range(adjacent_ranks):
        candidates[count] = to_follow[rank]
        candidates[count + 1] = tour.predecessor[to_precede[rank]]
        count += 2

    candidates[count] = _FIRST_LEG
    candidates[count + 1] = tour.predecessor[2 * n + 1]  # the last leg
    candidates[count + 2] = integer_below(work.rng, 2 * n + 1)  # so that no leg is out of reach
    return count + 3


@kernel
def _cheapest_leg(
    tour: LinkedTour,
    cost: Floats,
    cost_into: Floats,
    work: Workspace,
    piece: Piece,
    count: int,
    peak: int,
) -> Insertion:
    first = piece.first
    last = piece.last
    best = Insertion(np.inf, _FIRST_LEG, _FIRST_LEG)
    for index in range(count):
        leg = work.candidates[index]
        if tour.context[leg] <= NO_CONTEXT:
            continue
        added = cost_into[first, leg] + cost[last, tour.successor[leg]] - tour.leg_cost[leg]
        if added < best.added_cost:
            added += _surcharge(tour, work, piece, peak, leg, leg, best.added_cost - added)
            if added < best.added_cost:
                best = Insertion(added, leg, leg)
    return best


@kernel
def _cheapest_pair_of_legs(
    tour: LinkedTour,
    cost: Floats,
    cost_into: Floats,
    work: Workspace,
    piece: Piece,
    count: int,
    peak: int,
) -> Insertion:
    """Return the best insertion of a piece with a hole, within `reach` blocks of a candidate leg.

    The part before the hole goes into one leg, and the part after it into the same or a later leg.
    One pass finds the best pair, as it remembers the cheapest leg so far for the first part.
    """
    n = tour.n
    reach = work.parameters.insertion.reach
    stamp = work.stamp
    first = piece.first
    last = piece.last
    hole_tail = piece.hole_tail
    hole_head = piece.hole_head
    closing_hole = cost[hole_tail, hole_head]
    best = Insertion(np.inf, _FIRST_LEG, _FIRST_LEG)
    for index in range(count):
        leg = work.candidates[index]
        context = tour.context[leg]
        if context <= NO_CONTEXT or work.scanned_at[context] == stamp:
            continue

        blocks_back = 0
        while leg > n and blocks_back < reach:
            leg = tour.predecessor[np.uint16(leg - n)]
            blocks_back += 1
        starts_at_first_leg = leg <= n

        opening_leg = leg
        opening_cost = np.inf
        for _ in range(blocks_back + 1 + reach):
            head = tour.successor[leg]
            saved = tour.leg_cost[leg]
            entering = cost_into[first, leg] - saved
            leaving = cost[last, head]

            in_two_legs = opening_cost + cost_into[hole_head, leg] - saved + leaving
            if in_two_legs < best.added_cost:
                saving = best.added_cost - in_two_legs
                in_two_legs += _surcharge(tour, work, piece, peak, opening_leg, leg, saving)
                if in_two_legs < best.added_cost:
                    best = Insertion(in_two_legs, opening_leg, leg)
                else:
                    opening_cost = np.inf  # if these blocks are too heavy, so are any more

            in_one_leg = entering + closing_hole + leaving
            if in_one_leg < best.added_cost:
                saving = best.added_cost - in_one_leg
                in_one_leg += _surcharge(tour, work, piece, peak, leg, leg, saving)
                if in_one_leg < best.added_cost:
                    best = Insertion(in_one_leg, leg, leg)

            if head > n:  # the context's last leg
                if starts_at_first_leg:
                    work.scanned_at[context] = stamp
                break
            opening_here = entering + cost[hole_tail, head]
            opening_leg = leg if opening_here < opening_cost else opening_leg
            opening_cost = min(opening_here, opening_cost)
            leg = np.uint16(n + head)
    return best


@kernel
def _surcharge(
    tour: LinkedTour,
    work: Workspace,
    piece: Piece,
    peak: int,
    first_leg: int,
    last_leg: int,
    limit: float,
) -> float:
    """Return an insertion's overload price, or infinity if it is impossible or a blink hides it."""
    if uniform(work.rng) < work.parameters.insertion.blink_probability:
        return np.inf
    if _is_request_alone(piece) and not tour.has_capacity:
        return 0.0
    return _checked_surcharge(tour, work, piece, peak, first_leg, last_leg, limit)


@kernel
def _is_request_alone(piece: Piece) -> bool:
    return piece.has_hole and piece.hole_tail == piece.first and piece.hole_head == piece.last


@kernel
def _checked_surcharge(
    tour: LinkedTour,
    work: Workspace,
    piece: Piece,
    peak: int,
    first_leg: int,
    last_leg: int,
    limit: float,
) -> float:
    if not _is_request_alone(piece) and _is_in_piece(tour, work, tour.context[first_leg]):
        return np.inf
    if not tour.has_capacity:
        return 0.0
    return overload_cost(tour, piece, peak, first_leg, last_leg, limit)


@kernel
def _mark_outer_requests(tour: LinkedTour, work: Workspace, piece: Piece) -> None:
    """Mark, for `_is_in_piece`, the requests on which all others of the piece are loaded."""
    request = piece.first
    while request <= tour.n:
        work.visited_at[request] = work.stamp
        work.is_in_piece[request] = True
        request = tour.successor[tour.n + request]


@kernel
def _is_in_piece(tour: LinkedTour, work: Workspace, context: int) -> bool:
    """Return whether a context is one of the piece's own, into which the piece cannot go.

    It walks down the stack, and leaves the answer at each request, where a later walk will stop.
    """
    bottom = context
    while bottom > 0 and work.visited_at[bottom] != work.stamp:
        bottom = tour.context[tour.n + bottom]
    is_inside = bool(bottom > 0 and work.is_in_piece[bottom])
    while context != bottom:
        work.visited_at[context] = work.stamp
        work.is_in_piece[context] = is_inside
        context = tour.context[tour.n + context]
    return is_inside
