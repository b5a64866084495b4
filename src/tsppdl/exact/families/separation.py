"""Looks for the cuts of the families asked for, and keeps the best of each."""

from operator import attrgetter

import numpy as np

from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.cut import Cut, SetCut
from tsppdl.cuts.flows.minimum_cuts import CompiledFlows
from tsppdl.cuts.pool import separate_pool
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.families.cut_batch import CutBatch, activities
from tsppdl.exact.families.cut_pool import CutPool
from tsppdl.exact.families.exit_cuts import exit_cut, separate_loads
from tsppdl.exact.families.metric_cuts import MetricCuts
from tsppdl.exact.families.nesting_cuts import (
    absorbing_problems,
    separate_context,
    separate_descent,
)
from tsppdl.exact.families.tree_cut import TreeCut, on_arcs
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.standing import Standing

_VIOLATION = 1e-3
_CALLS_BEFORE_METRIC = 2  # the cheaper families often close the gap by then
_ORDERS = 1


class Separation:
    def __init__(
        self, standing: Standing, contexts: Contexts, clusters: Clusters, pool: CutPool
    ) -> None:
        self._standing, self._contexts = standing, contexts
        self._clusters, self._pool = clusters, pool
        self._arcs, self._units = Arcs(contexts.n), standing.instance.units
        self._flows = CompiledFlows(standing.clock)
        self._metric: MetricCuts | None = None
        self._calls = 0
        self._rng = np.random.default_rng(0)

    def violated(self, support: Support, families: tuple[str, ...], most: int) -> list[TreeCut]:
        """Up to `most` cuts of each family."""
        self._calls += 1
        found = self._pool.violated(support, _VIOLATION)
        for family in families:
            if family != "metric" or self._calls > _CALLS_BEFORE_METRIC or not found:
                found += self._find(family, support, most)
        found = list({cut.key: cut for cut in found}.values())
        batch = CutBatch(found, self._contexts)
        weights = batch.weights(support.columns)
        slacks = activities(weights, support.values) - batch.least
        # Sparse rows are preferred, as they keep the LP fast.
        depths = slacks / np.sqrt(1 + (weights * weights).sum(axis=0))
        kept: dict[str, list[TreeCut]] = {}
        for index in np.argsort(depths, kind="stable")[
            : np.count_nonzero(slacks < -_VIOLATION / 2)
        ]:
            kept.setdefault(found[index].family, []).append(found[index])
        cuts = [cut for ranked in kept.values() for cut in ranked[:most]]
        self._pool.keep(cut for cut in cuts if cut.family in ("metric", "load"))
        return cuts

    def _find(self, family: str, support: Support, most: int) -> list[TreeCut]:
        if family == "context":
            return separate_context(self._contexts, support, self._flows, _VIOLATION)
        if family == "descent":
            n = self._contexts.n
            return [
                c
                for _ in range(_ORDERS)
                for c in separate_descent(
                    self._contexts, support, self._flows, _VIOLATION, 1 + self._rng.permutation(n)
                )
            ]
        if family == "sec":
            n = self._contexts.n
            found = self._flows.small_cuts(
                support.arcs.network,
                absorbing_problems(1 + self._rng.permutation(2 * n), 2 * n + 1),
                1 - _VIOLATION,
            )
            return [exit_cut("sec", c.source_side, self._units) for c in found]
        if family == "prec":
            n = self._contexts.n
            from tsppdl.cuts.flows.minimum_cuts import flow_problems

            N = support.arcs.network
            N = N._replace(tails=N.heads, heads=N.tails)
            found = self._flows.small_cuts(
                N,
                flow_problems((n + i, 0, i, i, -1, False) for i in 1 + self._rng.permutation(n)),
                1 - _VIOLATION,
                2 * most,
            )
            return [exit_cut("prec", c.source_side, self._units) for c in found]
        if family == "load":
            return separate_loads(support, self._units, _VIOLATION)
        if family == "metric":
            self._metric = self._metric or MetricCuts(
                self._standing, self._contexts, self._clusters
            )
            return self._metric.violated(support)
        point = support.arcs
        cuts = (
            separate_pool(point)
            if family == "pool"
            else SEPARATORS[family](point, self._flows, None)
        )
        violated = sorted(
            (cut for cut in cuts if cut.ratio < 1 - _VIOLATION), key=attrgetter("ratio")
        )
        return [self._translated(family, cut) for cut in violated[: 2 * most]]

    def _translated(self, family: str, cut: Cut) -> TreeCut:
        """One of the cutting plane's cuts."""
        n = self._contexts.n
        if not isinstance(cut, SetCut):
            columns = cut.row(self._arcs).columns
            weights = np.zeros((2 * n + 2, 2 * n + 2))
            weights[self._arcs.tails[columns], self._arcs.heads[columns]] = -1
            tails, heads = weights.any(axis=1), weights.any(axis=0)
            if tails.sum() <= heads.sum():
                return on_arcs(family, cut.describe(), -1, np.eye(2 * n + 2)[tails], weights[tails])
            return on_arcs(family, cut.describe(), -1, weights.T[heads], np.eye(2 * n + 2)[heads])
        if cut.request is None:
            return exit_cut(family, cut.members, self._units)
        # From the set or i, to the set or n+i, but not from i to n+i.
        tails_by_term, heads_by_term = np.zeros((2, 2, 2 * n + 2))
        tails_by_term[0], heads_by_term[0] = -1.0 * cut.members, cut.members
        tails_by_term[:, cut.request], heads_by_term[:, n + cut.request] = (-1, 1), 1
        return on_arcs(
            family, cut.describe(), -int(cut.members.sum()), tails_by_term, heads_by_term
        )
