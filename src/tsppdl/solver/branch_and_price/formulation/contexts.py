"""A context is the request on top of the stack, or 0 for none, with the level of the load."""

from collections.abc import Sequence

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.levels import (
    least_weights,
    load_levels,
    useful_levels,
)


class Contexts:
    """Context (k, level) has the number level (n+1) + k. With no capacity there is one level, 0.

    The contexts cover every tour that fits the capacity, and also some tours that do not.

    Attributes:
        levels: The highest level, which stands for the whole capacity.
        load_levels: By request, how many levels its load takes.
        opened: By context and block, the context that loading the block opens; 0 if it cannot be
            loaded there.
    """

    def __init__(self, units: LoadUnits, levels: int, listed: Sequence[int] | None = None) -> None:
        """Round the loads to levels, unless a certificate has `listed` their levels."""
        self.n = len(units.loads) - 1
        if listed is None:
            self.levels = useful_levels(units, levels)
            self.load_levels = load_levels(units, self.levels)
        else:
            self.levels = levels
            self.load_levels = np.array([0, *listed])
        self.count = (self.levels + 1) * (self.n + 1)
        self.opened = self._opened(units)

    def _opened(self, units: LoadUnits) -> Indices:
        loads = np.array(units.loads)
        size = self.n + 1
        blocks = np.arange(size)
        level, top = np.divmod(np.arange(self.count), size)
        # The top two loads count in full, and those beneath them as light as they can be.
        levels_beneath = (level - self.load_levels[top]).clip(0)
        beneath = least_weights(units, self.load_levels, self.levels)[levels_beneath]
        fits = (beneath + loads[top])[:, None] + loads <= units.capacity
        new_level = level[:, None] + self.load_levels
        fits &= new_level <= self.levels
        opened = np.minimum(new_level, self.levels) * size + blocks
        exists = self._existing()
        is_possible = fits & exists[:, None] & exists[opened]
        is_possible &= (blocks != top[:, None]) & (blocks > 0)
        return np.where(is_possible, opened, 0)

    def _existing(self) -> Mask:
        """Return whether each context's request, on top of some others, can add up to its level."""
        requests = np.arange(self.n + 1)
        exists = np.zeros((self.levels + 1, len(requests)), bool)
        exists[self.load_levels, requests] = True
        for other in np.flatnonzero(self.load_levels):
            rise = self.load_levels[other]
            exists[rise:] |= exists[:-rise] & (requests != other) & (requests > 0)
        return exists.ravel()
