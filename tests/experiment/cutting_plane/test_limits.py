"""The time limit."""

import numpy as np
import pytest
from support import random_instance

from tsppdl import bound, check
from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.base.settings import SOLVERS
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.lifo import separate_lifo
from tsppdl.experiment.cutting_plane.lp_solvers.highs_lp import HighsSolver
from tsppdl.experiment.cutting_plane.lp_solvers.loading import open_solver
from tsppdl.experiment.cutting_plane.relaxation import Relaxation

INSTANCE = random_instance(12, 4, "clustered")


class CountingClock(Clock):
    """Runs out after it has been read a number of times, so that no test depends on speed."""

    def __init__(self, readings):
        super().__init__()
        self.readings = readings

    @property
    def remaining(self):
        self.readings -= 1
        return 1000.0 if self.readings >= 0 else 0.0


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("max_flow", ["compiled", "lp"])
def test_stopping_anywhere_leaves_the_last_valid_bound(monkeypatch, solver, max_flow):
    clocks = []

    def counting_clock(readings):
        clocks.append(CountingClock(readings))
        return clocks[-1]

    def run(readings):
        return bound(INSTANCE, {"max_flow": max_flow}, solver=solver, time_limit=readings)

    monkeypatch.setattr("tsppdl.experiment.cutting_plane.run.Clock", counting_clock)
    finished = run(10**6)
    assert finished.details["stopped_by"] is None
    # How long a run is depends on how the solver breaks ties, so the stops are shares of this one.
    needed = 10**6 - clocks[0].readings
    bounds = []
    for readings in np.geomspace(1, 0.9 * needed, 16).round():
        result = run(readings)
        assert (result.status, check(INSTANCE, result).fault) == ("time_limit", None)
        assert result.details["stopped_by"] == "time_limit"
        bounds.append(result.lower_bound)
    assert bounds[0] is None
    reached = [value for value in bounds if value is not None]
    assert reached[0] < reached[-1] <= finished.lower_bound + 1e-6


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_limit_holds_inside_an_lp_solve(solver):
    clock = CountingClock(10**6)
    with open_solver(solver) as opened:
        relaxation = Relaxation(random_instance(25, 0), Arcs(25), opened, clock)
        clock.readings = 1  # passes the check before the solve, and leaves the solver no time
        with pytest.raises(TimeLimitReached):
            relaxation.solve()


def test_the_limit_holds_inside_one_separation():
    arcs = Arcs(60)
    point = Relaxation(random_instance(60, 0), arcs, HighsSolver(), Clock()).solve().point
    point.flows = flows = CompiledFlows(CountingClock(1))
    with pytest.raises(TimeLimitReached):
        separate_lifo(point)
    assert 0 < flows.problems_decided < 60 * 59
