"""The separator finds violated cuts by minimum cuts and by growing sets greedily."""

from collections.abc import Iterator

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Point, mirrored
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Network, flow_problems
from tsppdl.cuts.set_search import LEAST_VIOLATION, BestSets, SetSearch
from tsppdl.solver.dynamic_programming.lp.cuts import SweepCut
from tsppdl.solver.dynamic_programming.measures import Measures

_Violated = Iterator[tuple[float, SweepCut]]


class SweepSeparator:
    def __init__(self, n: int, measures: Measures, clock: Clock) -> None:
        self._n = n
        self._measures = measures
        self._flows = CompiledFlows(clock)
        self._rng = np.random.default_rng(0)
        self._search = SetSearch(n, self._rng)

    def violated_cuts(self, x: Floats) -> list[SweepCut]:
        """Return each search's most violated cuts. The mirror image gives the `first` cuts."""
        n = self._n
        backwards = mirrored(x)
        cuts = self._best(self._cycle_cuts(x))
        for search in (self._last_cuts, self._carry_cuts):
            cuts += self._best(search(x))
            cuts += [cut.mirrored(n) for cut in self._best(search(backwards))]
        return list(dict.fromkeys(cuts))

    def exit_cuts(self, x: Floats) -> list[SweepCut]:
        """Return the most violated cuts which say that a set of stops must be left."""
        end = 2 * self._n + 1
        problems = flow_problems(FlowProblem(stop, stop, end, end) for stop in range(1, end))
        cuts = self._flows.small_cuts(Network.support_of(x), problems, 1 - LEAST_VIOLATION)
        found = [cut for cut in cuts if not cut.source_side[0]]  # the artificial column has no arcs
        return self._best((1 - cut.value, SweepCut.of("exit", [cut.source_side])) for cut in found)

    def _best(self, found: _Violated) -> list[SweepCut]:
        violations = {cut: violation for violation, cut in found}
        return sorted(violations, key=lambda cut: -violations[cut])[: self._n]

    def _point(self, x: Floats) -> Point:
        point = Point(x)
        point.flows = self._flows
        return point

    def _cycle_cuts(self, x: Floats) -> _Violated:
        for violation, sets in self._search.cycles(self._point(x)):
            yield violation, SweepCut.of("cycle", sets)

    def _last_cuts(self, x: Floats) -> _Violated:
        for violation, stops in self._search.predecessor_sets(self._point(x)):
            yield violation, SweepCut.of("last", [stops])

    def _carry_cuts(self, x: Floats) -> _Violated:
        """Yield cuts for sets that are left for other stops too seldom to carry their loads out."""
        n = self._n
        x = x.copy()
        x[:, -1] = 0
        problems = flow_problems(FlowProblem(a, a, n + a, n + a) for a in range(1, n + 1))
        for cut in self._flows.small_cuts(Network.support_of(x), problems, 1 - LEAST_VIOLATION):
            yield 1 - cut.value, SweepCut.of("carry", [cut.source_side])
        for weights, limit in zip(*self._measures, strict=True):
            inside = self._search.affordable(
                np.tile(np.eye(2 * n + 2, dtype=bool)[1 : n + 1], (2, 1))
            )
            shares = weights / limit * self._rng.uniform(0.5, 2, (len(inside), 1))
            best = BestSets(inside)
            for _ in range(2 * n - 1):
                from_inside = inside @ x
                is_loaded = inside[:, 1 : n + 1]
                is_unloaded = inside[:, n + 1 : -1]
                trips = self._measures.trips(is_loaded & ~is_unloaded)
                best.offer(inside, trips - (from_inside * ~inside).sum(axis=1))
                change = ~inside @ x.T - from_inside
                change[:, 1 : n + 1] -= shares * ~is_unloaded
                change[:, n + 1 : -1] += shares * is_loaded
                self._search.grow(inside, change, ~inside)
            yield from (
                (amount, SweepCut.of("carry", [stops])) for amount, stops in best.violated()
            )
