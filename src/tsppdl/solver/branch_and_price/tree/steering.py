"""A strategy steers branch and cut by running its loop on the LP of every node."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import Addable
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.strategies.loop import CuttingLoop
from tsppdl.cuts.strategies.strategy import Strategy
from tsppdl.cuts.strategies.tally import Tally
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.lp.ageing import Ageing
from tsppdl.solver.branch_and_price.lp.master import LpSolution, RestrictedMaster
from tsppdl.solver.branch_and_price.separation.paper_cuts import as_cut_row
from tsppdl.solver.branch_and_price.separation.separator import FamilySeparator
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.core.search_state import SearchState


class Steering:
    """This holds the strategy of one search, and the tally of each of its threads."""

    def __init__(self, strategy: Strategy) -> None:
        self.strategy = strategy
        self.tallies: list[Tally] = []

    def counts(self) -> dict[str, int]:
        """Return the counts of all threads together, by their names in a log."""
        by_thread = [tally.counts() for tally in self.tallies]
        return {name: sum(counts[name] for counts in by_thread) for name in Tally.COUNTS}


class _NodeSolution(NamedTuple):
    bound: float
    point: Point


class _NoMoreCuts(Exception):
    """This ends the loop at a node that is pruned, or whose LP no further cut can change."""


class SteeredCuts(CuttingLoop):
    """This runs the strategy's loop on one thread's LP, at each node that the thread processes."""

    _node: TreeNode
    _solve: Callable[[], LpSolution | None]

    def __init__(
        self,
        state: SearchState,
        steering: Steering,
        master: RestrictedMaster,
        ageing: Ageing,
        separator: FamilySeparator,
    ) -> None:
        clock = state.stop.clock
        super().__init__(state.instance, steering.strategy, CompiledFlows(clock), clock)
        steering.tallies.append(self.tally)
        self._state = state
        self._master = master
        self._ageing = ageing
        self._separator = separator
        self._solution: LpSolution | None = None

    def run(self, node: TreeNode, solve: Callable[[], LpSolution | None]) -> LpSolution | None:
        """Return the solution to branch on, or None once `solve` has pruned the node.

        Whatever the strategy's classes are, a whole solution that is no tour is always cut off.
        """
        self._node = node
        self._solve = solve
        self._highest_bound = -math.inf
        while True:
            with suppress(_NoMoreCuts):
                self._add_cuts()
            solution = self._solution
            if solution is None or not solution.support.is_integer:
                return solution
            if not self._add_rows(self._separator.enforce_feasibility(solution.support)):
                return solution

    def _solve_with(self, cuts: Sequence[Addable]) -> _NodeSolution:
        if cuts and not self._add_rows([as_cut_row(cut, self._state.instance) for cut in cuts]):
            raise _NoMoreCuts
        self.tally.count(cuts)
        self._solution = self._solve()
        if self._solution is None or self._solution.is_artificial:
            raise _NoMoreCuts
        return _NodeSolution(self._node.bound, self._solution.support.arcs)

    def _add_rows(self, rows: Sequence[CutRow]) -> bool:
        if not self._master.add_cuts(rows):
            return False
        self._state.statistics.count_cuts(row.family for row in rows)
        return True

    def _close_round(self, *, may_purge: bool) -> None:
        if may_purge:
            self._ageing.end_round()
