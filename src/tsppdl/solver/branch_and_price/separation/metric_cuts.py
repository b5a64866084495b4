"""A metric cut says that sum(d * x) is at least the optimal tour of some requests under d.

That holds for every d that obeys the triangle inequality, as dropping a request only shortcuts
a tour. Here d is constant between clusters of vertices, and a small LP chooses it to suit the
solution, much as Applegate, Bixby, Chvátal and Cook find their local cuts.
"""

from functools import cached_property
from itertools import permutations

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.solver.branch_and_price.formulation.cut_rows import ArcCut, CutRow, arc_cut
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.separation.clusters import Partition
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound
from tsppdl.solver.core.highs import Compressed, Simplex
from tsppdl.solver.core.subset_programme import optimal_tour

_MOST_REQUESTS_WITH_LEVELS = 7  # the checker's dynamic programme has a table for each level
_LARGEST_DISTANCE = 120  # distances are whole numbers up to this, which many small fractions divide
_TIE_BREAK = 1e-4  # a cost on every distance, so that none is larger than it needs to be
_TOUR_TOLERANCE = 1e-6


class MetricCuts:
    """This separates metric cuts on each of a few partitions of the vertices."""

    def __init__(self, data: SeparationData) -> None:
        self._data = data

    @cached_property
    def _separators(self) -> list["_MetricLp"]:
        return [_MetricLp(self._data, each) for each in self._data.clusters.hierarchy.partitions]

    def __call__(self, round_: SeparationRound) -> list[CutRow]:
        return [cut for lp in self._separators if (cut := lp.violated(round_.support))]


def metric_cut(cluster_of: Indices, distances: Floats, requests: Indices) -> ArcCut:
    """Return the cut for the metric closure of these whole distances between the clusters."""
    distances = _metric_closure(distances)
    visited = _visited_clusters(cluster_of, requests)
    shortest, _ = optimal_tour(distances[visited[:, None], visited])
    definition = {
        "class": "metric",
        "clusters": cluster_of.tolist(),
        "distances": distances.astype(int).tolist(),
        "requests": sorted(requests.tolist()),
    }
    is_in_cluster = np.arange(len(distances))[:, None] == cluster_of
    return arc_cut("metric", definition, round(shortest), is_in_cluster, distances[:, cluster_of])


class _MetricLp:
    """This LP minimises d * x over the metrics d that make all tours of a few requests at least 1.

    The dynamic programme supplies those tours as they are needed, and they stay for later rounds.
    """

    def __init__(self, data: SeparationData, partition: Partition) -> None:
        self._parameters = data.parameters.metric_cuts
        self._cluster_of = partition.cluster_of
        self._requests = _choose_requests(data, partition)
        self._visited = _visited_clusters(partition.cluster_of, self._requests)
        count = len(partition.distances)
        self._column_of = np.arange(count * count, dtype=np.int32).reshape(count, count)
        self._simplex = Simplex(data.stop)
        self._simplex.add_columns(np.zeros(count * count), upper=1.0 - np.eye(count).ravel())
        u, v, w = np.array(list(permutations(range(count), 3)), np.intp).reshape(-1, 3).T
        triangles = self._column_of[[u, v, u], [v, w, w]].T.astype(np.intp)
        signs = np.tile([1.0, 1.0, -1.0], (len(triangles), 1))
        self._simplex.add_rows(
            np.zeros(len(signs)), np.full(len(signs), np.inf), Compressed.of(signs, triangles)
        )

    def violated(self, support: Support) -> ArcCut | None:
        column_of = self._column_of
        cluster_of = self._cluster_of
        crossed = column_of[cluster_of[support.steps.tail], cluster_of[support.steps.head]]
        crossings = np.bincount(crossed, support.flows, column_of.size)
        self._simplex.set_costs(np.asarray(crossings + _TIE_BREAK, float))
        threshold = 1 - self._parameters.min_violation
        for _ in range(self._parameters.most_tours):
            if not self._simplex.run():
                return None
            distances = np.maximum(self._simplex.solution().values, 0.0).reshape(column_of.shape)
            if crossings @ distances.ravel() > threshold:
                return None
            between_stops = distances[self._visited[:, None], self._visited]
            length, tour = optimal_tour(between_stops)
            if length > 1 - _TOUR_TOLERANCE:
                whole = np.rint(distances / distances.max() * _LARGEST_DISTANCE)
                cut = metric_cut(cluster_of, whole, self._requests)
                activity = crossings @ _metric_closure(whole).ravel()
                return cut if activity < threshold * cut.rhs else None
            walk = self._visited[list(tour)]
            columns, times = np.unique(column_of[walk[:-1], walk[1:]], return_counts=True)
            self._simplex.add_row(1, columns, times.astype(float))
        return None


def _choose_requests(data: SeparationData, partition: Partition) -> Indices:
    """Return the requests that travel furthest between the clusters."""
    parameters = data.parameters.metric_cuts
    n = data.contexts.n
    origin = partition.cluster_of[1 : n + 1]
    destination = partition.cluster_of[n + 1 : -1]
    distance = partition.distances[origin, destination]
    # Requests between the same two clusters can travel together, so one stands for them all.
    _, distinct = np.unique(origin * len(partition.distances) + destination, return_index=True)
    longest_first = 1 + distinct[np.argsort(-distance[distinct], kind="stable")]
    count = min(max(n // 4, parameters.fewest_requests), parameters.most_requests)
    if data.contexts.levels:
        count = min(count, _MOST_REQUESTS_WITH_LEVELS)
    return np.asarray(longest_first[:count])


def _metric_closure(distances: Floats) -> Floats:
    distances = distances * (1 - np.eye(len(distances)))
    for via in range(len(distances)):
        distances = np.minimum(distances, distances[:, via, None] + distances[via])
    return distances


def _visited_clusters(cluster_of: Indices, requests: Indices) -> Indices:
    """Return the cluster of each vertex of the small instance that has only these requests."""
    n = len(cluster_of) // 2 - 1
    vertices = np.concatenate([[0], requests, n + requests, [2 * n + 1]])
    return cluster_of.take(vertices)
