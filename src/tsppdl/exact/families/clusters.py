"""Vertices that lie close together, for metric cuts and for branching on a set's exits."""

from functools import cached_property

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.instance import Instance, lifo_arcs

_MOST_COARSE = 6


class Clusters:
    """Average linkage, down to two clusters. It is run when it is first needed."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @property
    def sets(self) -> Mask:
        """Every cluster of two vertices or more that it forms."""
        return self._linkage[0]

    @property
    def coarse(self) -> list[tuple[Indices, Floats]]:
        """For three to six clusters: each vertex's cluster, and their mean distances."""
        return self._linkage[1]

    @cached_property
    def _linkage(self) -> tuple[Mask, list[tuple[Indices, Floats]]]:
        cost = self._instance.cost
        cost = np.where(lifo_arcs(self._instance.n) & np.isfinite(cost), cost, np.nan)
        distance = np.fmin(cost, cost.T)
        known = ~np.isnan(distance)
        total, pairs = np.where(known, distance, 0.0), known.astype(float)
        apart = np.where(known, distance, np.inf)
        cluster, nearest = np.arange(len(cost)), apart.argmin(axis=1)
        sets, coarse = [], []
        while len(live := np.unique(cluster)) > 2:
            if len(live) <= _MOST_COARSE:
                between = apart[np.ix_(live, live)]
                coarse.append((live.searchsorted(cluster), np.nan_to_num(between, posinf=-np.inf)))
            kept = live[apart[live, nearest[live]].argmin()]
            merged = nearest[kept]
            if apart[kept, merged] == np.inf:  # no arc joins any two
                kept, merged = live[:2]
            cluster[cluster == merged] = kept
            sets.append(cluster == kept)
            for sums in (total, pairs):
                sums[:, kept] = sums[kept] = sums[kept] + sums[merged]
                sums[:, merged] = sums[merged] = sums[kept, kept] = 0
            for each in (kept, merged):
                mean = np.full(len(cost), np.inf)
                np.divide(total[each], pairs[each], out=mean, where=pairs[each] > 0)
                apart[:, each] = apart[each] = mean
            stale = live[(nearest[live] == kept) | (nearest[live] == merged) | (live == kept)]
            nearest[stale] = apart[stale].argmin(axis=1)
        return np.array(sets), coarse
