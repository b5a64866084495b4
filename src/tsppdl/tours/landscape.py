"""What a search reads and never changes: the costs, each stop's neighbours, and the loads."""

import math

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.problem.instance import Instance, drivable_arcs, require_costs
from tsppdl.tours.moves.draft import BEFORE, BEHIND, NEAR, NEIGHBOURS, STACKED, Draft, new_draft


class Landscape:
    """`costs[0]` is the matrix, and `costs[1]` its transpose.

    A pickup's neighbours are the requests that are STACKED with it at least cost, the deliveries
    BEFORE it and the pickups BEHIND its delivery. Any stop has the stops NEAR it.
    """

    def __init__(self, instance: Instance) -> None:
        self.n = n = instance.n
        self._units = instance.units
        self.costs = np.empty((2, 2 * n + 2, 2 * n + 2))
        cost = self.costs[0]
        _fill_drivable_costs(cost, instance)
        self._floor = _reduction_bound(cost[:-1, 1:])
        cost[0, -1] = cost[0].min()  # the one leg of a tour with every request out
        self.costs[1] = cost.T

        pickups, deliveries = slice(1, n + 1), slice(n + 1, 2 * n + 1)
        self._neighbours = np.zeros((2 * n + 1, 4, NEIGHBOURS), np.int16)
        stacked = cost[pickups, pickups] + self.costs[1, deliveries, deliveries]
        for kind, first, distances in (
            (STACKED, 1, np.minimum(stacked, stacked.T)),
            (BEFORE, n + 1, self.costs[1, pickups, deliveries]),
            (BEHIND, 1, cost[deliveries, pickups]),
            (NEAR, 1, cost[1:-1, 1:-1]),
        ):
            nearest = _nearest(np.ascontiguousarray(distances))
            self._neighbours[1 : len(nearest) + 1, kind] = first + nearest

    def new_draft(self) -> Draft:
        draft, (loads, capacity) = new_draft(), self._units
        draft.n, draft.capacity = self.n, capacity if self._units.binds else -1
        draft.load[: 2 * self.n + 1] = [*loads, *(-load for load in loads[1:])]
        draft.neighbours[: len(self._neighbours)] = self._neighbours
        return draft

    def unit(self, length: float) -> float:
        """Of temperature, for tours of about this length: a leg's excess over a simple bound.

        It follows the costs when they are scaled, and ignores a constant added to them all.
        """
        return max(0.0, length - self._floor) / (2 * self.n + 1)


def _fill_drivable_costs(cost: Floats, instance: Instance) -> None:
    """Infinite on the arcs that no tour drives.

    A barred arc costs just more than any tour can save by it, so the search can pass through such
    arcs, and its temperature returns to the real costs once it is rid of them.
    """
    require_costs(instance)
    cost[:], drivable = instance.cost, drivable_arcs(len(cost))
    if (barred := drivable & np.isinf(cost)).any():
        real = cost[drivable & ~barred]
        highest, spread = (real.max(), np.ptp(real)) if len(real) else (0.0, 0.0)
        cost[barred] = highest + len(cost) * (spread or abs(highest) or 1.0)
    cost[~drivable] = np.inf


def _reduction_bound(cost: Floats) -> float:
    """What any tour pays to leave each vertex, and beyond that to enter each."""
    leaving = cost.min(axis=1)
    return math.fsum(leaving) + math.fsum((cost - leaving[:, None]).min(axis=0))


@compiled
def _nearest(distances: Floats) -> NDArray[np.int16]:
    """For each row, its cheapest other columns. Ties go to those that follow it, to spread them."""
    size = len(distances)
    nearest, kept = np.empty((size, NEIGHBOURS), np.int16), np.empty(NEIGHBOURS)
    for row in range(size):
        for place in range(NEIGHBOURS):
            nearest[row, place], kept[place] = row, np.inf
        for step in range(1, size):
            column = row + step - size * (row + step >= size)
            distance, place = distances[row, column], NEIGHBOURS - 1
            if distance < kept[place]:
                while place and kept[place - 1] > distance:
                    nearest[row, place], kept[place] = nearest[row, place - 1], kept[place - 1]
                    place -= 1
                nearest[row, place], kept[place] = column, distance
    return nearest
