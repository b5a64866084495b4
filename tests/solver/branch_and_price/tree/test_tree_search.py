"""Threads, dives and size."""

import json
import subprocess
import sys
import threading
from dataclasses import replace

import pytest
from support import COST_KINDS, loaded, random_instance

from tsppdl import check, generate_instance, solve, tour
from tsppdl.base.clock import TimeLimitReached
from tsppdl.solver.branch_and_price.parameters import (
    WITH_CAPACITY,
    LevelParameters,
    PrimalParameters,
    SearchParameters,
)
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.branch_and_price.tree.primal_heuristics import PrimalHeuristics
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree
from tsppdl.solver.core.subset_programme import optimal_tour


@pytest.mark.parametrize("threads", [2, 5])
def test_threads_certify_the_dynamic_programmes_optimum(threads):
    before = threading.active_count()
    for seed, kind in enumerate(COST_KINDS):
        instance = loaded(random_instance(8, seed, kind), ["never binds", "mixed"][seed % 2])
        for method in ("nesting", "arc"):
            verdict = check(instance, solve(instance, method=method, threads=threads))
            assert verdict.optimal
            assert verdict.tour_length == pytest.approx(
                optimal_tour(instance.cost, instance.units)[0]
            )
    assert threading.active_count() == before


def test_two_threads_work_on_two_nodes_at_once(monkeypatch):
    """Neither child of the root is begun until the other one is."""
    bound, both, met = NodeProcessor.bound, threading.Barrier(2, timeout=120), []

    def meeting(processor, node, **options):
        if node.depth == 1:
            met.append(both.wait())
            raise TimeLimitReached
        return bound(processor, node, **options)

    monkeypatch.setattr(NodeProcessor, "bound", meeting)
    solve(random_instance(30, 0, "clustered"), method="lazy-lifo", threads=2)
    assert sorted(met) == [0, 1]


def test_a_failure_in_a_later_thread_is_raised_and_not_taken_for_a_time_limit(monkeypatch):
    branch, first = NodeProcessor.branch, []

    def fail_in_others(processor, *arguments):
        first.append(processor)
        return branch(processor, *arguments) if processor is first[0] else 1 / 0

    monkeypatch.setattr(NodeProcessor, "branch", fail_in_others)
    with pytest.raises(ZeroDivisionError):
        solve(random_instance(30, 0, "clustered"), method="lazy-lifo", threads=2)


def test_with_a_capacity_the_heuristic_runs_again_before_the_dearer_roots(monkeypatch):
    run, grow, events = PrimalHeuristics.run_memetic, SearchTree.grow, []

    def growing(tree, *arguments):
        events.append(tree.contexts.levels)
        if tree.contexts.levels > 10:
            raise TimeLimitReached
        grow(tree, *arguments)

    monkeypatch.setattr(PrimalHeuristics, "run_memetic", lambda *a: events.append("run") or run(*a))
    monkeypatch.setattr(SearchTree, "grow", growing)
    never_branching = LevelParameters(trial_share=0)
    parameters = replace(WITH_CAPACITY, levels=never_branching)
    solve_with(loaded(random_instance(30, 0), "kilograms"), parameters)
    assert events[:2] == ["run", 0]
    assert events[-1] > 10 and events.count("run") >= 3


def test_dives_shorten_a_poor_tour_and_leave_the_proof_sound(monkeypatch):
    instance, gains = random_instance(26, 4, "asymmetric"), []
    optimum, dive = solve(instance).upper_bound, PrimalHeuristics._dive

    def recording(heuristics, *arguments):
        before = heuristics._incumbent.length
        dive(heuristics, *arguments)
        gains.append(before - heuristics._incumbent.length)

    monkeypatch.setattr(PrimalHeuristics, "_dive", recording)
    diving = SearchParameters(primal=PrimalParameters(balanced_requests=1))
    verdict = check(instance, solve_with(instance, diving, start=tour(instance, iterations=1)))
    assert gains[0] > 0
    assert (verdict.optimal, verdict.tour_length) == (True, optimum)


LARGE = """
import json, sys
from tsppdl import check, generate_instance, solve
from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.machine import peak_megabytes
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor

def stop(*_, **__):
    raise TimeLimitReached

NodeProcessor._separate = stop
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
