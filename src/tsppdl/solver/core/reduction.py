"""Matrix reduction finds what every tour pays to leave and to enter each vertex."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Mask


class Reduction(NamedTuple):
    """Each vertex has a cheapest arc out, and beyond those a cheapest arc in; 0 if it has none."""

    leaving: NDArray[Any]
    entering: NDArray[Any]

    @classmethod
    def of(cls, costs: NDArray[Any], arcs: Mask) -> "Reduction":
        """Reduce the rows and then the columns, over these arcs and in the type of `costs`."""
        leaving = _row_minima(costs, arcs)
        return cls(leaving, _row_minima((costs - leaving[:, None]).T, arcs.T))

    def excesses(self, costs: NDArray[Any]) -> NDArray[Any]:
        """Return what each arc costs beyond the amounts for its tail and its head."""
        return np.asarray(costs - self.leaving[:, None] - self.entering)


def _row_minima(costs: NDArray[Any], arcs: Mask) -> NDArray[Any]:
    return np.where(arcs.any(axis=1), costs.min(axis=1, where=arcs, initial=costs.max()), 0)
