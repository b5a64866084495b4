"""The search may exceed the capacity, at a price. Loads are added up on demand.

A tour's *overload* is the sum, over its pickups, of the part of the load that does not fit.
"""

from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.linked_tour import LinkedTour, Piece


@kernel
def weigh_tour(tour: LinkedTour) -> int:
    """Return the tour's overload. If it has none, and is the shortest such tour so far, keep it."""
    if not tour.has_capacity:
        return 0
    leg_count = 2 * tour.n + 1
    vertex = 0
    length = 0.0
    room = tour.capacity
    overload = 0
    for _ in range(leg_count):
        length += tour.leg_cost[vertex]
        vertex = tour.successor[vertex]
        overload += max(0, tour.load_change[vertex] - max(0, room))
        room -= tour.load_change[vertex]
    if overload == 0 and length < tour.shortest_length:
        tour.shortest_length = length
        for tail in range(leg_count):
            tour.shortest[tail] = tour.successor[tail]
    return overload


@kernel
def peak_load(tour: LinkedTour, piece: Piece) -> int:
    """Return the most load that the piece itself has on board."""
    on_board = 0
    peak = 0
    vertex = piece.first
    while vertex != piece.last:
        on_board += tour.load_change[vertex]
        peak = max(peak, on_board)
        vertex = tour.successor[vertex]
    return peak


@kernel
def overload_cost(
    tour: LinkedTour, piece: Piece, peak: int, first_leg: int, last_leg: int, limit: float
) -> float:
    """Return the price of an insertion's largest excess load, or stop early on reaching `limit`.

    The excess is in the piece, whose `peak_load` is given, or in the blocks that fill its hole.
    """
    room = tour.capacity - _load_on(tour, first_leg)
    excess = peak - max(0, room)
    if first_leg != last_leg:
        beneath_hole = _load_on(tour, piece.hole_tail)
        vertex = first_leg
        while vertex != last_leg and (excess <= 0 or excess * tour.overload_price < limit):
            vertex = tour.successor[vertex]
            room -= tour.load_change[vertex]
            excess = max(excess, beneath_hole - max(0, room))
    return excess * tour.overload_price if excess > 0 else 0.0


@kernel
def _load_on(tour: LinkedTour, leg: int) -> int:
    """Return the load on board on this leg. Inside a piece, only the piece's own loads count."""
    load = 0
    request = tour.context[leg]
    while request > 0:
        load += tour.load_change[request]
        request = tour.context[tour.n + request]
    return load
