"""A tour as the vertex that follows each vertex, which is how the population stores it."""

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.problem.tour import Tour
from tsppdl.solver.heuristics.memetic.parameters import DEFAULT

Successors = NDArray[np.int16]
"""For each vertex but the end. In arcs that are only part of a tour, 0 stands for no successor."""

NO_CONTEXT = -1


def successors_of(tour: Tour) -> Successors:
    successors = np.empty(len(tour) - 1, np.int16)
    successors[list(tour[:-1])] = tour[1:]
    return successors


def tour_of(successors: Successors) -> Tour:
    successor = successors.tolist()
    tour = [0]
    for _ in successor:
        tour.append(successor[tour[-1]])
    return tuple(tour)


def context_of_each_leg(
    successors: Successors, max_blocks: int = DEFAULT.crossover.max_context_blocks
) -> Indices:
    """By the leg's tail; `NO_CONTEXT` if the context has over `max_blocks`, or lacks an arc."""
    contexts = np.empty(len(successors), np.intp)
    fill_contexts(successors, max_blocks, contexts)
    return contexts


@kernel
def fill_contexts(successors: Successors, max_blocks: int, contexts: Indices) -> None:
    """`context_of_each_leg`, into an array that is there."""
    n = len(successors) // 2
    for leg in range(len(successors)):
        contexts[leg] = NO_CONTEXT
    for context in range(n + 1):
        leg = context
        blocks = 0
        while 0 < successors[leg] <= n and blocks < max_blocks:
            leg = n + successors[leg]
            blocks += 1
        closing_vertex = n + context if context > 0 else 2 * n + 1
        if successors[leg] == closing_vertex:
            leg = context
            contexts[leg] = context
            for _ in range(blocks):
                leg = n + successors[leg]
                contexts[leg] = context
