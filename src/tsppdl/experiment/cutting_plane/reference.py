"""This module times a reference run, which shows how fast the machine was while a strategy ran.

A machine's speed drifts, so the times of two jobs cannot be compared as they are. Every job on an
instance therefore also times the same reference run, and the tables use the ratio of the two.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tsppdl.base.clock import Clock
from tsppdl.base.settings import REFERENCE_SHARE
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.flows.machine_code import flow_kernel
from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.cutting_plane.cutting_plane import CuttingPlane
from tsppdl.experiment.cutting_plane.lp_solvers.loading import open_solver
from tsppdl.experiment.cutting_plane.lp_solvers.lp import InfeasibleLp, LpSolver
from tsppdl.experiment.cutting_plane.lp_solvers.pyomo_link import direct_link_works
from tsppdl.experiment.sources.generate import generate_instance
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import read_log

_MOST_REQUESTS = 25  # which keeps the reference run to a fraction of a second
_LONGEST_REPEATED_SECONDS = 60


def is_too_long_to_repeat(log_file: str) -> bool:
    """Return whether the baseline's run with this log gets no second run as a control."""
    return bool(read_log(log_file)["wall_seconds"] > _LONGEST_REPEATED_SECONDS)


@contextmanager
def reference_runs(instance: Instance, solver_name: str) -> Iterator["ReferenceRuns"]:
    """Yield a job's reference runs, with everything loaded that they need."""
    with open_solver(solver_name) as solver:
        direct_link_works(solver)
        flow_kernel()
        yield ReferenceRuns(instance, solver)


class ReferenceRuns:
    """This class times s2 on the job's instance, or on a generated one if that is large.

    A busy machine slows different work by different amounts. So the reference is as much like the
    measured run as it can be while it stays short.
    """

    def __init__(self, instance: Instance, solver: LpSolver) -> None:
        is_small = instance.n <= _MOST_REQUESTS
        self._instance = instance if is_small else generate_instance("uniform1", _MOST_REQUESTS)
        self.solver = solver
        self.seconds: list[float] = []

    def run(self) -> None:
        """Do the reference run once more, and record its CPU time."""
        self.seconds.append(self._timed())
        gc.collect(0)  # the collector is paused during a run, and Pyomo's models are cycles

    def start_clock(self, time_limit: float | None) -> Clock:
        """Do a first reference run, and return a clock that pauses now and then for another."""
        gc.freeze()  # so that no collection has to look at the imported modules
        self.run()
        return _PausingClock(time_limit, self)

    def _timed(self) -> float:
        arcs = Arcs(self._instance.n)
        clock = Clock()
        loop = CuttingPlane(self._instance, PAPER_STRATEGIES["s2"], self.solver, clock)
        with suppress(InfeasibleLp):  # the measured run reports it
            loop.run(arcs)
        return clock.cpu_seconds


class _PausingClock(Clock):
    """This clock pauses for reference runs, and leaves them out of its readings and limit."""

    def __init__(self, limit: float | None, reference: ReferenceRuns) -> None:
        super().__init__(limit)
        self._reference = reference
        self._spacing = reference.seconds[0] / REFERENCE_SHARE
        self._due = self._spacing

    def check(self) -> None:
        super().check()
        if self.wall_seconds > self._due:
            with self.paused():
                self._reference.run()
            self._due = self.wall_seconds + self._spacing
