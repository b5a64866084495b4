"""The ruin step removes a few pieces that lie near one another."""

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.linked_tour import LinkedTour
from tsppdl.solver.heuristics.memetic.moves.pieces import remove_blocks, remove_request
from tsppdl.solver.heuristics.memetic.moves.workspace import (
    NEAR,
    STACKED,
    Neighbours,
    SpaceArrays,
    Workspace,
)
from tsppdl.solver.heuristics.random_numbers import integer_below, uniform


@kernel
def ruin(tour: LinkedTour, space: SpaceArrays, work: Workspace, stop: int) -> None:
    """Remove either strings or runs of blocks: at this stop, and then at stops near it."""
    n = tour.n
    rng = work.rng
    parameters = work.parameters.ruin
    removes_strings = uniform(rng) < parameters.string_probability
    max_pieces = parameters.max_requests if removes_strings else parameters.max_runs
    wanted = 2 + integer_below(rng, max_pieces - 1)
    centre = stop
    for _ in range(2 * wanted):  # an attempt removes nothing if its requests are out already
        adjacent = tour.successor[stop] if uniform(rng) < 0.5 else tour.predecessor[stop]
        if removes_strings:
            _remove_string(tour, space.cost, work, stop)
        else:
            _remove_run(tour, space.cost, work, _request_of(stop, n))
        if tour.piece_count >= wanted:
            return
        if 0 < adjacent <= 2 * n and uniform(rng) < parameters.drift_probability:
            centre = adjacent
        stop = _random_neighbour(space.neighbours, work, centre, n)


@kernel
def _remove_string(tour: LinkedTour, cost: Floats, work: Workspace, stop: int) -> None:
    """Remove the requests of some consecutive stops around this one, each as a piece of its own."""
    n = tour.n
    length = 1 + integer_below(work.rng, work.parameters.ruin.max_string_length)
    for _ in range(integer_below(work.rng, length)):
        if 0 < tour.predecessor[stop] <= 2 * n:
            stop = tour.predecessor[stop]
    for _ in range(length):
        if stop > 2 * n:
            return
        request = _request_of(stop, n)
        stop = tour.successor[stop]
        if tour.removed_in[request] != tour.move:
            tour.removed_in[request] = tour.move
            remove_request(tour, cost, request)


@kernel
def _remove_run(tour: LinkedTour, cost: Floats, work: Workspace, first: int) -> None:
    """Remove the block of the request `first`, and perhaps some that follow it, as one piece."""
    if tour.removed_in[first] == tour.move:
        return
    n = tour.n
    request = first
    last = n + first
    while request <= n and tour.removed_in[request] != tour.move:
        tour.removed_in[request] = tour.move
        last = n + request
        if uniform(work.rng) >= work.parameters.ruin.longer_run_probability:
            break
        request = tour.successor[last]
    remove_blocks(tour, cost, first, last)


@kernel
def _random_neighbour(neighbours: Neighbours, work: Workspace, stop: int, n: int) -> int:
    """Return a nearby stop, or the same end of a request that stacks well with this stop's."""
    parameters = work.parameters.ruin
    rank = integer_below(work.rng, parameters.neighbours)
    if uniform(work.rng) >= parameters.stacked_probability:
        return int(neighbours[stop, NEAR, rank])
    offset = n if stop > n else 0  # from a request to this kind of stop
    return offset + int(neighbours[stop - offset, STACKED, rank])


@kernel
def _request_of(stop: int, n: int) -> int:
    return stop - n if stop > n else stop
