"""The crossover is an ejection chain that copies contexts from a donor into a tour.

To copy a context is to load on its request the same blocks as the donor does, in the same order.
That takes those blocks from other contexts, and ejects the blocks that were there. The contexts
which lost a block, and those in which the donor has the ejected blocks, join a queue to be copied
in their turn. When the chain stops, the tour is broken, and `repair.py` makes it whole again.
"""

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    LinkedTour,
    link,
    log_vertex,
    note_new_leg,
)
from tsppdl.solver.heuristics.memetic.moves.pieces import detach, new_piece
from tsppdl.solver.heuristics.memetic.moves.workspace import Workspace
from tsppdl.solver.heuristics.memetic.successors import NO_CONTEXT, Successors
from tsppdl.solver.heuristics.random_numbers import integer_below


@kernel
def copy_from_donor(
    tour: LinkedTour, cost: Floats, work: Workspace, donor: Successors, max_copies: int
) -> None:
    """Follow the chain from the legs in `work.queue`, each of which stands for its donor's context.

    `work.donor_context` must be that of this donor. The blocks left with no place become pieces.
    """
    served = 0
    copies = 0
    while served < work.queue_length and copies < max_copies:
        chosen = served + integer_below(work.rng, work.queue_length - served)
        leg = work.queue[chosen]
        work.queue[chosen] = work.queue[served]
        served += 1
        context = work.donor_context[leg]
        if context == NO_CONTEXT:
            _copy_run(tour, cost, work, donor, leg)
            copies += 1
        elif work.copied_in[context] != tour.move:
            _copy_context(tour, cost, work, donor, context)
            copies += 1

    for index in range(served, work.queue_length):
        note_new_leg(tour, work.queue[index])
    for index in range(tour.undo_count):
        delivery = tour.undo_log[index].vertex
        if work.is_ejected[delivery]:
            work.is_ejected[delivery] = False
            detach(tour, new_piece(tour), delivery - tour.n, delivery)


@kernel
def enqueue(work: Workspace, leg: int) -> None:
    work.queue[work.queue_length] = leg
    work.queue_length += 1


@kernel
def _copy_context(
    tour: LinkedTour, cost: Floats, work: Workspace, donor: Successors, context: int
) -> None:
    n = tour.n
    work.copied_in[context] = tour.move
    leg = context
    while tour.successor[leg] <= n:
        leg = n + tour.successor[leg]
        log_vertex(tour, leg)
        work.is_ejected[leg] = True
        enqueue(work, leg)
    leg = context
    while donor[leg] <= n:
        request = donor[leg]
        _take_block(tour, cost, work, request)
        link(tour, cost, leg, request)
        leg = n + request
        tour.context[leg] = context
    link(tour, cost, leg, donor[leg])


@kernel
def _copy_run(tour: LinkedTour, cost: Floats, work: Workspace, donor: Successors, leg: int) -> None:
    """Make a piece of a few donor blocks from this leg on, for a wide or incomplete context."""
    n = tour.n
    max_blocks = 2 + integer_below(work.rng, work.parameters.crossover.max_context_blocks)
    first = leg - n if leg > n else donor[leg]
    if not _is_free(tour, first):
        return
    _take_block(tour, cost, work, first)
    last = n + first
    for _ in range(max_blocks - 1):
        request = donor[last]
        if not _is_free(tour, request):
            break
        _take_block(tour, cost, work, request)
        link(tour, cost, last, request)
        last = n + request
    detach(tour, new_piece(tour), first, last)


@kernel
def _is_free(tour: LinkedTour, vertex: int) -> bool:
    """Return whether this is a pickup whose block the move has not yet taken."""
    return 0 < vertex <= tour.n and tour.removed_in[vertex] != tour.move


@kernel
def _take_block(tour: LinkedTour, cost: Floats, work: Workspace, request: int) -> None:
    """Take a block from the ejected ones, or else from its context, which then joins the queue."""
    delivery = tour.n + request
    tour.removed_in[request] = tour.move
    log_vertex(tour, delivery)
    if work.is_ejected[delivery]:
        work.is_ejected[delivery] = False
    else:
        enqueue(work, tour.context[delivery])
        link(tour, cost, tour.predecessor[request], tour.successor[delivery])
