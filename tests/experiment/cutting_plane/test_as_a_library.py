"""`bound` inside a program that has threads, output and HiGHS models of its own."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import highspy
import pytest
from support import random_instance

from tsppdl import bound
from tsppdl.experiment.cutting_plane.lp_solvers import highs_lp, pyomo_link

INSTANCE = random_instance(6, 4, "clustered")


def own_model_runs(threads):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", threads)
    model.addVar(0, 1)
    return model.run() == highspy.HighsStatus.kOk


def in_a_new_thread(program):
    """HiGHS has no scheduler there yet."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(program).result()


class OlderHighspy:
    """As highspy was before it could be asked for the size of a thread's scheduler."""

    HighsStatus = highspy.HighsStatus
    Highs = staticmethod(lambda: highspy.Highs())


@pytest.fixture(params=["compiled flows", "LP flows", "public link", "older highspy"])
def run_bound(request, monkeypatch):
    expected = bound(INSTANCE).lower_bound
    if request.param == "public link":
        monkeypatch.setattr(pyomo_link, "_direct_link_works", {"highs": False})
    if request.param == "older highspy":
        monkeypatch.setattr(highs_lp, "highspy", OlderHighspy)
    strategy = {"max_flow": "lp" if request.param == "LP flows" else "compiled"}

    def run(**options):
        result = bound(INSTANCE, strategy, solver="highs", **options)
        assert result.lower_bound == pytest.approx(expected)

    return run


def test_the_caller_may_then_run_highs_on_two_threads(run_bound):
    def program():
        run_bound()
        assert own_model_runs(threads=2)

    in_a_new_thread(program)


def test_the_caller_may_run_highs_on_two_threads_between_rounds(run_bound):
    outcomes = []
    in_a_new_thread(lambda: run_bound(progress=lambda *_: outcomes.append(own_model_runs(2))))
    assert set(outcomes) == {True}


def test_the_callers_scheduler_is_kept(run_bound):
    def program():
        assert own_model_runs(threads=3)
        run_bound()
        assert not own_model_runs(threads=2), "the scheduler of three threads has gone"
        assert own_model_runs(threads=3)

    in_a_new_thread(program)


THREADS = """
import gc, os, sys, threading
from concurrent.futures import ThreadPoolExecutor
import tsppdl

solver, link = sys.argv[1:]
if link == "public":
    from tsppdl.experiment.cutting_plane.lp_solvers import pyomo_link
    pyomo_link._direct_link_works[solver] = False
else:
    from pyomo.common.tee import capture_output
    capture_output.__enter__ = lambda _: os._exit(9)
streams = sys.stdout, sys.stderr
instance = tsppdl.generate_instance("clustered2", 6, 3)
together = threading.Barrier(4)
sys.setswitchinterval(1e-6)  # so that the threads interleave within each call to Pyomo

def run(max_flow):
    together.wait()
    strategy = {"max_flow": max_flow}
    return [tsppdl.bound(instance, strategy, solver=solver).lower_bound for _ in range(3)]

with ThreadPoolExecutor(4) as pool:
    bounds_by_thread = list(pool.map(run, ["compiled", "compiled", "compiled", "lp"]))
for bounds in bounds_by_thread:
    print(*bounds)
assert gc.isenabled() and streams == (sys.stdout, sys.stderr)
"""


@pytest.mark.parametrize("link", ["direct", "public"])
@pytest.mark.parametrize("solver", ["highs", "gurobi"])
def test_threads_run_at_once_and_the_direct_link_redirects_no_output(solver, link):
    command = [sys.executable, "-c", THREADS, solver, link]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    assert list(map(float, done.stdout.split())) == pytest.approx([28728.25] * 12)
