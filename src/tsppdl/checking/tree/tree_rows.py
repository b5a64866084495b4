"""This module rebuilds each cut from its definition, and rejects one that is not in its family.

Reading a cut takes time in proportion to its text. Its row, which can be far larger, is derived
only when a leaf uses it.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arguments import shown
from tsppdl.base.arrays import Mask
from tsppdl.checking.log_fields import (
    Rejected,
    as_list,
    require_keys,
    unzipped,
    whole,
    whole_numbers,
    whole_set,
)
from tsppdl.checking.rows import FAMILIES, paper_row
from tsppdl.checking.tree.bin_packing import least_bins
from tsppdl.checking.tree.contexts import Contexts, divided_up
from tsppdl.checking.tree.kernels import EVERY_CONTEXT, ClusterProblem, shortest_cluster_tour

_MAX_DISTANCE = 2**12
_MAX_METRIC_REQUESTS = 10
_MAX_CLUSTERS = 8
_MAX_PACKED = 32


class ArcCut(NamedTuple):
    """On every tour, the `weights` of its arcs, by tail and head, sum to at least `rhs`."""

    rhs: int
    weights: NDArray[np.int16]


class BlockCut(NamedTuple):
    """This cut says that at least `rhs` steps of every tour enter a request set W from outside.

    W depends on the context. It holds the requests that open one of the `target_contexts` there,
    and those that are listed for it: `listed_requests[i]` in `listed_contexts[i]`. Steps within a
    target context do not count, nor do those outside `only_context`. Loading `required_request`,
    if there is one, counts as minus one.
    """

    rhs: int
    target_contexts: Mask
    listed_contexts: Sequence[int]
    listed_requests: Sequence[int]
    only_context: int = EVERY_CONTEXT
    required_request: int = 0


class Definition(ABC):
    """A definition is a cut as the certificate states it, verified to be in its family."""

    largest_weight = 1

    @abstractmethod
    def row(self) -> ArcCut | BlockCut:
        """Return the cut's weights and its right-hand side."""


class ExitCut(Definition):
    """This rounded capacity cut makes a tour leave a set once for each trip across its boundary."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        require_keys(cut, "set")
        self._contexts = contexts
        self._vertices = whole_set(cut["set"], 0, 2 * contexts.n, "a vertex")
        if not self._vertices:
            raise Rejected("its set is empty")

    def row(self) -> ArcCut:
        n = self._contexts.n
        picked_up = {vertex for vertex in self._vertices if 0 < vertex <= n}
        delivered = {vertex - n for vertex in self._vertices if vertex > n}
        # The tour ends outside the set, so an exit follows each entry, and a start inside it.
        exits_after_entering = self._fewest_trips(delivered - picked_up)
        if 0 in self._vertices:
            exits_after_entering += 1
        rhs = max(1, self._fewest_trips(picked_up - delivered), exits_after_entering)
        return ArcCut(rhs, leaving_arcs(self._vertices, n))

    def _fewest_trips(self, requests: set[int]) -> int:
        """Return a lower bound on the trips for these requests. Loads over half never share one."""
        if not requests:
            return 0
        capacity = self._contexts.capacity
        loads = [self._contexts.loads[request] for request in requests]
        over_half = [load for load in loads if 2 * load > capacity]
        return max(1, divided_up(sum(loads), max(1, capacity)), len(over_half))


class PackingCut(ExitCut):
    """This exit cut also bounds the trips by a dual feasible function, and by bin packing."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        require_keys(cut, "set", "divisor", "packed")
        super().__init__({"class": "exit", "set": cut["set"]}, contexts)
        self._divisor = whole(cut["divisor"], 1, contexts.capacity, "its divisor")
        self._packed = set(whole_set(cut["packed"], 1, contexts.n, "a request"))
        whole(len(self._packed), 0, _MAX_PACKED, "the number of its packed requests")

    def _fewest_trips(self, requests: set[int]) -> int:
        loads = self._contexts.loads
        capacity = self._contexts.capacity
        sizes = [self._size(loads[request]) for request in requests]
        by_sizes = divided_up(sum(sizes), capacity // self._divisor)
        by_packing = least_bins([loads[request] for request in requests & self._packed], capacity)
        return max(super()._fewest_trips(requests), by_sizes, by_packing)

    def _size(self, load: int) -> int:
        """Return a load's size. Sizes of loads that fit together sum to <= capacity // divisor."""
        capacity = self._contexts.capacity
        if 2 * load <= capacity:
            return load // self._divisor
        return capacity // self._divisor - (capacity - load) // self._divisor


class ContextCut(Definition):
    """If a request is loaded in a context, that context's walk enters every set that holds it."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        require_keys(cut, "context", "set", "request")
        self._contexts = contexts
        self._context = whole(cut["context"], 0, contexts.count - 1, "a context")
        self._members = whole_set(cut["set"], 1, contexts.n, "a request")
        self._request = whole(cut["request"], 1, contexts.n, "a request")
        if self._request not in self._members:
            raise Rejected("its request is not in its set")

    def row(self) -> BlockCut:
        return BlockCut(
            rhs=0,
            target_contexts=np.zeros(self._contexts.count, bool),
            listed_contexts=[self._context] * len(self._members),
            listed_requests=self._members,
            only_context=self._context,
            required_request=self._request,
        )


class DescentCut(Definition):
    """This connectivity cut says that a tour first opens a target context from outside them all."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        require_keys(cut, "requests", "contexts", "more")
        self._contexts = contexts
        last_context = contexts.count - 1
        self._requests = whole_set(cut["requests"], 1, contexts.n, "a request")
        if not self._requests:
            raise Rejected("it names no request, so the tour need never open one of its contexts")
        self._other_targets = whole_set(cut["contexts"], 1, last_context, "a context")
        listed_contexts, listed_requests = unzipped(cut["more"], "more")
        whole_numbers(listed_contexts, 0, last_context, "a context")
        whole_numbers(listed_requests, 1, contexts.n, "a request")
        pairs = set(zip(listed_contexts, listed_requests, strict=True))
        self._listed_contexts = [context for context, _ in pairs]
        self._listed_requests = [request for _, request in pairs]

    def row(self) -> BlockCut:
        is_named = _mask(self._requests, self._contexts.n + 1)
        targets = np.tile(is_named, self._contexts.levels + 1)
        targets |= _mask(self._other_targets, self._contexts.count)
        return BlockCut(1, targets, self._listed_contexts, self._listed_requests)


class MetricCut(Definition):
    """Under a metric, a tour is no shorter than the best tour of some of its requests."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        require_keys(cut, "clusters", "distances", "requests")
        self._contexts = contexts
        rows = as_list(cut["distances"])
        count = whole(len(rows), 1, _MAX_CLUSTERS, "the number of clusters")
        self._cluster_of = whole_numbers(cut["clusters"], 0, count - 1, "a cluster")
        for row in rows:
            whole_numbers(row, 0, _MAX_DISTANCE, "a distance")
        if any(len(row) != count for row in rows) or len(self._cluster_of) != 2 * contexts.n + 2:
            raise Rejected("it needs a cluster for each vertex, and a square matrix of distances")
        self._distances = np.array(rows, np.int64)
        detours = self._distances[:, :, None] + self._distances[None, :, :]  # from, via, to
        if (detours.min(axis=1) < self._distances).any():
            raise Rejected("its distances break the triangle inequality")
        self._requests = whole_set(cut["requests"], 1, contexts.n, "a request")
        whole(len(self._requests), 1, _MAX_METRIC_REQUESTS, "the number of its requests")
        self.largest_weight = int(self._distances.max())

    @property
    def operations(self) -> int:
        """An estimate of the most operations that its dynamic programme takes."""
        requests = len(self._requests)
        return (self._contexts.levels + 1) * len(self._distances) * requests * int(3**requests)

    def row(self) -> ArcCut:
        from_cluster = self._distances.astype(np.int16).take(self._cluster_of, axis=1)
        return ArcCut(self._shortest_tour, from_cluster.take(self._cluster_of, axis=0))

    @cached_property
    def _shortest_tour(self) -> int:
        n = self._contexts.n
        problem = ClusterProblem(
            distances=self._distances,
            pickups=np.array([self._cluster_of[a] for a in self._requests]),
            deliveries=np.array([self._cluster_of[n + a] for a in self._requests]),
            load_levels=np.array([self._contexts.load_levels[a] for a in self._requests]),
            levels=self._contexts.levels,
            start=self._cluster_of[0],
            end=self._cluster_of[-1],
        )
        return int(shortest_cluster_tour(problem))


class PaperCut(Definition):
    """This is one of the cutting plane's inequalities, negated so that it too has a lower limit."""

    def __init__(self, cut: Mapping[str, Any], contexts: Contexts) -> None:
        if cut.keys() - {"class", "set", "sets", "i", "j"}:
            raise Rejected("it holds more than defines it")
        paper_row(cut, contexts.n)
        self._cut = cut
        self._n = contexts.n

    def row(self) -> ArcCut:
        arcs, most = paper_row(self._cut, self._n)
        weights = np.zeros((2 * self._n + 2, 2 * self._n + 2), np.int16)
        for tails, heads in arcs.parts:
            weights[np.ix_(list(tails), list(heads))] = -1
        return ArcCut(-most, weights)


_CLASSES: dict[str, type[ExitCut | ContextCut | DescentCut | MetricCut | PaperCut]] = {
    "exit": ExitCut,
    "packing": PackingCut,
    "context": ContextCut,
    "descent": DescentCut,
    "metric": MetricCut,
    **dict.fromkeys(FAMILIES, PaperCut),
}


def read_cut(cut: Mapping[str, Any], contexts: Contexts) -> Definition:
    if cut["class"] not in _CLASSES:
        raise Rejected(f"its class {shown(cut['class'])} is unknown")
    return _CLASSES[cut["class"]](cut, contexts)


def leaving_arcs(vertices: Sequence[int], n: int) -> NDArray[np.int16]:
    """Return a matrix by tail and head, with 1 for the arcs that leave this set and 0 elsewhere."""
    inside = _mask(vertices, 2 * n + 2)
    return np.outer(inside, ~inside).astype(np.int16)


def _mask(members: Sequence[int], size: int) -> Mask:
    mask = np.zeros(size, bool)
    mask[list(members)] = True
    return mask
