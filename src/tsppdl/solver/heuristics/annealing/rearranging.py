"""These moves reverse or exchange long stretches of a tour, which no reinsertion of a few can do.

A move is chosen for its new arcs alone. The requests that it makes infeasible are then reinserted.
"""

import numpy as np

from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch, StackedTour
from tsppdl.solver.heuristics.annealing.parameters import MoveParameters
from tsppdl.solver.heuristics.random_numbers import Rng, integer_below


@kernel
def rearrange(
    problem: Problem, work: Scratch, moves: MoveParameters, current: StackedTour, rng: Rng
) -> bool:
    """Write the best of some random moves into the trial tour, and return whether there was one.

    A move cuts the legs `first`, `middle` and `last`, and exchanges the two stretches between
    them. If `middle` is `last`, it reverses the one stretch.
    """
    order = current.order
    legs = len(order) - 1
    nearest = min(moves.nearest_joined, problem.neighbours.shape[1])
    least = np.inf
    best = (0, 0, 0)
    is_reversal = integer_below(rng, 2) == 0
    for _ in range(moves.tried_rearrangements):
        first = integer_below(rng, legs)
        joined = work.place_of[problem.neighbours[order[first], integer_below(rng, nearest)]]
        if is_reversal:
            first, last = min(first, joined), max(first, joined)
            middle = last
            change = problem.cost[order[first], order[last]]
            change += problem.cost[order[first + 1], order[last + 1]]
        else:
            middle = joined - 1
            if not first < middle:
                continue
            last = work.place_of[problem.neighbours[order[first + 1], integer_below(rng, nearest)]]
            if not middle < last:
                continue
            change = problem.cost[order[first], order[middle + 1]]
            change += problem.cost[order[last], order[first + 1]]
            change += problem.cost[order[middle], order[last + 1]]
            change -= problem.cost[order[middle], order[middle + 1]]
        change -= problem.cost[order[first], order[first + 1]]
        change -= problem.cost[order[last], order[last + 1]]
        if change < least and last - first > moves.longest_string:
            least = change
            best = (first, middle, last)
    first, middle, last = best
    for place in range(len(order)):
        source = place
        if first < place <= last and is_reversal:
            source = first + 1 + last - place
        elif first < place <= last:
            source = place + middle - first
            source -= last - first if source > last else 0
        work.trial.order[place] = order[source]
    return last > 0
