"""The starting pool has 3n(n-1) rows, each of which is made only when a point violates it.

For requests i != j, with k any other request, the arcs of each family sum to at most 1.
successor:    (i,j), (n+j,i), (n+j,e), every (n+j,n+k)
predecessor:  (n+i,n+j), (0,i), (n+j,i), every (k,i)
pair:         (i,j), (n+i,n+j), (n+j,i), (n+i,j)
"""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.cut import MIN_VIOLATION, ArcRow

POOL_FAMILIES = ("successor", "predecessor", "pair")


class PoolCut(NamedTuple):
    family: str
    i: int
    j: int
    ratio: float = 0.0

    @property
    def key(self) -> Hashable:
        return self.family, self.i, self.j

    def row(self, arcs: Arcs) -> ArcRow:
        n, i, j, column = arcs.n, self.i, self.j, arcs.column
        if self.family == "pair":
            return ArcRow(column[(i, n + i, n + j, n + i), (j, n + j, i, j)], 1)
        # Take a whole run of arcs, and put the two odd ones in the places of k = i and k = j.
        if self.family == "successor":
            columns = column[n + j, n + 1 :].copy()
            columns[i - 1], columns[j - 1] = column[i, j], column[n + j, i]
        else:
            columns = column[: n + 1, i].copy()
            columns[i], columns[j] = column[n + i, n + j], column[n + j, i]
        return ArcRow(columns, 1)

    def describe(self) -> dict[str, Any]:
        return {"class": self.family, "i": self.i, "j": self.j}


def separate_pool(point: Point) -> list[PoolCut]:
    """Return every row of the pool that the point violates."""
    n, x = point.n, point.x
    pickups, deliveries = slice(1, n + 1), slice(n + 1, 2 * n + 1)
    # Each of these is indexed [i, j].
    stacked, unstacked = x[pickups, pickups], x[deliveries, deliveries]
    following = x[deliveries, pickups]
    sums = np.empty((3, n, n))
    sums[0] = stacked + x[deliveries, n + 1 :].sum(axis=1) - unstacked.T
    sums[1] = unstacked + x[: n + 1, pickups].sum(axis=0)[:, None] - stacked.T
    sums[2] = stacked + unstacked + following
    sums += following.T
    violated = np.flatnonzero(sums > 1 + MIN_VIOLATION)
    return [
        PoolCut(POOL_FAMILIES[place // n**2], place // n % n + 1, place % n + 1, 1 / total)
        for place, total in zip(violated.tolist(), sums.take(violated).tolist(), strict=True)
    ]
