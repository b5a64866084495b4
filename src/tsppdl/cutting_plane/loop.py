"""The cutting-plane loop. Every strategy is a setting of this one loop."""

import gc
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager

from tsppdl.base.clock import Clock
from tsppdl.base.errors import SolverError
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import Cut
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cuts.pool import separate_pool
from tsppdl.cutting_plane.plugin_file import PluginFile
from tsppdl.cutting_plane.relaxation import Relaxation, Solution
from tsppdl.cutting_plane.selection import make_selector
from tsppdl.cutting_plane.solvers.lp import LpSolver
from tsppdl.cutting_plane.solvers.lp_flows import LpFlows
from tsppdl.cutting_plane.tally import Tally
from tsppdl.problem.instance import Instance
from tsppdl.result import Progress
from tsppdl.settings import PAPER_CLASSES, Strategy


class CuttingPlane:
    """`solution` is the last LP solved to optimality: its bound holds however the run ends."""

    def __init__(
        self,
        instance: Instance,
        strategy: Strategy,
        plugin: PluginFile | None,
        solver: LpSolver,
        clock: Clock,
    ) -> None:
        self._instance, self._strategy = instance, strategy
        self._solver, self._clock = solver, clock
        by_lp = strategy.max_flow == "lp"
        self.flows: Flows = (
            LpFlows(solver, len(instance.nodes), clock) if by_lp else CompiledFlows(clock)
        )
        self.tally = Tally([*PAPER_CLASSES, *strategy.own_classes], self.flows, clock)
        self._selector = make_selector(instance, strategy, plugin, self.flows, clock)
        self.solution: Solution | None = None
        self.added: dict[Hashable, Cut] = {}

    def run(self, arcs: Arcs, progress: Progress | None = None) -> str:
        """Build the relaxation over these arcs, add cuts to it, and return the run's status."""
        with _collector_paused():
            with self.tally.timing("build"):
                relaxation = Relaxation(self._instance, arcs, self._solver, self._clock)
            return self._add_cuts(relaxation, progress)

    def _add_cuts(self, relaxation: Relaxation, progress: Progress | None) -> str:
        """The paper's algorithm 2, and its algorithm 1 when no class is exhausted."""
        strategy = self._strategy
        others = [name for name in strategy.classes if name not in strategy.exhaust]
        bounds: list[float] = []
        solution = self._reoptimise(relaxation, [])
        while True:
            bounds.append(solution.bound)
            self.tally.close_round(solution.bound)
            if progress:
                progress(self._clock.wall_seconds, solution.bound, None)
            if strategy.tailing_off and strategy.tailing_off.has_set_in(bounds):
                return "tailing_off"
            round_start = solution
            for name in strategy.exhaust:
                while cuts := self._separate([name], solution):
                    solution = self._reoptimise(relaxation, cuts)
            if cuts := self._separate(others, solution):
                solution = self._reoptimise(relaxation, cuts)
            if solution is round_start:
                return "converged"
            self.tally.rounds += 1

    def _separate(self, classes: Sequence[str], solution: Solution) -> list[Cut]:
        with self.tally.timing("separation"):
            cuts = self._selector.choose(classes, solution.point)
        return cuts + self._pool_rows(solution) if self._strategy.pool == "with_cuts" else cuts

    def _reoptimise(self, relaxation: Relaxation, cuts: list[Cut]) -> Solution:
        """Add `cuts`, and solve the LP as if it held the whole starting pool."""
        solution = self._solve_with(relaxation, cuts)
        self.tally.lp_solves += 1
        while self._strategy.pool is True and (rows := self._pool_rows(solution)):
            with self.tally.timing_pool_solve():
                solution = self._solve_with(relaxation, rows)
        return solution

    def _pool_rows(self, solution: Solution) -> list[Cut]:
        with self.tally.timing("pool"):
            return separate_pool(solution.point)

    def _solve_with(self, relaxation: Relaxation, cuts: list[Cut]) -> Solution:
        with self.tally.timing("rows"):
            fresh = {key: cut for cut in cuts if (key := cut.key) not in self.added}
            if cuts and not fresh:
                raise SolverError("the LP solution violates its own rows; try the other solver")
            self.added.update(fresh)
            relaxation.add(list(fresh.values()))
            self.tally.count(fresh.values())
        with self.tally.timing("lp"):
            self.solution = relaxation.solve()
        self.tally.note_solve(self.solution.bound)
        return self.solution


@contextmanager
def _collector_paused() -> Iterator[None]:
    """One full garbage collection can take as long as a small run, and would distort its time."""
    if not gc.isenabled():  # by the caller, or by a run in another thread that will enable it
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
