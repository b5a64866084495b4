"""The search space holds what a search never changes: the costs and each stop's neighbour lists."""

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compiling.kernels import kernel
from tsppdl.problem.instance import Instance
from tsppdl.solver.heuristics.costs import PenalisedCosts
from tsppdl.solver.heuristics.memetic.moves.workspace import (
    AFTER,
    BEFORE,
    NEAR,
    NEIGHBOUR_KINDS,
    STACKED,
    Neighbours,
    SpaceArrays,
)
from tsppdl.solver.heuristics.memetic.parameters import HeuristicParameters, parameters_for


class SearchSpace:
    """A search space is an instance prepared for the kernels. Populations can share one."""

    def __init__(self, instance: Instance, parameters: HeuristicParameters | None = None) -> None:
        parameters = parameters or parameters_for(instance)
        self.instance = instance
        self.parameters = parameters
        self.costs = PenalisedCosts(instance)
        neighbours = _neighbour_lists(self.costs.cost, instance.n, parameters.neighbour_list_length)
        self.arrays = SpaceArrays(self.costs.cost, self.costs.cost_into, neighbours)


def _neighbour_lists(cost: Floats, n: int, length: int) -> Neighbours:
    pickups = slice(1, n + 1)
    deliveries = slice(n + 1, 2 * n + 1)
    stops = slice(1, 2 * n + 1)
    stacking = cost[pickups, pickups] + cost[deliveries, deliveries].T
    neighbours = np.zeros((2 * n + 1, NEIGHBOUR_KINDS, length), np.uint16)
    for kind, rows, columns, distances in (
        (STACKED, pickups, pickups, np.minimum(stacking, stacking.T)),
        (BEFORE, pickups, deliveries, cost[deliveries, pickups].T),
        (AFTER, pickups, pickups, cost[deliveries, pickups]),
        (NEAR, stops, stops, cost[stops, stops]),
    ):
        nearest = np.empty((len(distances), length), np.uint16)
        _fill_nearest(np.ascontiguousarray(distances), nearest, np.empty(length))
        neighbours[rows, kind] = columns.start + nearest
    return neighbours


@kernel
def _fill_nearest(distances: Floats, nearest: Neighbours, kept: Floats) -> None:
    """Fill in each row's cheapest other columns, by insertion sort with distances in `kept`.

    Ties go to the columns that follow the row, to spread them. A short list is padded with the row.
    """
    size = len(distances)
    length = len(kept)
    for row in range(size):
        for rank in range(length):
            nearest[row, rank] = row
            kept[rank] = np.inf
        for offset in range(1, size):
            column = row + offset
            if column >= size:
                column -= size
            distance = distances[row, column]
            rank = length - 1
            if distance < kept[rank]:
                while rank > 0 and kept[rank - 1] > distance:
                    nearest[row, rank] = nearest[row, rank - 1]
                    kept[rank] = kept[rank - 1]
                    rank -= 1
                nearest[row, rank] = column
                kept[rank] = distance
