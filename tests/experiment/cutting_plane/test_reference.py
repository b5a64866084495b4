"""The reference run is timed around and within a job's run, and changes nothing about it."""

import gc
from types import SimpleNamespace

import pytest
from support import random_instance, with_barred_arcs

from tsppdl import InputError, bound
from tsppdl.base import clock
from tsppdl.base.settings import SOLVERS
from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.cutting_plane import reference
from tsppdl.experiment.cutting_plane.run import run_job

COUNTS = ("iterations", "cuts", "lp_solves", "pool_solves", "max_flows", "simplex_iterations")


@pytest.fixture(autouse=True)
def thawed():
    yield
    gc.unfreeze()


def job(instance, solver="highs"):
    request = {"strategy": PAPER_STRATEGIES["s3"].to_dict(), "solver": solver, "time_limit": 3600}
    return run_job(instance, request)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_run_with_many_pauses_has_the_bound_and_counts_of_a_plain_one(monkeypatch, solver):
    monkeypatch.setattr(reference, "REFERENCE_SHARE", 1e9)
    instance = random_instance(4, 3)
    paused, plain = job(instance, solver), bound(instance, "s3", solver=solver)
    assert len(paused.details["reference_seconds"]) > 10
    assert paused.lower_bound == plain.lower_bound
    assert [paused.details[key] for key in COUNTS] == [plain.details[key] for key in COUNTS]


def test_the_clock_leaves_out_the_reference_runs_and_spaces_them_by_their_length(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    fake_time = SimpleNamespace(perf_counter=lambda: now.seconds, process_time=lambda: now.seconds)
    monkeypatch.setattr(clock, "time", fake_time)

    def timed(self):
        now.seconds += 2
        return 2

    monkeypatch.setattr(reference.ReferenceRuns, "_timed", timed)
    runs = reference.ReferenceRuns(random_instance(2, 0), solver=None)
    watch = runs.start_clock(1000)
    for _ in range(999):
        now.seconds += 1
        watch.check()
    assert (watch.cpu_seconds, watch.wall_seconds, watch.remaining) == (999, 999, 1)
    assert sum(runs.seconds) == pytest.approx(999 * reference.REFERENCE_SHARE, abs=2)


def test_a_large_instance_has_a_small_reference(monkeypatch):
    sizes = []
    arcs = reference.Arcs
    monkeypatch.setattr(reference, "Arcs", lambda n: sizes.append(n) or arcs(n))
    request = {"strategy": {}, "solver": "highs", "time_limit": 1e-6}
    assert run_job(random_instance(40, 0), request).status == "time_limit"
    assert sizes == [25, 25]


def test_an_instance_with_no_tour_gets_the_usual_error():
    with pytest.raises(InputError, match="has no tour"):
        job(with_barred_arcs(random_instance(3, 0), 1))
