"""Contexts: the request on top of the stack, or 0 for none, with the level of the load on board."""

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.problem.instance import Instance
from tsppdl.problem.loads import LoadUnits

_EXACT_LEVELS, _ROUNDED_LEVELS = 32, 20  # more levels give better bounds, and far slower LPs
_MOST_PRICED = 4_000_000  # steps, over all levels


class Contexts:
    """Context (k, level) has the number level (n+1) + k. With no capacity there is one level, 0.

    Loads are rounded down to `levels` steps of the capacity, so every tour that fits has a place.
    """

    def __init__(self, instance: Instance, *, layered: bool) -> None:
        self.n = n = instance.n
        loads, capacity = instance.units
        self.levels = _levels_for(instance.units) if layered and instance.units.binds else 0
        self.steps = np.array([load * self.levels // max(1, capacity) for load in loads])
        if self.steps.sum() <= self.levels:  # rounded so far, they limit nothing
            self.levels, self.steps = 0, 0 * self.steps
        self.count = (self.levels + 1) * (n + 1)
        self.opened = self._opened(np.array(loads), capacity)
        """By context and block, the context that the block opens; 0 if it cannot be loaded."""

    def _opened(self, loads: Indices, capacity: int) -> Indices:
        size, levels, steps = self.n + 1, self.levels, self.steps
        # By level and k: whether k on top of some others makes that level.
        exists = np.zeros((levels + 1, size), bool)
        exists[steps, np.arange(size)] = True
        for other in np.flatnonzero(steps):
            beside = (np.arange(size) != other) & (np.arange(size) > 0)
            exists[steps[other] :] |= exists[: -steps[other]] & beside
        level, k = np.divmod(np.arange(self.count), size)
        # The top two loads count in full, and those beneath them as rounded.
        beneath = -(-(level - steps[k]).clip(0) * capacity // max(1, levels))
        fits = (beneath + loads[k])[:, None] + loads <= capacity
        opened = np.minimum(level[:, None] + steps, levels) * size + np.arange(size)
        fits &= exists.ravel()[:, None] & exists.ravel()[opened] & (k[:, None] != np.arange(size))
        fits[:, 0] = False
        return np.where(fits, opened, 0)


def _levels_for(units: LoadUnits) -> int:
    """One for each unit of the capacity; or if that is too many, what loses least by rounding."""
    loads, capacity = units
    affordable = _MOST_PRICED // (len(loads) - 1) ** 3
    if capacity <= min(_EXACT_LEVELS, affordable):
        return capacity
    most = max(1, min(_ROUNDED_LEVELS, affordable))
    return min(
        range(most // 2 + 1, most + 1),
        key=lambda count: sum(q * count % capacity for q in loads) / count,
    )
