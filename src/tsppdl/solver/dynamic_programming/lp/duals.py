"""A dual solution in whole numbers is all that a certificate holds of the LP."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.settings import MAX_SWEEP_VALUE
from tsppdl.cuts.arcs import mirror_vertices, mirrored
from tsppdl.problem.instance import Instance
from tsppdl.solver.core.reduction import Reduction
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.dynamic_programming.lp.cuts import SweepCut
from tsppdl.solver.dynamic_programming.measures import Measures


class Duals:
    """These duals are feasible for any values of `enter` and any positive multipliers of cuts.

    Attributes:
        enter: The dual of entering each vertex.
        leave: The dual of leaving it, as large as the arcs allow.
        reduced_cost: The reduced cost of each arc, which is never negative.
        bound: The lower bound on the value of every tour.
    """

    def __init__(
        self, cost: Indices, measures: Measures, enter: Indices, multipliers: Mapping[SweepCut, int]
    ) -> None:
        self.n = len(cost) // 2 - 1
        self.cost = cost
        self.measures = measures
        self.enter = enter.clip(-MAX_SWEEP_VALUE, MAX_SWEEP_VALUE)
        self.enter[0] = 0
        shrinkage = 1 + sum(multipliers.values()) // MAX_SWEEP_VALUE
        self.multipliers = {
            cut: multiplier // shrinkage
            for cut, multiplier in multipliers.items()
            if multiplier >= shrinkage
        }
        priced = cost - self.enter - self._charges()
        self.leave = priced[:, 1:].min(axis=1)
        self.leave[-1] = 0
        self.reduced_cost = priced - self.leave[:, None]
        self.bound = int(self.leave.sum() + self.enter.sum()) + sum(
            multiplier * cut.right_hand_side(self.n, measures)
            for cut, multiplier in self.multipliers.items()
        )

    @classmethod
    def of_reduction(cls, instance: Instance, scaled: ScaledCosts, arcs: Mask) -> "Duals":
        """Return the duals of the matrix reduction over these arcs, which need no cuts."""
        cost = np.where(arcs, np.minimum(scaled.values, MAX_SWEEP_VALUE), MAX_SWEEP_VALUE)
        cost = cost.astype(np.intp)
        return cls(cost, Measures.of(instance), Reduction.of(cost, arcs).entering, {})

    def mirrored(self) -> "Duals":
        """Return the duals for the tours driven backwards, with the same reduced costs."""
        enter = self.leave.copy()
        for cut, multiplier in self.multipliers.items():
            if cut.family in (
                "cycle",
                "exit",
            ):  # its exits become entries, which differ by the degrees
                enter += multiplier * cut.masks(self.n).any(axis=0)
        multipliers = {cut.mirrored(self.n): value for cut, value in self.multipliers.items()}
        enter = enter[mirror_vertices(self.n)]
        return Duals(mirrored(self.cost), self.measures, enter, multipliers)

    def to_dict(self) -> dict[str, Any]:
        return {
            "enter": self.enter[1:].tolist(),
            "cuts": [
                {"class": cut.family, "sets": list(map(list, cut.sets)), "multiplier": multiplier}
                for cut, multiplier in self.multipliers.items()
            ],
        }

    def _charges(self) -> Indices:
        """Sum for each arc the multipliers of the cuts that count it. Floats do that exactly."""
        tails: list[np.ndarray] = [np.zeros((0, len(self.cost)))]
        heads: list[np.ndarray] = [np.zeros((0, len(self.cost)))]
        for cut, multiplier in self.multipliers.items():
            own_tails, own_heads = cut.arcs(self.n)
            tails.append(float(multiplier) * own_tails)
            heads.append(own_heads)
        charges: Indices = (np.vstack(tails).T @ np.vstack(heads)).astype(np.intp)
        return charges
