"""This module clusters nearby vertices, for metric cuts, packing cuts and branching on a set."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.instance import Instance
from tsppdl.problem.loading_rule import lifo_arcs


class Partition(NamedTuple):
    """A partition gives the cluster of each vertex, and the mean distances between the clusters."""

    cluster_of: Indices
    distances: Floats


class Hierarchy(NamedTuple):
    """A hierarchy has a row for each cluster of several vertices, and the last few partitions."""

    sets: Mask
    partitions: list[Partition]


class Clusters:
    """This runs average-linkage clustering down to two clusters, when it is first needed."""

    def __init__(self, instance: Instance, most_in_partition: int) -> None:
        self._instance = instance
        self._most_in_partition = most_in_partition

    @cached_property
    def hierarchy(self) -> Hierarchy:
        cost = self._instance.cost
        cost = np.where(lifo_arcs(self._instance.n) & np.isfinite(cost), cost, np.nan)
        linkage = _AverageLinkage(np.fmin(cost, cost.T))
        sets = []
        partitions = []
        for count in range(len(cost), 2, -1):
            if count <= self._most_in_partition:
                partitions.append(linkage.partition())
            sets.append(linkage.merge_nearest())
        return Hierarchy(np.array(sets), partitions)


class _AverageLinkage:
    """This merges clusters, each named by one of its vertices. The means skip NaN distances."""

    def __init__(self, distance: Floats) -> None:
        is_known = ~np.isnan(distance)
        self._totals = np.where(is_known, distance, 0.0)
        self._pair_counts = is_known.astype(float)
        self._means = np.where(is_known, distance, np.inf)
        self._cluster_of = np.arange(len(distance))
        self._nearest = self._means.argmin(axis=1)

    def partition(self) -> Partition:
        clusters = np.unique(self._cluster_of)
        means = self._means[np.ix_(clusters, clusters)]
        distances = np.nan_to_num(means, posinf=-np.inf)  # so that an unknown one ranks last
        return Partition(clusters.searchsorted(self._cluster_of), distances)

    def merge_nearest(self) -> Mask:
        """Merge the two nearest clusters, and return the vertices of the new one."""
        clusters = np.unique(self._cluster_of)
        means = self._means
        nearest = self._nearest
        kept = clusters[means[clusters, nearest[clusters]].argmin()]
        merged = nearest[kept]
        if means[kept, merged] == np.inf:  # no arc joins any two
            kept, merged = clusters[:2]
        self._cluster_of[self._cluster_of == merged] = kept

        for sums in (self._totals, self._pair_counts):
            sums[:, kept] = sums[kept] = sums[kept] + sums[merged]
            sums[:, merged] = sums[merged] = 0
            sums[kept, kept] = 0
        for cluster in (kept, merged):
            counts = self._pair_counts[cluster]
            row = np.full(len(means), np.inf)
            np.divide(self._totals[cluster], counts, out=row, where=counts > 0)
            means[:, cluster] = means[cluster] = row
        was_near = (nearest[clusters] == kept) | (nearest[clusters] == merged)
        stale = clusters[was_near | (clusters == kept)]
        nearest[stale] = means[stale].argmin(axis=1)
        return np.asarray(self._cluster_of == kept)
