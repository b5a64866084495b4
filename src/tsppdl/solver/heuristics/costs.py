"""Both heuristics replace the infinite cost of a forbidden arc with a finite penalty."""

import math

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.problem.instance import Instance, drivable_arcs
from tsppdl.solver.core.reduction import Reduction


class PenalisedCosts:
    """This cost matrix gives each forbidden arc a large finite cost.

    Attributes:
        cost: The costs by tail and head.
        cost_into: The same by head and tail, so that the arcs into a vertex lie together in memory.
    """

    def __init__(self, instance: Instance) -> None:
        self.cost = _penalised_costs(instance)
        leaving, entering = Reduction.of(self.cost, np.isfinite(self.cost))
        self._lower_bound = math.fsum(leaving) + math.fsum(entering)
        self.cost[0, -1] = self.cost[0].min()  # the one leg of a tour with every request out
        self.cost_into = np.ascontiguousarray(self.cost.T)

    def temperature_unit(self, length: float) -> float:
        """Return a leg's mean excess over a simple lower bound, in a tour of this length.

        This unit scales with the costs, and ignores a constant added to them all.
        """
        return max(0.0, length - self._lower_bound) / (len(self.cost) - 1)


def _penalised_costs(instance: Instance) -> Floats:
    """Return costs that are infinite on arcs that no tour drives, and finite on forbidden ones.

    A forbidden arc costs just more than any tour can save by it, so the search can pass through
    such arcs, and its temperature returns to the real costs once it is rid of them.
    """
    cost = np.array(instance.cost, np.float64, order="C")
    drivable = drivable_arcs(len(cost))
    forbidden = drivable & np.isinf(cost)
    if forbidden.any():
        real = cost[drivable & ~forbidden]
        highest = real.max() if len(real) else 0.0
        spread = np.ptp(real) if len(real) else 0.0
        cost[forbidden] = highest + len(cost) * (spread or abs(highest) or 1.0)
    cost[~drivable] = np.inf
    return cost
