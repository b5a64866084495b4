"""Vertices that lie close together, for metric cuts and for branching on a set's exits."""

from collections.abc import Iterator

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.problem.instance import Instance, lifo_arcs


def clusterings(instance: Instance) -> Iterator[tuple[Indices, Floats]]:
    """Average linkage, down to two clusters: each vertex's cluster, and their mean distances."""
    cost = np.where(lifo_arcs(instance.n) & np.isfinite(instance.cost), instance.cost, np.nan)
    distance = np.fmin(cost, cost.T)
    known = ~np.isnan(distance)
    total, pairs = np.where(known, distance, 0.0), known.astype(float)
    cluster = np.arange(len(distance))
    for count in range(len(distance), 1, -1):
        apart = np.divide(total, pairs, out=np.full(total.shape, np.inf), where=pairs > 0)
        np.fill_diagonal(apart, np.inf)
        yield cluster, np.where(np.isfinite(apart), apart, -np.inf)
        kept, merged = sorted(divmod(int(apart.argmin()) or 1, count))  # 0 if no arc joins any two
        cluster = np.where(cluster == merged, kept, cluster - (cluster > merged))
        total, pairs = _merge(total, kept, merged), _merge(pairs, kept, merged)


def _merge(sums: Floats, kept: int, merged: int) -> Floats:
    sums[kept] += sums[merged]
    sums[:, kept] += sums[:, merged]
    return np.delete(np.delete(sums, merged, axis=0), merged, axis=1)
