"""The contract of `solve`: arguments, progress, and stopping early."""

import json
import signal
import subprocess
import sys
import threading
from itertools import count

import highspy
import numpy as np
import pytest
from support import random_instance

from tsppdl import solve
from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.base.settings import MAX_SOLVE_REQUESTS, METHODS
from tsppdl.checking.check import check
from tsppdl.problem.instance import Instance
from tsppdl.solver.branch_and_price import certificate
from tsppdl.solver.branch_and_price.separation.families import FAMILIES
from tsppdl.solver.branch_and_price.tree.branching import ReliabilityBranching
from tsppdl.solver.core.subset_programme import optimal_tour

HOPELESS = {"instance": random_instance(30, 0, "clustered"), "method": "lazy-lifo"}


def test_the_result_is_complete_and_nothing_is_printed(capfd):
    reports = []
    result = solve(random_instance(8, 1), method="arc", progress=lambda *row: reports.append(row))
    log = json.loads(result.to_json())
    assert (log["kind"], log["status"], log["interrupted"]) == ("solve", "optimal", False)
    assert log["stopped_by"] is None
    assert log["parameters"] == {"method": "arc", "time_limit": None, "threads": 1, "gap": None}
    assert set(log["cuts"]) == {"pool", "sec", "prec", "lifo", "load", "packing"}
    assert log["nodes"] >= 1
    assert log["root_bound"] < log["lower_bound"] == log["trace"][-1]["lower_bound"]
    seconds, lower, upper = np.transpose(reports)
    assert min(np.diff(seconds).min(), np.diff(lower).min(), -np.diff(upper).max()) >= 0
    assert lower[-1] == upper[-1] == result.upper_bound
    assert capfd.readouterr() == ("", "")


def test_without_a_certificate_the_optimum_holds_but_is_not_certified():
    instance = random_instance(6, 1)
    result = solve(instance, certificate=False)
    verdict = check(instance, result)
    assert (result.status, result.details["certified"]) == ("optimal", False)
    assert "certificate" not in result.details
    assert (verdict.holds, verdict.optimal, verdict.certified_bound) == (True, False, None)


def test_a_proof_too_large_for_a_log_is_cut_back_and_says_so(monkeypatch):
    instance = random_instance(8, 1)
    whole = solve(instance, method="arc")
    entries = len(whole.details["certificate"]["tree"])
    monkeypatch.setattr(certificate, "MAX_LOG_CONTAINERS", 3 * entries)
    result = solve(instance, method="arc")
    verdict = check(instance, result)
    assert (result.status, result.details["certified"]) == ("optimal", False)
    assert len(result.details["certificate"]["tree"]) < entries
    assert (verdict.holds, verdict.optimal) == (True, False)
    assert verdict.certified_bound < result.upper_bound


def test_a_run_repeats_exactly_however_slow_the_machine_is(monkeypatch):
    """HiGHS reads a clock of its own, so it must get no limit but the user's."""
    instance, run, limits = random_instance(20, 3, "clustered"), highspy.Highs.run, set()
    first = solve(instance)

    def recording(highs):
        limits.add(highs.getOptions().time_limit)
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", recording)
    seconds = count(step=60)
    monkeypatch.setattr(Clock, "wall_seconds", property(lambda _: next(seconds)))
    second = solve(instance)
    assert limits == {np.inf}
    assert first.tour == second.tour
    for key in ("nodes", "cuts", "certificate"):
        assert first.details[key] == second.details[key]


CALLERS_OWN_HIGHS = """
import sys, highspy, tsppdl

def own_lp():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.addVariable(1, 2, obj=1)
    print(highs.run().name)

if sys.argv[1] == "before and after":
    own_lp()
instance = tsppdl.generate_instance("clustered1", 9)
print(tsppdl.solve(instance, threads=2).status)
own_lp()
"""


@pytest.mark.parametrize("when", ["after", "before and after"])
def test_the_callers_own_highs_may_have_another_number_of_threads(when):
    printed = subprocess.check_output([sys.executable, "-c", CALLERS_OWN_HIGHS, when], text=True)
    assert printed.split()[-2:] == ["optimal", "kOk"]


@pytest.mark.parametrize(("method", "n"), [("nesting", 10), ("arc", 8), ("lazy-lifo", 8)])
def test_bounds_are_valid_wherever_the_time_runs_out(monkeypatch, method, n):
    """The clock runs out after a set number of readings by the search, so no case is timed."""
    instance = random_instance(n, 1, "symmetric")
    optimum, left, outcomes = optimal_tour(instance.cost)[0], 0, set()

    def remaining(clock):
        nonlocal left
        left -= threading.current_thread() is not threading.main_thread()
        return 1e9 if left > 0 else 0.0

    monkeypatch.setattr(Clock, "remaining", property(remaining))
    for readings in (*np.geomspace(1, 5000, 18), np.inf):
        left = readings
        result = solve(instance, method=method)
        assert result.lower_bound <= optimum <= result.upper_bound
        assert (result.status == "optimal") == (result.lower_bound == result.upper_bound)
        verdict = check(instance, result)
        assert result.lower_bound <= verdict.certified_bound <= optimum
        outcomes.add((result.status, result.details["root_bound"] is not None))
    assert outcomes >= {("time_limit", False), ("optimal", True)}
    assert method == "nesting" or ("time_limit", True) in outcomes


def test_the_time_limit_ends_a_hopeless_search():
    result = solve(**HOPELESS, time_limit=0.5)
    assert (result.status, result.details["interrupted"]) == ("time_limit", False)
    assert result.details["stopped_by"] == "time_limit"
    assert result.lower_bound < result.upper_bound


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("n", "seed"), [(9, 2), pytest.param(12, 0, marks=pytest.mark.slow)])
def test_a_gap_ends_the_search_as_soon_as_it_is_certified(threads, n, seed):
    instance = random_instance(n, seed, "symmetric")
    optimal = solve(instance, method="lazy-lifo", gap=0)
    assert (optimal.status, optimal.details["stopped_by"]) == ("optimal", None)
    root_gap = 100 * (1 - optimal.details["root_bound"] / optimal.upper_bound)
    result = solve(instance, method="lazy-lifo", gap=root_gap / 2, threads=threads)
    verdict = check(instance, result)
    assert (result.status, result.details["stopped_by"]) == ("time_limit", "gap")
    assert 0 < 100 * (1 - verdict.certified_bound / verdict.tour_length) <= root_gap / 2 + 1e-9
    assert result.details["nodes"] < optimal.details["nodes"]


@pytest.mark.parametrize("thread_count", [1, 2])
def test_ctrl_c_in_the_tree_returns_what_there_is(monkeypatch, capfd, thread_count):
    choose, main = ReliabilityBranching.choose, threading.main_thread().ident

    def press_ctrl_c_once(*arguments):
        monkeypatch.undo()
        signal.pthread_kill(main, signal.SIGINT)
        return choose(*arguments)

    monkeypatch.setattr(ReliabilityBranching, "choose", press_ctrl_c_once)
    previous, threads = (
        signal.signal(signal.SIGINT, signal.default_int_handler),
        threading.active_count(),
    )
    try:
        result = solve(**HOPELESS, threads=thread_count)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.details["interrupted"]) == ("time_limit", True)
    assert result.details["stopped_by"] == "interrupt"
    assert result.details["root_bound"] <= result.lower_bound < result.upper_bound
    assert check(HOPELESS["instance"], result).certified_bound == result.lower_bound
    assert threading.active_count() == threads
    assert capfd.readouterr() == ("", "")


def test_a_failure_inside_the_engine_is_raised_and_not_taken_for_a_proof(monkeypatch):
    monkeypatch.setattr(ReliabilityBranching, "choose", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(**HOPELESS)


def test_a_failure_of_the_progress_function_ends_the_search():
    threads = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        solve(**HOPELESS, progress=lambda *_: 1 / 0)
    assert threading.active_count() == threads


def test_the_start_replaces_the_heuristic():
    start = (1, 2, 3, 4, 7, 6, 5, 1)
    assert solve(random_instance(3, 0), start=start, time_limit=1e-9).tour == start


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "simplex"}, "one of nesting"),
        ({"time_limit": 0}, "positive"),
        ({"time_limit": float("nan")}, "positive"),
        ({"time_limit": "5"}, "positive"),
        ({"threads": 0}, "threads"),
        ({"gap": -1}, "percentage"),
        ({"gap": 100}, "percentage"),
        ({"gap": float("nan")}, "percentage"),
        ({"gap": "1%"}, "percentage"),
        ({"start": 7}, "sequence"),
        ({"start": []}, "does not run from"),
        ({"start": [1, 2, 4, 3, 5]}, "does not run from"),
        ({"start": [1, 2, 4, 1]}, "exactly once"),
        ({"start": [1, 2, 4, 3, 9, 1]}, "not a node"),
        ({"start": [1, 2, 4, 3, [5], 1]}, "not a node"),
        ({"start": [1, 2, 3, 4, 5, 1]}, "on top"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(random_instance(2, 0), **arguments)


@pytest.mark.parametrize("method", METHODS)
def test_too_many_requests_are_refused(method):
    size = 2 * MAX_SOLVE_REQUESTS + 4
    with pytest.raises(InputError, match=f"1 to {MAX_SOLVE_REQUESTS} requests"):
        solve(Instance("large", np.ones((size, size)), tuple(range(size))), method=method)


def test_the_limits_name_every_method_and_import_nothing_heavy():
    assert {method for family in FAMILIES for method in family.methods} == set(METHODS)
    code = "import sys, tsppdl.base.settings; sys.exit(bool({'numba', 'highspy'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
