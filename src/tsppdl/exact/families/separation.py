"""Looks for the cuts of a method's families, and keeps the best of each."""

from operator import attrgetter

import numpy as np

from tsppdl.cuts.arcs import Arcs, heaviest_walk
from tsppdl.cuts.cut import Cut, SetCut
from tsppdl.cuts.flows.minimum_cuts import CompiledFlows
from tsppdl.cuts.lifo import separate_lifo
from tsppdl.cuts.pool import separate_pool
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.families.cut_batch import CutBatch, activities
from tsppdl.exact.families.cut_pool import CutPool
from tsppdl.exact.families.exit_cuts import separate_loads, separate_precedences, separate_subtours
from tsppdl.exact.families.metric_cuts import MetricCuts
from tsppdl.exact.families.nesting_cuts import separate_context, separate_descent
from tsppdl.exact.families.tree_cut import TreeCut, on_arcs
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.methods import INTEGER_FAMILIES, Method
from tsppdl.exact.standing import Standing
from tsppdl.problem.tour import tour_fault

_VIOLATION = 1e-3
_CALLS_BEFORE_METRIC = 2  # the cheaper families often close the gap by then
_ALL_LIFO_REQUESTS = 50  # with more, finding every violated `lifo` cut takes too long
_HEURISTIC_FAMILIES = ("metric", "load")  # pooled at once, as they may not be found again


class Separation:
    def __init__(
        self,
        standing: Standing,
        method: Method,
        contexts: Contexts,
        clusters: Clusters,
        pool: CutPool,
    ) -> None:
        self._standing, self._method, self._contexts = standing, method, contexts
        self._pool, self._metric = pool, MetricCuts(standing, contexts, clusters)
        self._arcs: Arcs | None = None
        self._flows, self._rng = CompiledFlows(standing.clock), np.random.default_rng(0)
        self._most, self._calls = max(20, contexts.n // 4), 0

    def violated(self, support: Support, *, thorough: bool) -> list[TreeCut]:
        self._calls += 1
        found = self._pool.violated(support, _VIOLATION)
        for family in self._method.root_families if thorough else self._method.tree_families:
            if family != "metric":
                found += self._find(family, support)
            elif self._calls > _CALLS_BEFORE_METRIC or not found:
                found += self._metric.violated(support, thorough=thorough)
        return self._best(found, support)

    def excluding(self, support: Support) -> list[TreeCut]:
        """Cuts against a whole solution; none if it is a tour."""
        if not tour_fault(self._standing.instance, heaviest_walk(support.arcs.x)):
            return []
        found = [cut for family in INTEGER_FAMILIES for cut in self._find(family, support)]
        return self._best(found, support)

    def _best(self, found: list[TreeCut], support: Support) -> list[TreeCut]:
        if not (found := list({cut.key: cut for cut in found}.values())):
            return []
        batch = CutBatch(found, self._contexts)
        weights = batch.weights(support.columns)
        slacks = activities(weights, support.values) - batch.least
        # Sparse rows are preferred, as they keep the LP fast.
        depths = slacks / np.sqrt(1 + (weights * weights).sum(axis=0))
        kept: dict[str, list[TreeCut]] = {}
        for index in np.argsort(depths, kind="stable").tolist():
            if slacks[index] < -_VIOLATION / 2:
                kept.setdefault(found[index].family, []).append(found[index])
        cuts = [cut for ranked in kept.values() for cut in ranked[: self._most]]
        self._pool.keep(cut for cut in cuts if cut.family in _HEURISTIC_FAMILIES)
        return cuts

    def _find(self, family: str, support: Support) -> list[TreeCut]:
        self._standing.check()
        contexts, flows, units = self._contexts, self._flows, self._standing.instance.units
        order = 1 + self._rng.permutation(contexts.n)  # each order finds other cuts
        if family == "context":
            return separate_context(contexts, support, flows, _VIOLATION)
        if family == "descent":
            return separate_descent(contexts, support, flows, _VIOLATION, order)
        if family == "sec":
            return separate_subtours(support, units, flows, _VIOLATION, order)
        if family == "prec":
            return separate_precedences(support, units, flows, _VIOLATION, order)
        if family == "load":
            return separate_loads(support, units, _VIOLATION, order)
        point = support.arcs
        limit = None if contexts.n <= _ALL_LIFO_REQUESTS else 10 * self._most
        cuts = separate_pool(point) if family == "pool" else separate_lifo(point, flows, limit)
        violated = [cut for cut in cuts if cut.ratio < 1 - _VIOLATION]
        violated.sort(key=attrgetter("ratio"))
        return [self._translated(family, cut) for cut in violated[: 2 * self._most]]

    def _translated(self, family: str, cut: Cut) -> TreeCut:
        """One of the cutting plane's cuts."""
        n = self._contexts.n
        if isinstance(cut, SetCut) and cut.request:
            # From the set or i, to the set or n+i, but not from i to n+i.
            tails, heads = np.zeros((2, 2, 2 * n + 2))
            tails[0], heads[0] = -1.0 * cut.members, cut.members
            tails[:, cut.request], heads[:, n + cut.request] = (-1, 1), 1
            return on_arcs(family, cut.describe(), -int(cut.members.sum()), tails, heads)
        arcs = self._arcs = self._arcs or Arcs(n)
        columns, vertices = cut.row(arcs).columns, np.arange(2 * n + 2)
        ends = arcs.tails[columns], arcs.heads[columns]
        # A term for each tail, or for each head if those are fewer.
        is_by_head = len(set(ends[0].tolist())) > len(set(ends[1].tolist()))
        own, term = np.unique(ends[is_by_head], return_inverse=True)
        factors = [own[:, None] == vertices, np.zeros((len(own), len(vertices)))]
        factors[1][term, ends[not is_by_head]] = -1
        return on_arcs(family, cut.describe(), -1, factors[is_by_head], factors[not is_by_head])
