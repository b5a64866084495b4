"""Threads, dives and size."""

import json
import subprocess
import sys
import threading

import pytest
from support import COST_KINDS, loaded, random_instance

from tsppdl import check, generate_instance, solve, tour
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
    monkeypatch.setattr(improving, "_MOST_FIRST", 1)
    monkeypatch.setattr(improving, "_BALANCED_REQUESTS", 1)
    verdict = check(instance, solve(instance))
    assert gains[0] > 0
    assert (verdict.optimal, verdict.tour_length) == (True, optimum)


LARGE = """
import json, resource, sys
from tsppdl import check, generate_instance, solve
from tsppdl.exact.tree.explorer import Explorer

Explorer._cuts = lambda self, *_, **__: self._standing.cancel() or self._standing.check()
instance = generate_instance("uniform1", 500)
result = solve(instance, start=json.loads(sys.argv[1]))
print(json.dumps([check(instance, result).certified_bound, result.lower_bound, result.upper_bound]))
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def test_500_requests_get_a_certified_bound_in_less_memory_than_one_array_of_all_steps():
    """The search is stopped where it would look for its first cut."""
    start = tour(generate_instance("uniform1", 500), iterations=2000).tour
    output = subprocess.check_output([sys.executable, "-c", LARGE, json.dumps(start)], text=True)
    (certified, lower, upper), megabytes = map(json.loads, output.splitlines())
    assert 0.75 * upper < certified == lower < upper
    assert megabytes < 8 * 500**3 / 2**20
