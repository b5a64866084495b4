"""A dual solution in whole numbers is the proof of a node's bound."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.solver.branch_and_price.models.model import ModelDuals
from tsppdl.solver.core.scaled_costs import ScaledCosts


class DualSolution(NamedTuple):
    """These duals, in units of 2^-scale, prove that no tour of the node is shorter than `bound`."""

    bound: float
    scale: int
    model_duals: ModelDuals
    cut_keys: tuple[str, ...]
    cut_duals: Floats

    @classmethod
    def zero(cls, scaled: ScaledCosts, n: int) -> "DualSolution":
        """Return zero duals, which prove what every tour pays to leave and enter the vertices."""
        model_duals = ModelDuals(np.zeros(n), np.empty(0, np.intp), np.empty(0))
        return cls(scaled.length_bound(0), scaled.scale, model_duals, (), np.empty(0))
