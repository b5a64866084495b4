"""Metric cuts: sum(d * x) is at least the optimal tour of any subset of the requests under d.

That holds for every d that obeys the triangle inequality, as dropping a request only shortcuts
a tour. Here d is constant between clusters of vertices, and an LP chooses it to suit the point.
"""

from collections.abc import Iterator
from itertools import permutations

import highspy
import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.exact.dynamic_programme import optimal_tour
from tsppdl.exact.formulation import Formulation, Row
from tsppdl.exact.standing import Standing

_CLUSTER_COUNTS = range(3, 7)
_FEWEST_REQUESTS, _MOST_REQUESTS = 6, 10  # each one triples the cost of the dynamic programme
_MOST_TOURS = 60  # that one separation may add to its LP
_VIOLATION = 2e-3
_GRID = 1024  # distances are multiples of 1/_GRID, so that their sums are exact


class MetricCuts:
    """One separator for each of a few clusterings of the vertices."""

    def __init__(self, standing: Standing, formulation: Formulation) -> None:
        arcs = formulation.split(formulation.usable)[0]
        cost = np.where(arcs, standing.instance.cost, np.nan)
        self._separators = [
            _Separator(standing, formulation, cluster, apart)
            for cluster, apart in _clusterings(np.fmin(cost, cost.T))
        ]

    def violated(self, point: Floats) -> list[Row]:
        """A clustering that yields no cut is retired, as it seldom yields one later."""
        found = [(separator, separator.violated(point)) for separator in self._separators]
        self._separators = [separator for separator, row in found if row]
        return [row for _, row in found if row]


def metric_row(
    formulation: Formulation, cluster: Indices, between: Floats, requests: Indices
) -> Row:
    """The cut for any non-negative distances `between` the clusters, after their closure."""
    distance = _closure(between)[cluster[:, None], cluster]
    stops = _stops(formulation.n, requests)
    bound, _ = optimal_tour(distance[stops[:, None], stops])
    row = Row("metric", formulation.arc[distance > 0], distance[distance > 0], bound)
    return row.restricted_to(formulation.usable)


class _Separator:
    """Minimises d * x over the metrics d under which every tour of its requests is at least 1.

    The dynamic programme supplies those tours as they are needed, and they stay for later points.
    """

    def __init__(
        self, standing: Standing, formulation: Formulation, cluster: Indices, apart: Floats
    ) -> None:
        self._standing, self._formulation, self._cluster = standing, formulation, cluster
        n, count = formulation.n, len(apart)
        # Requests between the same two clusters can travel together, so one stands for them all.
        kind = cluster[1 : n + 1] * count + cluster[n + 1 : -1]
        kinds, first = np.unique(kind, return_index=True)
        longest_first = 1 + first[np.argsort(-apart.ravel()[kinds], kind="stable")]
        self._requests = longest_first[: np.clip(n // 4, _FEWEST_REQUESTS, _MOST_REQUESTS)]
        self._visited = cluster[_stops(n, self._requests)]
        self._pair = np.arange(count * count, dtype=np.int32).reshape(count, count)

        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(count * count, np.zeros(count * count), 1.0 - np.eye(count).ravel())
        for u, v, w in permutations(range(count), 3):
            self._highs.addRow(0, np.inf, 3, self._pair[(u, v, u), (v, w, w)], [1.0, 1.0, -1.0])

    def violated(self, point: Floats) -> Row | None:
        pair, cluster, highs = self._pair, self._cluster, self._highs
        arcs = self._formulation.split(point)[0]
        crossings = np.bincount(pair[cluster[:, None], cluster].ravel(), arcs.ravel(), pair.size)
        highs.changeColsCost(pair.size, pair.ravel(), crossings + 1e-4)
        for _ in range(_MOST_TOURS):
            self._standing.check()
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            between = np.maximum(highs.getSolution().col_value, 0.0).reshape(pair.shape)
            if crossings @ between.ravel() > 1 - _VIOLATION:
                return None
            length, tour = optimal_tour(between[self._visited[:, None], self._visited])
            if length > 1 - 1e-6:
                between = np.rint(between / between.max() * _GRID) / _GRID
                row = metric_row(self._formulation, cluster, between, self._requests)
                return row if row.slack(point) < -_VIOLATION else None
            walk = self._visited[list(tour)]
            used, times = np.unique(pair[walk[:-1], walk[1:]], return_counts=True)
            highs.addRow(1, np.inf, len(used), used, times.astype(float))
        return None


def _clusterings(distance: Floats) -> Iterator[tuple[Indices, Floats]]:
    """Average linkage: each vertex's cluster, and the mean distances. NaN marks no arc."""
    known = ~np.isnan(distance)
    total, pairs = np.where(known, distance, 0.0), known.astype(float)
    cluster = np.arange(len(distance))
    for count in range(len(distance), _CLUSTER_COUNTS[0] - 1, -1):
        apart = np.divide(total, pairs, out=np.full(total.shape, np.inf), where=pairs > 0)
        np.fill_diagonal(apart, np.inf)
        kept, merged = sorted(divmod(int(apart.argmin()), count))
        if count in _CLUSTER_COUNTS:
            yield cluster, np.where(np.isfinite(apart), apart, -np.inf)
        cluster = np.where(cluster == merged, kept, cluster - (cluster > merged))
        total, pairs = _merge(total, kept, merged), _merge(pairs, kept, merged)


def _merge(sums: Floats, kept: int, merged: int) -> Floats:
    sums[kept] += sums[merged]
    sums[:, kept] += sums[:, merged]
    return np.delete(np.delete(sums, merged, axis=0), merged, axis=1)


def _closure(distance: Floats) -> Floats:
    distance = distance * (1 - np.eye(len(distance)))
    for via in range(len(distance)):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    return distance


def _stops(n: int, requests: Indices) -> Indices:
    return np.concatenate([[0], requests, n + requests, [2 * n + 1]])
