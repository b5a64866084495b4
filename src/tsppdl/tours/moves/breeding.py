"""The work on one member of a population: crossovers, each followed by some annealing."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.tours.moves.annealing import anneal
from tsppdl.tours.moves.crossover import cross, find_homes
from tsppdl.tours.moves.draft import (
    Draft,
    Successors,
    begin,
    lengthening,
    load_tour,
    store_tour,
    undo,
)
from tsppdl.tours.moves.generator import below, exponential

_TRIALS = 10  # crossovers, of which the best is kept; each counts as an iteration
_MOST_CONTEXTS = 6
_ITERATIONS_A_LEG = 3  # of annealing, for each leg that the crossover changed
_MENDING = 0.5  # its first temperature, in units


@compiled
def breed(
    draft: Draft,
    costs: Floats,
    tour: Successors,
    partners: Successors,
    iterations: int,
    unit: float,
    tolerance: float,
) -> None:
    """`draft` holds `tour`. A child replaces both if it is no longer, give or take `tolerance`."""
    size, rng = len(tour), draft.rng
    homes, stops = np.empty(size, np.intp), np.empty(size + 10, np.intp)
    queue = np.empty(3 * size, np.intp)
    while iterations > 0:
        partner, count = partners[below(rng, len(partners))], 0
        find_homes(partner, homes)
        for leg in range(size):
            stops[count] = leg
            count += tour[leg] != partner[leg]
        trials = min(_TRIALS, iterations) if count else 0
        least, best = np.inf, rng[0]
        for trial in range(trials + (trials > 0)):  # the last one repeats the best
            rng[0] = state = best if trial == trials else rng[0]
            begin(draft)
            queue[0] = stops[below(rng, count)]
            cross(draft, costs, partner, homes, queue, 1, 1 + below(rng, _MOST_CONTEXTS))
            if trial < trials:
                change = lengthening(draft)
                if change < least and change != 0:
                    least, best = change, state
                undo(draft)
        change, count = lengthening(draft) if trials else 0.0, 0
        for leg in range(1, size):
            stops[count] = leg
            count += tour[leg] != draft.successor[leg]
        for _ in range(10 * (count < 4)):
            stops[count], count = 1 + below(rng, size - 1), count + 1
        mending = min(_ITERATIONS_A_LEG * count, iterations - trials)
        change += anneal(draft, costs, stops[:count], mending, _MENDING * unit, 0.0)
        iterations -= trials + mending
        if change <= tolerance * exponential(rng):
            store_tour(draft, tour)
        else:
            load_tour(draft, costs, tour)


@compiled
def adopt(draft: Draft, costs: Floats, arcs: Successors) -> None:
    """Take over as many of these arcs as can be. They need not make a tour; 0 is no successor."""
    size = len(arcs)
    homes, queue = np.empty(size, np.intp), np.empty(3 * size, np.intp)
    for leg in range(size):
        queue[leg] = leg
    find_homes(arcs, homes)
    begin(draft)
    cross(draft, costs, arcs, homes, queue, size, len(queue))
