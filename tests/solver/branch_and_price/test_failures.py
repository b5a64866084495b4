"""Whatever ends a search early, its result says why, and loses neither its tour nor its bound."""

import json
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest
from support import random_instance

from tsppdl import Notice, SolverError, check, solve, write_instance
from tsppdl.base.clock import Clock
from tsppdl.solver.branch_and_price import certificate
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.branch_and_price.tree.primal_heuristics import PrimalHeuristics
from tsppdl.solver.core.highs import Compressed, Simplex
from tsppdl.solver.core.stop_signal import SearchStopped, StopSignal

HOPELESS = random_instance(30, 0, "clustered")


def failed_solve(cause, **options):
    with pytest.warns(Notice, match=f"ended early, as {cause}"):
        result = solve(HOPELESS, method="lazy-lifo", **options)
    assert (result.status, result.details["stopped_by"]) == ("time_limit", "failure")
    assert (result.details["interrupted"], len(result.notices)) == (False, 1)
    assert result.lower_bound <= check(HOPELESS, result).certified_bound < result.upper_bound
    return result


def fail_at_call(monkeypatch, owner, name, number, fault):
    original, calls = getattr(owner, name), []

    def failing(*arguments, **options):
        calls.append(name)
        if len(calls) >= number:
            raise fault
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (SolverError("HiGHS gave up"), "HiGHS gave up"),
        (MemoryError("std::bad_alloc"), "the memory ran out"),
    ],
)
def test_a_failure_in_the_tree(monkeypatch, fault, cause, threads):
    fail_at_call(monkeypatch, NodeProcessor, "branch", 4, fault)
    result = failed_solve(cause, threads=threads)
    assert result.lower_bound >= result.details["root_bound"]


def test_an_lp_that_highs_cannot_solve(monkeypatch):
    failure = highspy.HighsModelStatus.kSolveError
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: failure)
    failed_solve("HiGHS could not solve an LP: kSolveError")


def test_no_memory_for_the_first_heuristic(monkeypatch):
    fail_at_call(monkeypatch, PrimalHeuristics, "run_memetic", 1, MemoryError())
    failed_solve("the memory ran out")


def test_no_thread_to_search_in(monkeypatch):
    fail_at_call(monkeypatch, threading.Thread, "start", 1, RuntimeError("can't start new thread"))
    failed_solve("no thread could be started")


def test_winding_up_needs_no_new_thread_and_writes_what_the_memory_allows(monkeypatch):
    fail_at_call(monkeypatch, threading.Thread, "start", 2, RuntimeError("can't start new thread"))
    fail_at_call(monkeypatch, NodeProcessor, "branch", 20, MemoryError())
    content = certificate._Writer.content

    def up_to_five_nodes(writer, nodes, *arguments):
        if len(nodes) > 5:
            raise MemoryError
        return content(writer, nodes, *arguments)

    monkeypatch.setattr(certificate._Writer, "content", up_to_five_nodes)
    details = failed_solve("the memory ran out").details
    assert len(details["certificate"]["tree"]) <= 5 < details["nodes"]


FILLS_ITS_MEMORY = """
import resource, sys
from tsppdl.cli.main import main
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.branch_and_price.tree.tree_search import TreeSearch

run, hoard = TreeSearch.run, []

def run_under_a_limit(*arguments, **options):
    with open("/proc/self/statm") as sizes:
        limit = int(sizes.read().split()[0]) * resource.getpagesize() + 2**28
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    run(*arguments, **options)

def fill(*_):
    for size in (2**24, 2**18, 2**12):
        try:
            while True:
                hoard.append(bytearray(size))
        except MemoryError:
            pass
    raise MemoryError

TreeSearch.run, NodeProcessor.branch = run_under_a_limit, fill
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_every_output_is_written_after_the_address_space_has_really_run_out(tmp_path):
    write_instance(HOPELESS, tmp_path / "a")
    arguments = "solve a --method lazy-lifo --json --write-tour t --write-route r.csv"
    command = [sys.executable, "-c", FILLS_ITS_MEMORY, *arguments.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    log = json.loads(done.stdout)
    assert log["stopped_by"] == "failure"
    assert check(HOPELESS, log).certified_bound == log["root_bound"]
    assert (tmp_path / "t").exists() and (tmp_path / "r.csv").exists()


def test_ctrl_c_while_the_proof_is_written_does_not_lose_it(monkeypatch):
    content, request, heard = certificate._Writer.content, StopSignal.request, threading.Event()

    def interrupted(*arguments):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        assert heard.wait(120)
        return content(*arguments)

    monkeypatch.setattr(certificate._Writer, "content", interrupted)
    monkeypatch.setattr(StopSignal, "request", lambda *a: request(*a) or heard.set())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(instance := random_instance(6, 0))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert check(instance, result).optimal
    assert result.details["stopped_by"] is None


def test_a_stop_ends_an_lp_that_highs_has_begun():
    """The stop is requested from HiGHS's own log, so it comes after the last look at the signal."""
    rng, stop = np.random.default_rng(0), StopSignal(Clock())
    simplex = Simplex(stop)
    simplex.add_columns(rng.random(60), np.full(60, 9.0))
    simplex.add_rows(np.ones(60), np.full(60, np.inf), Compressed.of(rng.random((60, 60)) ** 9))
    highs = simplex._highs
    highs.setOptionValue("output_flag", True)
    highs.cbLogging.subscribe(lambda _: stop.request("interrupt"))
    with ThreadPoolExecutor(1) as pool, pytest.raises(SearchStopped):
        pool.submit(simplex.solve).result()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
