"""This simulated annealing uses ruin and recreate as its move."""

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.memetic.moves.capacity import weigh_tour
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    LinkedTour,
    begin_move,
    length_change,
    undo_move,
)
from tsppdl.solver.heuristics.memetic.moves.recreate import recreate
from tsppdl.solver.heuristics.memetic.moves.ruin import ruin
from tsppdl.solver.heuristics.memetic.moves.workspace import SpaceArrays, Workspace
from tsppdl.solver.heuristics.random_numbers import exponential, integer_below


@kernel
def anneal(
    tour: LinkedTour,
    space: SpaceArrays,
    work: Workspace,
    stops: Indices,
    iterations: int,
    start_temperature: float,
    end_temperature: float,
) -> float:
    """Anneal with ruins that begin at `stops`, and return the change in cost, overload included."""
    total_change = 0.0
    for iteration in range(1, iterations + 1):
        begin_move(tour)
        ruin(tour, space, work, stops[integer_below(work.rng, len(stops))])
        recreate(tour, space, work)
        left = 1 - iteration / iterations
        temperature = end_temperature + (start_temperature - end_temperature) * left * left
        threshold = temperature * exponential(work.rng)  # the Metropolis rule

        # Most moves would fail even with no overload, and need not be weighed.
        change = length_change(tour) - tour.overload_price * tour.overload
        overload = weigh_tour(tour) if change <= threshold else 0
        change += tour.overload_price * overload
        if change <= threshold:
            total_change += change
            tour.overload = overload
        else:
            undo_move(tour)
        if tour.overload == 0:
            tour.fitting_count += 1
    return total_change
