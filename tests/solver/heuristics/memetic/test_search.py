import json
import math
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.extending import is_jitted
from support import (
    CARGOES,
    CARRABS_SOURCES,
    COST_KINDS,
    GENERATED,
    carrabs,
    generated,
    loaded,
    optimum_by_enumeration,
    random_instance,
    with_barred_arcs,
    with_shared_places,
)

from tsppdl import tour
from tsppdl.base.errors import InputError
from tsppdl.base.notices import Notice
from tsppdl.problem.instance import Instance
from tsppdl.problem.node_lists import tour_vertices
from tsppdl.problem.tour import tour_fault, tour_length
from tsppdl.solver.core.subset_programme import optimal_tour
from tsppdl.solver.heuristics.memetic.parameters import HeuristicParameters, InsertionParameters
from tsppdl.solver.heuristics.memetic.population import Population
from tsppdl.solver.heuristics.memetic.search import (
    MAX_REQUESTS,
    default_iterations,
    search_with,
    warm_up,
    warm_up_with_adoption,
)
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace


def length_found(instance, **options):
    found = tour_vertices(instance, tour(instance, **options).tour)
    assert tour_fault(instance, found) is None
    return tour_length(instance, found)


def from_costs(cost):
    return Instance("costs", cost, tuple(range(1, len(cost) + 1)))


def by_formula(n):
    """Asymmetric costs that depend on no random number generator."""
    tail, head = np.indices((2 * n + 2, 2 * n + 2))
    return from_costs((tail * tail * 31 + head * 17 + tail * head * head) % 1009 / 7)


@given(st.integers(1, 5), st.integers(0, 10**6), st.sampled_from(COST_KINDS))
def test_small_instances_reach_the_optimum_of_enumeration(n, seed, kind):
    instance = random_instance(n, seed, kind)
    assert length_found(instance, seed=seed) == pytest.approx(optimum_by_enumeration(instance))


@pytest.mark.parametrize("cargo", CARGOES)
@pytest.mark.parametrize("kind", ["clustered", "asymmetric", "ties"])
def test_tours_fit_a_capacity_and_reach_the_dynamic_programmes_optimum(cargo, kind):
    for instance in (
        random_instance(8, 1, kind),
        with_shared_places(random_instance(7, 2, kind), 5),
    ):
        instance = loaded(instance, cargo)
        assert length_found(instance) == optimal_tour(instance.cost, instance.units)[0]


@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
def test_barred_arcs_are_avoided_at_no_loss(cargo):
    for seed in range(6):
        instance = loaded(with_barred_arcs(random_instance(7, seed), 0.25, seed), cargo, seed)
        optimum = optimal_tour(instance.cost, instance.units)[0]
        assert (tour(instance).upper_bound or math.inf) == optimum


def test_a_large_tour_fits_its_capacity():
    instance = loaded(random_instance(300, 0), "kilograms")
    route = tour(instance, iterations=300).details["route"]
    assert 1400 < max(stop["on_board"] for stop in route) <= 1500


@pytest.mark.parametrize("kind", COST_KINDS)
@pytest.mark.parametrize("n", [8, 11])
def test_larger_instances_reach_the_optimum_of_the_dynamic_programme(n, kind):
    instance = random_instance(n, 0, kind)
    assert length_found(instance) == pytest.approx(optimal_tour(instance.cost)[0])


@given(
    st.integers(1, 5),
    st.integers(0, 10**6),
    st.sampled_from([0, 1e-9, 1, 1e12]),
    st.sampled_from([math.nan, math.inf, -math.inf, -1e18]),
)
def test_signed_costs_with_two_depots_and_junk_in_undrivable_entries(n, seed, scale, junk):
    cost = scale * np.random.default_rng(seed).normal(size=(2 * n + 2, 2 * n + 2))
    np.fill_diagonal(cost, junk)
    cost[:, 0] = cost[-1, :] = cost[0, -1] = junk
    instance, original = from_costs(cost), cost.copy()
    optimum = optimum_by_enumeration(instance)
    assert length_found(instance) == pytest.approx(optimum, abs=1e-9 * scale)
    np.testing.assert_array_equal(cost, original)


@pytest.mark.parametrize("vertices", [25, 51])
@pytest.mark.parametrize("source", CARRABS_SOURCES)
def test_default_effort_reaches_the_carrabs_optima(source, vertices):
    instance, reference = carrabs(source, vertices)
    assert length_found(instance) == float(reference["best_tour"])


@pytest.mark.parametrize("name", GENERATED)
def test_default_effort_nears_the_confirmed_optima_and_one_of_two_seeds_reaches_them(name):
    instance, reference = generated(name)
    lengths = [length_found(instance, seed=seed) for seed in range(2)]
    assert min(lengths) == float(reference["best_tour"]) > 0.999 * max(lengths)


def test_a_seed_gives_the_same_tour_on_every_machine():
    """A recorded run, far from converged. It changes only when the algorithm does."""
    assert length_found(by_formula(40), seed=5, iterations=300) == pytest.approx(10767 / 7)


@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
def test_the_threads_do_not_change_the_tour(cargo):
    instance = loaded(random_instance(60, 0), cargo)
    assert len({tour(instance, iterations=20_000, threads=k).tour for k in (1, 2, 3, 40)}) == 1


def test_seeds_of_any_size_give_different_runs():
    seeds = [0, 1, np.int64(2), 2**64, 2**64 + 1, 10**5000]
    assert len({tour(by_formula(40), seed=s, iterations=20).tour for s in seeds}) == len(seeds)


def test_scaling_and_shifting_the_costs_changes_nothing():
    instance = random_instance(40, 0, "asymmetric")
    shifted = replace(instance, cost=4 * instance.cost - 10**6)
    assert tour(shifted, iterations=1000).tour == tour(instance, iterations=1000).tour


def test_the_result_describes_the_run():
    instance, reports = random_instance(6, 0), []
    result = tour(instance, seed=np.int64(3), progress=lambda *report: reports.append(report))
    log = json.loads(result.to_json())
    assert (log["kind"], log["status"], log["lower_bound"]) == ("tour", "feasible", None)
    assert (log["iterations"], log["interrupted"]) == (default_iterations(6), False)
    assert log["stopped_by"] is None
    assert log["parameters"] == {
        "seed": 3,
        "iterations": default_iterations(6),
        "time_limit": None,
        "threads": 1,
    }
    assert log["tour"] == list(tour(instance, seed=3).tour)
    assert reports
    assert all(bound is None and best >= result.upper_bound for _, bound, best in reports)


@pytest.mark.parametrize(
    ("iterations", "time_limit", "done", "stopped_by"),
    [(77, 1e6, 77, None), (10**30, 1e-12, 0, "time_limit"), (None, 1e-12, 0, "time_limit")],
)
def test_the_first_budget_to_end_stops_the_search(iterations, time_limit, done, stopped_by):
    details = tour(random_instance(30, 0), iterations=iterations, time_limit=time_limit).details
    assert (details["iterations"], details["stopped_by"]) == (done, stopped_by)


@pytest.mark.parametrize("iterations", [None, 10**30])
def test_a_search_that_uses_up_its_time_says_so(iterations):
    result = tour(random_instance(30, 0), iterations=iterations, time_limit=0.05)
    assert (result.status, result.details["stopped_by"]) == ("feasible", "time_limit")


def test_an_infinite_time_limit_is_no_time_limit():
    result = tour(random_instance(2, 0), time_limit=math.inf)
    assert result.details["iterations"] == default_iterations(2)


def interrupt(*_):
    raise KeyboardInterrupt


def test_ctrl_c_returns_the_best_tour_so_far():
    lengths = []
    result = tour(
        random_instance(30, 0),
        time_limit=1e6,
        progress=lambda _, __, best: interrupt(lengths.append(best)),
    )
    assert result.details["interrupted"] is True
    assert result.details["stopped_by"] == "interrupt"
    assert [result.upper_bound] == lengths


def test_ctrl_c_before_the_first_iteration(monkeypatch):
    instance = random_instance(3, 0)
    tour(instance, iterations=1)  # the kernels are loaded from here on
    monkeypatch.setattr(SearchSpace, "__init__", interrupt)
    assert tour(instance).details["interrupted"] is True


def test_when_memory_runs_out_the_best_tour_so_far_is_returned_with_a_notice(monkeypatch):
    instance, best_lengths = random_instance(30, 0), []

    def run_out(population, *_):
        assert "digest" in vars(instance), "the wind-up would need a copy of the costs"
        best_lengths.append(population.best_length)
        raise MemoryError

    warm_up()
    monkeypatch.setattr(Population, "recombine", run_out)
    with pytest.warns(Notice, match="memory ran out") as warned:
        result = tour(instance, iterations=2000)
    assert result.notices == [str(warning.message) for warning in warned]
    assert warned[0].filename == __file__
    assert (result.status, [result.upper_bound]) == ("feasible", best_lengths)
    assert (result.details["stopped_by"], result.details["interrupted"]) == ("failure", False)


@pytest.mark.parametrize(
    ("name", "words", "values"),
    [
        ("seed", "seed", [-1, 1.5, "1", None, True]),
        ("iterations", "iterations", [0, -5, 2.5, "many"]),
        ("time_limit", "time limit", [0, -1, math.nan, "5"]),
        ("threads", "threads", [0, 1.5, None, True, 10**6]),
    ],
)
def test_bad_arguments_are_refused(name, words, values):
    for value in values:
        with pytest.raises(InputError, match=words):
            tour(random_instance(2, 0), **{name: value})


@pytest.mark.parametrize("n", [0, MAX_REQUESTS + 1])
def test_sizes_out_of_range_are_refused(n):
    with pytest.raises(InputError, match=f"1 to {MAX_REQUESTS} requests"):
        tour(from_costs(np.broadcast_to(1.0, (2 * n + 2, 2 * n + 2))))


@pytest.mark.parametrize("bad", [math.nan, -math.inf])
def test_a_cost_must_be_a_number_or_bar_its_arc(bad):
    cost = np.ones((6, 6))
    cost[1, 2] = bad
    with pytest.raises(InputError, match="finite"):
        tour(from_costs(cost))


def test_no_kernel_is_compiled_twice_whatever_the_matrix_or_the_parameters():
    cost = random_instance(4, 0).cost
    tour(loaded(from_costs(cost), "unit"), iterations=5)
    for variant in (cost, np.asfortranarray(cost), cost.astype(np.int32)):
        tour(from_costs(variant), iterations=np.int32(5))
    parameters = HeuristicParameters(insertion=InsertionParameters(0, neighbours=50))
    search_with(from_costs(cost), parameters, iterations=50)
    warm_up_with_adoption()
    kernels = {
        name: len(kernel.signatures)
        for module_name, module in list(sys.modules.items())
        if module_name.startswith("tsppdl.solver.heuristics.memetic.")
        for name, kernel in vars(module).items()
        if is_jitted(kernel)
    }
    assert kernels["anneal"] == kernels["recombine"] == max(kernels.values()) == 1
