"""Rebuilds each cut from what defines it, refusing what is not in its family.

A *context* is a request on top of the stack, or 0 for none, with the load then on board. Loads
are rounded down to `levels` steps of the capacity. Context (k, level) has number level (n+1) + k.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Mask
from tsppdl.checking.rows import FAMILIES, Rejected, paper_row, whole
from tsppdl.problem.instance import Instance, lifo_arcs

MAX_WEIGHT = 2**12
_MAX_METRIC_REQUESTS, _MAX_CLUSTERS = 10, 8
_MAX_LEVELS, _MAX_COLUMNS = 128, 2**28
_CACHE_BYTES = 2**27

Weights = NDArray[np.int16]


class TreeRow(NamedTuple):
    """On every tour, the `arcs` weights of its arcs sum to at least `least`.

    Or else this does: one for each step within a context that is not `chosen`, into a set of
    requests from outside it; less one if `unless` names a context and a request loaded in it.
    The set holds those that open a chosen context, and those that `more` pairs with this one.
    """

    least: int
    arcs: Weights | None = None
    chosen: Mask | None = None
    more: Sequence[tuple[int, int]] = ()
    unless: tuple[int, int] = (0, 0)


class Restriction(NamedTuple):
    """The arcs and the pairs (parent, request) that a leaf allows, and its rows from branches."""

    arcs: Mask
    parents: Mask
    rows: list[TreeRow]


class Setting:
    """What all leaves share."""

    def __init__(self, instance: Instance, levels: Any, cuts: Sequence[Any]) -> None:
        self.instance, self.n = instance, (n := instance.n)
        self.arcs = lifo_arcs(n) & np.isfinite(instance.cost)
        self.levels = whole(levels, 0, min(_MAX_LEVELS, _MAX_COLUMNS // n**3 - 1), "`levels`")
        loads, capacity = instance.units
        # Rounded down, the loads that fit the capacity sum to at most `levels`.
        self.steps = np.array([load * self.levels // max(1, capacity) for load in loads])
        self.contexts = (self.levels + 1) * (n + 1)
        self.opened = self._opened()
        self.cut_count, self._cuts = len(cuts), cuts
        self._metric_bounds: dict[int, int] = {}
        size = max(8 * (n + 1) ** 2, self.contexts)
        self.cut = lru_cache(max(1, _CACHE_BYTES // size))(self._cut)
        for number in range(len(cuts)):
            self.cut(number)

    def _opened(self) -> NDArray[np.int64]:
        """By context and request, the context that loading it opens; 0 if no tour can do so."""
        size, steps, (loads, capacity) = self.n + 1, self.steps.tolist(), self.instance.units
        levels_of = [{0}]  # by request: the levels that it makes on top of some of the others
        for k in range(1, size):
            made = {steps[k]}
            for step in filter(None, steps[1:k] + steps[k + 1 :]):
                made |= {level + step for level in made if level + step <= self.levels}
            levels_of.append(made)
        opened = np.zeros((self.contexts, size), np.int64)
        for k in range(size):
            for level in levels_of[k]:
                # What lies beneath k weighs at least what its rounded loads say.
                beneath = -(-(level - steps[k]) * capacity // max(1, self.levels))
                for b in range(1, size):
                    fits = beneath + loads[k] + loads[b] <= capacity
                    if b != k and fits and level + steps[b] in levels_of[b]:
                        opened[level * size + k, b] = (level + steps[b]) * size + b
        return opened

    def leaving(self, listed: Any) -> Weights:
        inside = self._mask(listed, 0, 2 * self.n + 1, "a vertex")
        return np.outer(inside, ~inside).astype(np.int16)

    def _cut(self, number: int) -> TreeRow:
        cut = self._cuts[number]
        try:
            if cut["class"] == "exit":
                return self._exit(cut)
            if cut["class"] == "context":
                return self._context(cut)
            if cut["class"] == "descent":
                return self._descent(cut)
            if cut["class"] == "metric":
                return self._metric(number, cut)
            if cut["class"] not in FAMILIES:
                raise Rejected("its class is unknown")
            if cut.keys() - {"class", "set", "i", "j"}:
                raise Rejected("it holds more than defines it")
            arcs, most = paper_row(cut, self.n)
            weights = np.zeros(self.arcs.shape, np.int16)
            weights[tuple(np.array(arcs, np.intp).reshape(-1, 2).T)] = -1
            return TreeRow(-most, weights)
        except Rejected as fault:
            raise Rejected(f"certificate cut {number}: {fault}") from None

    def _exit(self, cut: Mapping[str, Any]) -> TreeRow:
        """A tour leaves a set without the end depot once for each vanload that crosses."""
        _require_keys(cut, "set")
        n, inside = self.n, self._mask(cut["set"], 0, 2 * self.n, "a vertex")
        if not inside.any():
            raise Rejected("its set is empty")
        picked, delivered = inside[1 : n + 1], inside[n + 1 : -1]
        outward, inward = self._trips(picked & ~delivered), self._trips(delivered & ~picked)
        # Each entry is followed by an exit, and so is a start inside the set.
        return TreeRow(max(1, outward, inward + int(inside[0])), self.leaving(cut["set"]))

    def _trips(self, requests: Mask) -> int:
        """No fewer vanloads carry these requests: two loads of over half never share one."""
        loads, capacity = self.instance.units
        carried = [loads[a + 1] for a in np.flatnonzero(requests)]
        by_weight = -(-sum(carried) // max(1, capacity))
        return max(int(requests.any()), by_weight, sum(2 * load > capacity for load in carried))

    def _context(self, cut: Mapping[str, Any]) -> TreeRow:
        """If a request is loaded in a context, that context steps into every set that holds it."""
        _require_keys(cut, "context", "set", "request")
        context = whole(cut["context"], 0, self.contexts - 1, "a context")
        more = [(context, whole(member, 1, self.n, "a request")) for member in cut["set"]]
        if (unless := (context, whole(cut["request"], 1, self.n, "a request"))) not in more:
            raise Rejected("its request is not in its set")
        return TreeRow(0, None, np.zeros(self.contexts, bool), sorted(set(more)), unless)

    def _descent(self, cut: Mapping[str, Any]) -> TreeRow:
        """The first time that the tour opens a context of U, it does so from one outside U."""
        _require_keys(cut, "requests", "contexts", "more")
        n = self.n
        requests = self._mask(cut["requests"], 1, n, "a request")[: n + 1]
        if not requests.any():
            raise Rejected("it names no request, so the tour need never open one of its contexts")
        chosen = np.tile(requests, self.levels + 1)
        for context in cut["contexts"]:
            chosen[whole(context, 1, self.contexts - 1, "a context")] = True
        more = {
            (whole(context, 0, self.contexts - 1, "a context"), whole(request, 1, n, "a request"))
            for context, request in zip(cut["more"][::2], cut["more"][1::2], strict=True)
        }
        return TreeRow(1, None, chosen, sorted(more))

    def _metric(self, number: int, cut: Mapping[str, Any]) -> TreeRow:
        """Under a metric, a tour is no shorter than the best tour of some of its requests."""
        from tsppdl.checking.tree.kernels import best_tour_of_clusters

        _require_keys(cut, "clusters", "distances", "requests")
        n, count = self.n, whole(len(cut["distances"]), 1, _MAX_CLUSTERS, "the number of clusters")
        cluster = np.array([whole(c, 0, count - 1, "a cluster") for c in cut["clusters"]])
        distance = np.array(
            [[whole(d, 0, MAX_WEIGHT, "a distance") for d in row] for row in cut["distances"]]
        )
        if distance.shape != (count, count) or len(cluster) != 2 * n + 2:
            raise Rejected("it needs a cluster for each vertex, and a square matrix of distances")
        if (distance[:, :, None] + distance[None] < distance[:, None, :]).any():
            raise Rejected("its distances break the triangle inequality")
        requests = np.flatnonzero(self._mask(cut["requests"], 1, n, "a request"))
        whole(len(requests), 1, _MAX_METRIC_REQUESTS, "the number of its requests")
        if number not in self._metric_bounds:
            ends = cluster[requests], cluster[n + requests], cluster[0], cluster[-1]
            bound = best_tour_of_clusters(distance, *ends, self.steps[requests], self.levels)
            self._metric_bounds[number] = int(bound)
        return TreeRow(
            self._metric_bounds[number], distance[np.ix_(cluster, cluster)].astype(np.int16)
        )

    def _mask(self, listed: Any, lowest: int, highest: int, what: str) -> Mask:
        mask = np.zeros(2 * self.n + 2, bool)
        mask[[whole(member, lowest, highest, what) for member in listed]] = True
        return mask


def _require_keys(cut: Mapping[str, Any], *keys: str) -> None:
    if cut.keys() != {"class", *keys}:
        raise Rejected(f"a {cut['class']} cut is defined by {', '.join(keys)}, and by nothing else")
