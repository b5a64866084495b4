"""Threads, dives and size."""

import json
import signal
import subprocess
import sys
import threading
import time

import pytest
from support import COST_KINDS, loaded, random_instance

from tsppdl import Notice, SolverError, check, generate_instance, solve, tour
from tsppdl.exact import certificate
from tsppdl.exact.dynamic_programme import optimal_tour
from tsppdl.exact.tree import improving
from tsppdl.exact.tree.explorer import Explorer


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_share_the_nodes_and_certify_the_dynamic_programmes_optimum(monkeypatch, threads):
    bound, workers = Explorer.bound, set()
    monkeypatch.setattr(
        Explorer, "bound", lambda *a: workers.add(threading.get_ident()) or bound(*a)
    )
    before, most = threading.active_count(), 0
    for seed, kind in enumerate(COST_KINDS):
        instance = loaded(random_instance(8, seed, kind), ["never binds", "mixed"][seed % 2])
        for method in ("nesting", "arc"):
            workers.clear()
            verdict = check(instance, solve(instance, method=method, threads=threads))
            assert verdict.optimal
            assert verdict.tour_length == pytest.approx(
                optimal_tour(instance.cost, instance.units)[0]
            )
            most = max(most, len(workers))
    assert 2 <= most <= threads
    assert threading.active_count() == before


def test_a_failure_in_a_later_thread_is_raised_and_not_taken_for_a_time_limit(monkeypatch):
    branch, first = Explorer.branch, []

    def fail_in_others(explorer, *arguments):
        first.append(explorer)
        return branch(explorer, *arguments) if explorer is first[0] else 1 / 0

    monkeypatch.setattr(Explorer, "branch", fail_in_others)
    with pytest.raises(ZeroDivisionError):
        solve(random_instance(30, 0, "clustered"), method="lazy-lifo", threads=2)


@pytest.mark.parametrize("cargo", ["never binds", "unit"])
def test_dives_shorten_a_poor_tour_and_leave_the_proof_sound(monkeypatch, cargo):
    instance, gains = loaded(random_instance(26, 4, "asymmetric"), cargo), []
    optimum, dive = solve(instance).upper_bound, improving.Improver._dive

    def recording(improver, *arguments):
        before = improver._standing.upper_bound
        dive(improver, *arguments)
        gains.append(before - improver._standing.upper_bound)

    monkeypatch.setattr(improving.Improver, "_dive", recording)
    monkeypatch.setattr(improving, "_BALANCED_REQUESTS", 1)
    verdict = check(instance, solve(instance, start=tour(instance, iterations=1)))
    assert gains[0] > 0
    assert (verdict.optimal, verdict.tour_length) == (True, optimum)


LARGE = """
import json, sys
from tsppdl import check, generate_instance, solve
from tsppdl.base.machine import peak_megabytes
from tsppdl.exact.tree.explorer import Explorer

Explorer._cuts = lambda self, *_, **__: self._standing.cancel() or self._standing.check()
instance = generate_instance("uniform1", 500)
result = solve(instance, start=json.loads(sys.argv[1]))
print(json.dumps([check(instance, result).certified_bound, result.lower_bound, result.upper_bound]))
print(peak_megabytes())
"""


def test_500_requests_get_a_certified_bound_in_less_memory_than_one_array_of_all_steps():
    """The search is stopped where it would look for its first cut."""
    start = tour(generate_instance("uniform1", 500), iterations=2000).tour
    output = subprocess.check_output([sys.executable, "-c", LARGE, json.dumps(start)], text=True)
    (certified, lower, upper), megabytes = map(json.loads, output.splitlines())
    assert 0.75 * upper < certified == lower < upper
    assert megabytes < 8 * 500**3 / 2**20


@pytest.mark.parametrize("fault", [SolverError("HiGHS gave up"), MemoryError()])
def test_a_solver_that_fails_midway_loses_no_bound(monkeypatch, fault):
    instance, branch, nodes = random_instance(30, 0, "clustered"), Explorer.branch, []

    def fail_later(*arguments):
        nodes.append(branch(*arguments))
        if len(nodes) == 4:
            raise fault

    monkeypatch.setattr(Explorer, "branch", fail_later)
    with pytest.warns(Notice, match="ended early, as (HiGHS gave up|the memory ran out)"):
        result = solve(instance, method="lazy-lifo")
    assert (result.status, len(result.notices)) == ("time_limit", 1)
    assert (
        check(instance, result).certified_bound
        == result.lower_bound
        >= result.details["root_bound"]
    )


def test_ctrl_c_while_the_proof_is_written_does_not_lose_it(monkeypatch):
    write = certificate._certificate

    def interrupted(*arguments):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.1)
        return write(*arguments)

    monkeypatch.setattr(certificate, "_certificate", interrupted)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(instance := random_instance(6, 0))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert check(instance, result).optimal
