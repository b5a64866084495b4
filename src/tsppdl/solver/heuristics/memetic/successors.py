"""The population stores a tour as an array of the vertex that follows each vertex."""

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.problem.tour import Tour
from tsppdl.solver.heuristics.memetic.parameters import DEFAULT

Successors = NDArray[np.int16]
"""Each vertex but the end has an entry. In a partial tour, 0 stands for no successor."""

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
    """Return each leg's context, or `NO_CONTEXT` if that lacks an arc or exceeds `max_blocks`."""
    contexts = np.empty(len(successors), np.intp)
    fill_contexts(successors, max_blocks, contexts)
    return contexts


@kernel
def fill_contexts(successors: Successors, max_blocks: int, contexts: Indices) -> None:
    """Write the result of `context_of_each_leg` into `contexts`."""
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
