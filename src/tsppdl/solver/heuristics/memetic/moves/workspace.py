"""Besides the tour, the kernels need arrays that all threads share, and some for each thread."""

from dataclasses import astuple
from typing import Annotated, Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.records import new_record
from tsppdl.solver.heuristics.memetic.moves.linked_tour import ROOM, IntegerArray, VertexArray
from tsppdl.solver.heuristics.memetic.parameters import MAX_COUNT, HeuristicParameters
from tsppdl.solver.heuristics.memetic.successors import Successors
from tsppdl.solver.heuristics.random_numbers import Rng

Neighbours = NDArray[np.uint16]
"""Neighbour lists are indexed by vertex, kind of neighbour and rank, the nearest first."""

# The kinds of neighbour. Only a pickup has the first three.
STACKED = 0  # the requests that are cheapest to load directly on it, or directly under it
BEFORE = 1  # the deliveries from which it is cheapest to reach
AFTER = 2  # the pickups that are cheapest to reach from its delivery
NEAR = 3  # the stops that are cheapest to reach from it
NEIGHBOUR_KINDS = 4

# The most that `insertion.py` lists for one piece: the new legs, two legs for each neighbour in
# each of its two loops, and three more. No parameter can exceed MAX_COUNT.
_MAX_CANDIDATES = MAX_COUNT + 2 * MAX_COUNT + 2 * MAX_COUNT + 3

_Flags = Annotated[Mask, np.uint8, ROOM]  # Numba takes no array of booleans in a record


class SpaceArrays(NamedTuple):
    """This tuple holds the arrays of a `SearchSpace`, which no kernel changes."""

    cost: Floats  # by tail and head
    cost_into: Floats  # by head and tail, so that the arcs into a vertex lie together in memory
    neighbours: Neighbours


class Workspace:
    """This record holds one thread's parameters, random numbers and scratch arrays."""

    parameters: HeuristicParameters
    rng: Rng
    order: VertexArray  # for shuffling
    priority: Annotated[Floats, float, ROOM]  # of each piece, for sorting

    # Insertion. A context is marked with the current stamp, so a new stamp clears all marks.
    candidates: Annotated[Indices, np.uint16, _MAX_CANDIDATES]
    stamp: int
    scanned_at: IntegerArray  # all the legs of the context have been tried
    visited_at: IntegerArray  # a walk from a request down the stack has passed the context
    is_in_piece: _Flags  # of a visited context

    # Crossover.
    recipient: Annotated[Successors, np.int16, ROOM]
    donor_context: IntegerArray  # of each leg
    differences: IntegerArray  # the legs in which two tours differ
    queue_length: int
    queue: Annotated[Indices, int, 2 * ROOM]  # at most all legs, and then two for each request
    copied_in: IntegerArray  # the last move in which each context was copied from a donor
    is_ejected: _Flags  # by delivery: the block has lost its place


def new_workspace(parameters: HeuristicParameters) -> Workspace:
    """Return a workspace that holds the parameters as data, so changing them compiles nothing."""
    work = new_record(Workspace)
    work.parameters = cast(Any, astuple(parameters))
    return work
