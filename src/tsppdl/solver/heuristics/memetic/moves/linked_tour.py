"""A linked tour is a doubly linked list, with a log by which a move is measured and undone.

A *leg* is an arc of this tour, and is named by its tail. Its *context* is the request that is on
top of the stack while it is driven, or 0. A *move* is all the changes since `begin_move`.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.base.compiling.records import new_record
from tsppdl.problem.instance import MAX_REQUESTS, Instance
from tsppdl.solver.heuristics.memetic.successors import NO_CONTEXT, Successors

NO_LEG = -np.inf
"""A missing leg has this cost, so inserting there is infinitely expensive and needs no test."""

# Arrays have room for the largest instance, so that one compilation serves every size.
ROOM = 2 * MAX_REQUESTS + 3

# Vertices are unsigned, which spares the kernels a test for negative indices at each look-up.
Vertex = Annotated[int, np.uint16]
VertexArray = Annotated[Indices, np.uint16, ROOM]
IntegerArray = Annotated[Indices, int, ROOM]


class UndoEntry:
    """This record holds a vertex as it was before the move."""

    leg_cost: float
    vertex: Vertex
    successor: Vertex
    predecessor: Vertex
    context: Annotated[int, np.int16]


class Piece:
    """This record describes a part that is out of the tour. See `pieces.py`."""

    first: Vertex
    last: Vertex
    hole_tail: Vertex
    hole_head: Vertex
    has_hole: bool


class LinkedTour:
    """This record holds the tour and the move under way. Each thread has its own."""

    n: int
    has_capacity: bool
    capacity: int
    load_change: IntegerArray  # what each vertex adds to the load on board
    overload_price: float  # of a unit of load
    overload: int  # before the move under way
    fitting_count: int  # of the iterations that have left no overload
    shortest_length: float  # of `shortest`, the shortest tour seen that has no overload
    shortest: Annotated[Successors, np.int16, ROOM]

    successor: VertexArray
    predecessor: VertexArray
    context: Annotated[Indices, np.int16, ROOM]  # of each leg
    leg_cost: Annotated[Floats, float, ROOM]

    move: int  # the number of the move under way
    undo_count: int
    undo_log: Annotated[Sequence[UndoEntry], UndoEntry, ROOM]
    logged_in: IntegerArray  # the last move in which each vertex was logged
    removed_in: IntegerArray  # the last move in which each request was taken from its context

    piece_count: int
    pieces: Annotated[Sequence[Piece], Piece, MAX_REQUESTS]
    # The legs that this move made, which are often the best places for a piece. A crossover lists
    # at most 4n + 1 of them, and each removal and insertion of a piece at most two.
    new_leg_count: int
    new_legs: Annotated[Indices, np.uint16, 4 * ROOM]


def new_linked_tour(instance: Instance) -> LinkedTour:
    """Return a record for this instance, which holds no tour until `load_tour` is called."""
    tour = new_record(LinkedTour)
    tour.n = instance.n
    tour.has_capacity = instance.units.binds
    if tour.has_capacity:
        tour.capacity = instance.units.capacity
        tour.load_change[: 2 * instance.n + 2] = instance.units.changes
    return tour


@kernel
def load_tour(tour: LinkedTour, cost: Floats, successors: Successors) -> None:
    n = tour.n
    tail = 0
    tour.context[0] = 0
    for _ in range(2 * n + 1):
        head = successors[tail]
        tour.successor[tail] = head
        tour.predecessor[head] = tail
        tour.leg_cost[tail] = cost[tail, head]
        if head <= n:
            tour.context[head] = head
            tour.context[n + head] = tour.context[tail]
        tail = head
    end = 2 * n + 1
    tour.successor[end] = end
    tour.context[end] = NO_CONTEXT
    tour.leg_cost[end] = NO_LEG


@kernel
def store_tour(tour: LinkedTour, successors: Successors) -> float:
    """Write the tour into `successors`, and return its length."""
    length = 0.0
    for tail in range(len(successors)):
        successors[tail] = tour.successor[tail]
        length += tour.leg_cost[tail]
    return length


@kernel
def begin_move(tour: LinkedTour) -> None:
    tour.move += 1
    tour.undo_count = 0
    tour.piece_count = 0
    tour.new_leg_count = 0


@kernel
def log_vertex(tour: LinkedTour, vertex: int) -> None:
    """Log a vertex before it is changed. Only its first entry in a move is kept.

    A later entry is written too, and then not counted. That is quicker than a branch which the
    processor cannot predict.
    """
    is_first = tour.logged_in[vertex] != tour.move
    tour.logged_in[vertex] = tour.move
    entry = tour.undo_log[tour.undo_count]
    tour.undo_count += int(is_first)
    entry.vertex = vertex
    entry.successor = tour.successor[vertex]
    entry.predecessor = tour.predecessor[vertex]
    entry.context = tour.context[vertex]
    entry.leg_cost = tour.leg_cost[vertex]


@kernel
def undo_move(tour: LinkedTour) -> None:
    for index in range(tour.undo_count):
        entry = tour.undo_log[index]
        vertex = entry.vertex
        tour.successor[vertex] = entry.successor
        tour.predecessor[vertex] = entry.predecessor
        tour.context[vertex] = entry.context
        tour.leg_cost[vertex] = entry.leg_cost


@kernel
def length_change(tour: LinkedTour) -> float:
    """Return how much longer the move has made the tour. Every piece must be back in it."""
    change = 0.0
    for index in range(tour.undo_count):
        entry = tour.undo_log[index]
        if entry.leg_cost != NO_LEG:
            change += tour.leg_cost[entry.vertex] - entry.leg_cost
    return change


@kernel
def link(tour: LinkedTour, cost: Floats, tail: int, head: int) -> None:
    set_leg(tour, tail, head, cost[tail, head])


@kernel
def set_leg(tour: LinkedTour, tail: int, head: int, leg_cost: float) -> None:
    log_vertex(tour, tail)
    log_vertex(tour, head)
    tour.successor[tail] = head
    tour.predecessor[head] = tail
    tour.leg_cost[tail] = leg_cost


@kernel
def note_new_leg(tour: LinkedTour, leg: int) -> None:
    tour.new_legs[tour.new_leg_count] = leg
    tour.new_leg_count += 1
