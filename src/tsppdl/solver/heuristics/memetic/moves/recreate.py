"""The recreate step inserts the pieces greedily, in random order or the hardest first."""

from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.insertion import cheapest_insertion
from tsppdl.solver.heuristics.memetic.moves.linked_tour import LinkedTour
from tsppdl.solver.heuristics.memetic.moves.pieces import insert_piece
from tsppdl.solver.heuristics.memetic.moves.workspace import SpaceArrays, Workspace
from tsppdl.solver.heuristics.random_numbers import integer_below, uniform


@kernel
def recreate(tour: LinkedTour, space: SpaceArrays, work: Workspace) -> None:
    for index in range(tour.piece_count):  # the Fisher-Yates shuffle
        other = integer_below(work.rng, index + 1)
        work.order[index] = work.order[other]
        work.order[other] = index
    if tour.has_capacity:
        _perhaps_sort(tour, space, work)
    for index in range(tour.piece_count):
        piece = tour.pieces[work.order[index]]
        best = cheapest_insertion(tour, space, work, piece)
        insert_piece(tour, space.cost, piece, best.first_leg, best.last_leg)


@kernel
def _perhaps_sort(tour: LinkedTour, space: SpaceArrays, work: Workspace) -> None:
    """Sometimes sort `work.order` to put the heaviest or the farthest travelling pieces first."""
    parameters = work.parameters.insertion
    draw = uniform(work.rng)
    if draw >= parameters.heaviest_first_probability + parameters.farthest_first_probability:
        return
    for index in range(tour.piece_count):
        piece = work.order[index]
        request = tour.pieces[piece].first
        if draw < parameters.heaviest_first_probability:
            work.priority[piece] = tour.load_change[request]
        else:
            work.priority[piece] = space.cost[request, tour.n + request]
        place = index
        while place > 0 and work.priority[work.order[place - 1]] < work.priority[piece]:
            work.order[place] = work.order[place - 1]
            place -= 1
        work.order[place] = piece
