"""These kernels remove and insert pieces in ways that keep a tour last in, first out.

A *piece* is a run of consecutive blocks of one context. It may have a *hole*: a missing leg, which
takes in a run of the tour's blocks when the piece is inserted. A request alone is the smallest
piece with a hole. A piece keeps its inner legs while it is out, so other pieces can go into it.
"""

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    NO_LEG,
    LinkedTour,
    Piece,
    begin_move,
    link,
    log_vertex,
    note_new_leg,
    set_leg,
)
from tsppdl.solver.heuristics.memetic.successors import NO_CONTEXT


@kernel
def remove_blocks(tour: LinkedTour, cost: Floats, first: int, last: int) -> None:
    """Remove the run of blocks from the pickup `first` to the delivery `last`, as one piece."""
    before = tour.predecessor[first]
    link(tour, cost, before, tour.successor[last])
    note_new_leg(tour, before)
    detach(tour, new_piece(tour), first, last)


@kernel
def remove_request(tour: LinkedTour, cost: Floats, request: int) -> None:
    """Remove the request alone, as a piece. What was loaded on it stays in the tour."""
    delivery = tour.n + request
    before = tour.predecessor[request]
    after = tour.successor[delivery]
    if tour.successor[request] == delivery:
        link(tour, cost, before, after)
    else:
        inner_first = tour.successor[request]
        inner_last = tour.predecessor[delivery]
        _set_context(tour, inner_first, inner_last, tour.context[delivery])
        link(tour, cost, before, inner_first)
        link(tour, cost, inner_last, after)
        note_new_leg(tour, inner_last)
    note_new_leg(tour, before)
    piece = new_piece(tour)
    open_hole(tour, piece, request, delivery)
    detach(tour, piece, request, delivery)


@kernel
def remove_all_requests(tour: LinkedTour, cost: Floats) -> None:
    """Begin a move in which each request is a piece, to build a tour from nothing."""
    n = tour.n
    begin_move(tour)
    link(tour, cost, 0, 2 * n + 1)
    for request in range(1, n + 1):
        piece = new_piece(tour)
        open_hole(tour, piece, request, n + request)
        detach(tour, piece, request, n + request)


@kernel
def insert_piece(
    tour: LinkedTour, cost: Floats, piece: Piece, first_leg: int, last_leg: int
) -> None:
    """Insert a piece into one leg, or into two of a context with the blocks between in its hole."""
    after = tour.successor[last_leg]
    _set_context(tour, piece.first, piece.last, tour.context[first_leg])
    if first_leg != last_leg:
        inner_first = tour.successor[first_leg]
        _set_context(tour, inner_first, last_leg, tour.context[piece.hole_tail])
        link(tour, cost, piece.hole_tail, inner_first)
        link(tour, cost, last_leg, piece.hole_head)
    elif piece.has_hole:
        link(tour, cost, piece.hole_tail, piece.hole_head)
    link(tour, cost, first_leg, piece.first)
    link(tour, cost, piece.last, after)
    note_new_leg(tour, piece.last)
    if piece.has_hole:
        note_new_leg(tour, piece.hole_tail)


@kernel
def new_piece(tour: LinkedTour) -> Piece:
    """Return a new piece, to be filled in by `open_hole` if it has a hole, and then by `detach`."""
    piece = tour.pieces[tour.piece_count]
    piece.has_hole = False
    tour.piece_count += 1
    return piece


@kernel
def open_hole(tour: LinkedTour, piece: Piece, tail: int, head: int) -> None:
    set_leg(tour, tail, head, NO_LEG)
    piece.has_hole = True
    piece.hole_tail = tail
    piece.hole_head = head


@kernel
def detach(tour: LinkedTour, piece: Piece, first: int, last: int) -> None:
    """Make the piece of a run of blocks to which no leg leads any more."""
    end = 2 * tour.n + 1
    _set_context(tour, first, last, NO_CONTEXT)
    log_vertex(tour, first)
    tour.predecessor[first] = end
    tour.successor[last] = end
    tour.leg_cost[last] = NO_LEG
    piece.first = first
    piece.last = last


@kernel
def _set_context(tour: LinkedTour, first: int, last: int, context: int) -> None:
    request = first
    while True:
        delivery = tour.n + request
        log_vertex(tour, delivery)
        tour.context[delivery] = context
        if delivery == last:
            return
        request = tour.successor[delivery]
