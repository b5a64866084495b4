"""This module runs the paper's cutting plane: a strategy's loop on the Pyomo relaxation."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from tsppdl.base.clock import Clock
from tsppdl.base.errors import SolverError
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import Addable
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.strategies.loop import CuttingLoop
from tsppdl.cuts.strategies.strategy import Strategy
from tsppdl.experiment.cutting_plane.lp_solvers.lp import LpSolver
from tsppdl.experiment.cutting_plane.lp_solvers.lp_flows import LpFlows
from tsppdl.experiment.cutting_plane.relaxation import Relaxation, Solution
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import Progress


class CuttingPlane(CuttingLoop):
    """This loop keeps its last optimal LP in `solution`, whose bound holds however it ends."""

    relaxation: Relaxation

    def __init__(
        self,
        instance: Instance,
        strategy: Strategy,
        solver: LpSolver,
        clock: Clock,
        progress: Progress | None = None,
    ) -> None:
        by_lp = strategy.max_flow == "lp"
        flows = LpFlows(solver, len(instance.nodes), clock) if by_lp else CompiledFlows(clock)
        super().__init__(instance, strategy, flows, clock)
        self._instance = instance
        self._solver = solver
        self._clock = clock
        self._progress = progress
        self.solution: Solution | None = None
        self.purged = 0

    def run(self, arcs: Arcs) -> str:
        """Build the relaxation over these arcs, add cuts to it, and return the run's status."""
        with _collector_paused():
            with self.tally.timing("build"):
                self.relaxation = Relaxation(
                    self._instance, arcs, self._solver, self._clock, self.strategy.lp_method
                )
            return self._add_cuts()

    def _solve_with(self, cuts: Sequence[Addable]) -> Solution:
        with self.tally.timing("rows"):
            fresh = self.relaxation.add(cuts)
            if cuts and not fresh:
                raise SolverError("the LP solution violates its own rows; try the other solver")
            self.tally.count(fresh)
        with self.tally.timing("lp"):
            self.solution = self.relaxation.solve()
        self.tally.note_solve(self.solution.bound)
        return self.solution

    def _close_round(self, *, may_purge: bool) -> None:
        assert self.solution is not None
        self.tally.close_round(self.solution.bound)
        if self._progress:
            self._progress(self._clock.wall_seconds, self.solution.bound, None)
        if self.strategy.purge_after is not None:
            with self.tally.timing("rows"):
                self.relaxation.age_rows(self.solution.point)
                if may_purge:
                    self.purged += self.relaxation.purge(self.strategy.purge_after)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Pause garbage collection, since a full one can take as long as a small timed run."""
    if not gc.isenabled():  # by the caller, or by a run in another thread that will enable it
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
