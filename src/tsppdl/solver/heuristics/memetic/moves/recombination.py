"""Recombination changes one member by crossover, local search and replacement."""

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.annealing import anneal
from tsppdl.solver.heuristics.memetic.moves.capacity import weigh_tour
from tsppdl.solver.heuristics.memetic.moves.crossover import copy_from_donor, enqueue
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    LinkedTour,
    begin_move,
    length_change,
    load_tour,
    store_tour,
    undo_move,
)
from tsppdl.solver.heuristics.memetic.moves.repair import repair
from tsppdl.solver.heuristics.memetic.moves.workspace import SpaceArrays, Workspace
from tsppdl.solver.heuristics.memetic.successors import Successors, fill_contexts
from tsppdl.solver.heuristics.random_numbers import exponential, integer_below

# Where a crossover changes fewer stops than this, the local search also gets some random ones.
_FEW_STOPS = 4
_RANDOM_STOPS = 10


@kernel
def recombine(
    tour: LinkedTour,
    space: SpaceArrays,
    work: Workspace,
    donors: Successors,
    iterations: int,
    temperature: float,
    tolerance: float,
) -> None:
    """Make offspring of the tour and random donors, one a row, until the iterations are used up.

    Each offspring is annealed from `temperature` down to 0. It then replaces the tour by the
    Metropolis rule, at the temperature `tolerance`.
    """
    parameters = work.parameters.crossover
    leg_count = 2 * tour.n + 1
    recipient = work.recipient[:leg_count]
    store_tour(tour, recipient)
    while iterations > 0:
        donor = donors[integer_below(work.rng, len(donors))]
        legs = work.differences[: _list_differing_legs(work, recipient, donor)]
        change = 0.0
        if len(legs) > 0:
            trials = min(parameters.trials, iterations)
            fill_contexts(donor, parameters.max_context_blocks, work.donor_context[:leg_count])
            change = _best_crossover(tour, space, work, donor, legs, trials)
            iterations -= trials

        stops = work.differences[: _list_stops_to_improve(tour, work, recipient)]
        effort = min(parameters.iterations_per_changed_stop * len(stops), iterations)
        change += anneal(tour, space, work, stops, effort, temperature, 0.0)
        iterations -= effort

        if change <= tolerance * exponential(work.rng):
            store_tour(tour, recipient)
        else:
            load_tour(tour, space.cost, recipient)
            tour.overload = weigh_tour(tour)


def adopt_arcs(tour: LinkedTour, space: SpaceArrays, work: Workspace, arcs: Successors) -> None:
    """Copy in one crossover all that can be copied from `arcs`, which need not be a whole tour."""
    leg_count = len(arcs)
    max_blocks = work.parameters.crossover.max_context_blocks
    fill_contexts(arcs, max_blocks, work.donor_context[:leg_count])
    work.queue[:leg_count] = np.arange(leg_count)
    work.queue_length = leg_count
    begin_move(tour)
    copy_from_donor(tour, space.cost, work, arcs, len(work.queue))
    repair(tour, space, work)


@kernel
def _best_crossover(
    tour: LinkedTour,
    space: SpaceArrays,
    work: Workspace,
    donor: Successors,
    legs: Indices,
    trials: int,
) -> float:
    """Make the best of some random crossovers that change its cost, and return its change.

    Each is undone, and the best is then made again from the same random numbers.
    """
    best_state = work.rng.state
    best_change = np.inf
    for _ in range(trials):
        state = work.rng.state
        change = _random_crossover(tour, space, work, donor, legs)
        undo_move(tour)
        if change < best_change and change != 0:
            best_state = state
            best_change = change
    work.rng.state = best_state
    change = _random_crossover(tour, space, work, donor, legs)
    tour.overload = weigh_tour(tour)
    return change


@kernel
def _random_crossover(
    tour: LinkedTour, space: SpaceArrays, work: Workspace, donor: Successors, legs: Indices
) -> float:
    """Cross over from a random one of `legs`, and return the change in cost, overload included."""
    begin_move(tour)
    work.queue_length = 0
    enqueue(work, legs[integer_below(work.rng, len(legs))])
    max_copies = 1 + integer_below(work.rng, work.parameters.crossover.max_chain_length)
    copy_from_donor(tour, space.cost, work, donor, max_copies)
    repair(tour, space, work)
    return length_change(tour) + tour.overload_price * (weigh_tour(tour) - tour.overload)


@kernel
def _list_differing_legs(work: Workspace, recipient: Successors, donor: Successors) -> int:
    """Write the legs in which the two tours differ to `work.differences`, and return the count."""
    count = 0
    for leg in range(len(recipient)):
        count = _append_if(work.differences, count, leg, recipient[leg] != donor[leg])
    return count


@kernel
def _list_stops_to_improve(offspring: LinkedTour, work: Workspace, recipient: Successors) -> int:
    """Put the changed stops, plus random ones if few, in `work.differences`. Return the count."""
    stops = work.differences
    count = 0
    for stop in range(1, len(recipient)):
        count = _append_if(stops, count, stop, recipient[stop] != offspring.successor[stop])
    if count < _FEW_STOPS:
        for _ in range(_RANDOM_STOPS):
            stops[count] = 1 + integer_below(work.rng, 2 * offspring.n)
            count += 1
    return count


@kernel
def _append_if(values: Indices, count: int, value: int, condition: bool) -> int:
    """Return the new count. Always writing the value is quicker than an unpredictable branch."""
    values[count] = value
    return count + int(condition)
