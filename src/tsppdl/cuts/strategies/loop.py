"""This module holds the cutting-plane loop. Every strategy is a setting of this one loop."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Protocol

from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import Addable
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cuts.pool import separate_pool
from tsppdl.cuts.strategies.in_out import InOut
from tsppdl.cuts.strategies.selection import Selector
from tsppdl.cuts.strategies.strategy import PAPER_CLASSES, Strategy
from tsppdl.cuts.strategies.tally import Tally
from tsppdl.problem.instance import Instance

_LEAST_RISE = 1e-9  # relative


class Solved(Protocol):
    """This holds an LP's optimal solution, with the lower bound that it gives."""

    @property
    def bound(self) -> float: ...

    @property
    def point(self) -> Point: ...


class CuttingLoop(ABC):
    """The loop adds cuts to a subclass's LP: the paper's relaxation, or that of a tree's node."""

    def __init__(self, instance: Instance, strategy: Strategy, flows: Flows, clock: Clock) -> None:
        self.strategy = strategy
        self.flows = flows
        self.tally = Tally([*PAPER_CLASSES, *strategy.classes], flows, clock)
        selector = Selector(instance, strategy, flows, clock)
        is_plain = strategy.in_out == 1
        self._selector = selector if is_plain else InOut(instance, selector, strategy.in_out)
        self._round = 0
        self._highest_bound = -math.inf

    @abstractmethod
    def _solve_with(self, cuts: Sequence[Addable]) -> Solved:
        """Add these rows to the LP, and solve it."""

    @abstractmethod
    def _close_round(self, *, may_purge: bool) -> None:
        """Record the end of a round, or of the first solve, and delete rows that are too old."""

    def _add_cuts(self) -> str:
        """Run the paper's algorithm 2, which is its algorithm 1 if no class is exhausted."""
        strategy = self.strategy
        solution = self._reoptimise([])
        bounds: list[float] = []
        self._round = 0
        while True:
            bounds.append(solution.bound)
            self._close_round(may_purge=self._has_risen(solution.bound))
            if strategy.tailing_off and strategy.tailing_off.has_set_in(bounds):
                return "tailing_off"
            if self._round == strategy.max_rounds:
                return "max_rounds"
            self._round += 1
            round_start = solution
            due, resting = strategy.classes_in_round(self._round)
            solution = self._run_round(due, solution)
            if solution is round_start and resting:
                solution = self._run_round(resting, solution)
            if solution is round_start:
                return "converged"
            self.tally.rounds += 1

    def _run_round(self, classes: Sequence[str], solution: Solved) -> Solved:
        exhausted = [name for name in self.strategy.exhaust if name in classes]
        others = [name for name in classes if name not in exhausted]
        for name in exhausted:
            while cuts := self._separate([name], solution):
                solution = self._reoptimise(cuts)
        if cuts := self._separate(others, solution):
            solution = self._reoptimise(cuts)
        return solution

    def _separate(self, classes: Sequence[str], solution: Solved) -> Sequence[Addable]:
        solution.point.round = self._round
        with self.tally.timing("separation"):
            cuts = self._selector.choose(classes, solution.point)
        return [*cuts, *self._pool_rows(solution)] if self.strategy.pool == "with_cuts" else cuts

    def _reoptimise(self, cuts: Sequence[Addable]) -> Solved:
        """Add `cuts`, and solve the LP as if it held the whole starting pool."""
        solution = self._solve_with(cuts)
        self.tally.lp_solves += 1
        while self.strategy.pool is True and (rows := self._pool_rows(solution)):
            with self.tally.timing_pool_solve():
                solution = self._solve_with(rows)
        return solution

    def _pool_rows(self, solution: Solved) -> Sequence[Addable]:
        with self.tally.timing("pool"):
            return separate_pool(solution.point)

    def _has_risen(self, bound: float) -> bool:
        """Return whether this bound is the highest yet. Purging only then rules out cycling."""
        has_risen = bound - _LEAST_RISE * abs(bound) > self._highest_bound
        self._highest_bound = max(self._highest_bound, bound)
        return has_risen
