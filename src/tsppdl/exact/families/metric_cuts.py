"""Metric cuts: sum(d * x) is at least the optimal tour of any subset of the requests under d.

That holds for every d that obeys the triangle inequality, as dropping a request only shortcuts
a tour. Here d is constant between clusters of vertices, and an LP chooses it to suit the point.
"""

from functools import cached_property
from itertools import permutations

import highspy
import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.exact.dynamic_programme import optimal_tour
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.families.tree_cut import TreeCut, on_arcs
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.lp.highs import quiet_highs
from tsppdl.exact.standing import Standing
from tsppdl.problem.loads import LoadUnits

_FEWEST_REQUESTS, _MOST_REQUESTS = 6, 10  # each one triples the cost of the dynamic programme
_MOST_TOURS = 60  # that one separation may add to its LP
_MOST_FAILURES = 2
_VIOLATION = 2e-3
_GRID = 120  # distances are whole numbers up to this, which many small fractions divide


class MetricCuts:
    """One separator for each of a few clusterings of the vertices."""

    def __init__(self, standing: Standing, contexts: Contexts, clusters: Clusters) -> None:
        self._standing, self._contexts, self._clusters = standing, contexts, clusters

    @cached_property
    def _failures(self) -> dict["_Separator", int]:
        return {
            _Separator(self._standing, self._contexts, *each): 0 for each in self._clusters.coarse
        }

    def violated(self, support: Support, *, thorough: bool) -> list[TreeCut]:
        """A clustering that has failed seldom yields a cut later, so only `thorough` tries it."""
        cuts = []
        for separator, failures in self._failures.items():
            if thorough or failures < _MOST_FAILURES:
                cut = separator.violated(support)
                self._failures[separator] = 0 if cut else failures + 1
                cuts += [cut] if cut else []
        return cuts


def metric_cut(contexts: Contexts, cluster: Indices, between: Floats, requests: Indices) -> TreeCut:
    """The cut for any whole, non-negative distances `between` the clusters, after their closure."""
    distance = _closure(between)
    visited = cluster[_stops(contexts.n, requests)]
    least, _ = optimal_tour(distance[visited[:, None], visited], _units(contexts, requests))
    definition = {
        "class": "metric",
        "clusters": cluster.tolist(),
        "distances": distance.astype(int).tolist(),
        "requests": sorted(requests.tolist()),
    }
    tails = np.arange(len(distance))[:, None] == cluster
    return on_arcs("metric", definition, round(least), tails, distance[:, cluster])


def _units(contexts: Contexts, requests: Indices) -> LoadUnits:
    return LoadUnits((0, *contexts.steps[requests].tolist()), contexts.levels)


class _Separator:
    """Minimises d * x over the metrics d under which every tour of its requests is at least 1.

    The dynamic programme supplies those tours as they are needed, and they stay for later points.
    """

    def __init__(
        self, standing: Standing, contexts: Contexts, cluster: Indices, apart: Floats
    ) -> None:
        self._standing, self._contexts, self._cluster = standing, contexts, cluster
        n, count = contexts.n, len(apart)
        kind = cluster[1 : n + 1] * count + cluster[n + 1 : -1]
        # Requests between the same two clusters can travel together, so one stands for them all.
        kinds, first = np.unique(kind, return_index=True)
        longest_first = 1 + first[np.argsort(-apart.ravel()[kinds], kind="stable")]
        most = np.clip(n // 4, _FEWEST_REQUESTS, _MOST_REQUESTS)
        if contexts.levels:  # unless they are heavy, and each level costs another programme
            most = _FEWEST_REQUESTS + 1
            longest_first = 1 + np.argsort(
                -apart.ravel()[kind].clip(0) * contexts.steps[1:], kind="stable"
            )
        self._requests = longest_first[:most]
        self._visited = cluster[_stops(n, self._requests)]
        self._pair = np.arange(count * count, dtype=np.int32).reshape(count, count)

        self._highs = quiet_highs()
        self._highs.addVars(count * count, np.zeros(count * count), 1.0 - np.eye(count).ravel())
        for u, v, w in permutations(range(count), 3):
            self._highs.addRow(0, np.inf, 3, self._pair[(u, v, u), (v, w, w)], [1.0, 1.0, -1.0])

    def violated(self, support: Support) -> TreeCut | None:
        pair, cluster, highs = self._pair, self._cluster, self._highs
        crossed = pair[cluster[support.steps.tail], cluster[support.steps.head]]
        crossings = np.bincount(crossed, support.flows, pair.size)
        highs.changeColsCost(pair.size, pair.ravel(), crossings + 1e-4)
        units = _units(self._contexts, self._requests)
        for _ in range(_MOST_TOURS):
            self._standing.check()
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            between = np.maximum(highs.getSolution().col_value, 0.0).reshape(pair.shape)
            if crossings @ between.ravel() > 1 - _VIOLATION:
                return None
            length, tour = optimal_tour(between[self._visited[:, None], self._visited], units)
            if length > 1 - 1e-6:
                between = np.rint(between / between.max() * _GRID)
                cut = metric_cut(self._contexts, cluster, between, self._requests)
                reached = crossings @ _closure(between).ravel()
                return cut if reached < (1 - _VIOLATION) * cut.least else None
            walk = self._visited[list(tour)]
            used, times = np.unique(pair[walk[:-1], walk[1:]], return_counts=True)
            highs.addRow(1, np.inf, len(used), used, times.astype(float))
        return None


def _closure(distance: Floats) -> Floats:
    distance = distance * (1 - np.eye(len(distance)))
    for via in range(len(distance)):
        distance = np.minimum(distance, distance[:, via, None] + distance[via])
    return distance


def _stops(n: int, requests: Indices) -> Indices:
    return np.concatenate([[0], requests, n + requests, [2 * n + 1]])
