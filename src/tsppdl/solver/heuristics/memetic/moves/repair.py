"""The repair step makes a tour whole again after a crossover.

The crossover leaves pieces. It may also leave *cycles*: requests that are each loaded on the next,
and so are cut off from the depot. A cycle is opened at one of its requests, which makes it a piece
with a hole where that request's block was.
"""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.insertion import cheapest_insertion
from tsppdl.solver.heuristics.memetic.moves.linked_tour import LinkedTour, Piece, link
from tsppdl.solver.heuristics.memetic.moves.pieces import detach, insert_piece, new_piece, open_hole
from tsppdl.solver.heuristics.memetic.moves.workspace import SpaceArrays, Workspace
from tsppdl.solver.heuristics.random_numbers import integer_below


@kernel
def repair(tour: LinkedTour, space: SpaceArrays, work: Workspace) -> None:
    _open_cycles(tour, work)
    for index in range(tour.piece_count):
        piece = tour.pieces[index]
        if piece.has_hole:  # only a cycle has one
            _choose_opening(tour, space, work, piece)
        best = cheapest_insertion(tour, space, work, piece)
        insert_piece(tour, space.cost, piece, best.first_leg, best.last_leg)


@kernel
def _open_cycles(tour: LinkedTour, work: Workspace) -> None:
    """Open each cycle, found where a walk down the stack from a changed vertex meets itself."""
    stamp_before = work.stamp
    for index in range(tour.undo_count):
        work.stamp += 1
        request = tour.context[tour.undo_log[index].vertex]
        while request > 0 and work.visited_at[request] <= stamp_before:
            work.visited_at[request] = work.stamp
            request = tour.context[tour.n + request]
        if request > 0 and work.visited_at[request] == work.stamp:
            _open_cycle(tour, new_piece(tour), request)


@kernel
def _open_cycle(tour: LinkedTour, piece: Piece, request: int) -> None:
    delivery = tour.n + request
    open_hole(tour, piece, tour.predecessor[request], tour.successor[delivery])
    detach(tour, piece, request, delivery)


@kernel
def _close_cycle(tour: LinkedTour, cost: Floats, piece: Piece) -> None:
    link(tour, cost, piece.hole_tail, piece.first)
    link(tour, cost, piece.last, piece.hole_head)
    tour.context[piece.last] = tour.context[piece.hole_tail]


@kernel
def _choose_opening(tour: LinkedTour, space: SpaceArrays, work: Workspace, piece: Piece) -> None:
    """Open the piece's cycle at a few random requests, and keep the cheapest to insert."""
    n = tour.n
    requests = work.order
    count = 0
    request = tour.context[piece.hole_tail]
    while request > 0:
        requests[count] = request
        count += 1
        request = tour.context[n + request]

    new_leg_count = tour.new_leg_count
    tour.new_leg_count = 0  # the trials do without these candidates, to save time
    best_request = requests[0]
    best_change = np.inf
    for trial in range(min(count, work.parameters.crossover.cycle_openings)):
        chosen = trial + integer_below(work.rng, count - trial)
        opening = requests[chosen]
        requests[chosen] = requests[trial]
        _close_cycle(tour, space.cost, piece)
        saved = tour.leg_cost[tour.predecessor[opening]] + tour.leg_cost[n + opening]
        _open_cycle(tour, piece, opening)
        change = cheapest_insertion(tour, space, work, piece).added_cost - saved
        if change < best_change:
            best_request = opening
            best_change = change
    _close_cycle(tour, space.cost, piece)
    _open_cycle(tour, piece, best_request)
    tour.new_leg_count = new_leg_count
