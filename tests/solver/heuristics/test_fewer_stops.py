"""The preference for fewer stops, held to enumeration."""

from dataclasses import replace

import numpy as np
import pytest
from support import feasible_tours, lengths_of, loaded, random_instance, with_barred_arcs

from tsppdl import check, instance_from_matrix, solve, tour
from tsppdl.problem.tour import one_by_one, tour_fault, tour_length
from tsppdl.solver.heuristics import fewer_stops
from tsppdl.solver.heuristics.fewer_stops import with_fewer_stops

KINDS = ("line", "grid", "non_metric", "barred")


def shared_places(n, seed, kind, places=4):
    rng = np.random.default_rng([seed, n])
    points = rng.integers(0, 9, (places, 1 if kind == "line" else 2))
    cost = np.abs(points[:, None] - points).sum(axis=2)
    if kind == "non_metric":
        cost = rng.integers(-1, 5, cost.shape)
    pairs = rng.integers(places, size=(n, 2)).tolist()
    instance = instance_from_matrix(cost, pairs, open_route=seed % 3 == 0)
    if kind == "barred":
        instance = with_barred_arcs(instance, 0.15, seed)
    return loaded(instance, "mixed", seed) if seed % 2 else instance


def drives_of(instance, tours):
    places = np.array(instance.nodes)[np.atleast_2d(tours)]
    return np.count_nonzero(np.diff(places[:, :-1] if instance.is_open else places), axis=1)


def optimal_tours(instance):
    tours = feasible_tours(instance)
    lengths = lengths_of(instance, tours)
    return tours[lengths == lengths.min(initial=np.inf)]


@pytest.mark.parametrize("kind", KINDS)
def test_the_optimal_tour_with_the_most_drives_becomes_one_with_the_fewest(kind):
    improved = 0
    for seed in range(40):
        instance = shared_places(2 + seed % 4, seed, kind)
        tours = optimal_tours(instance)
        if len(tours) == 0:
            continue
        drives = drives_of(instance, tours)
        worst = tuple(tours[drives.argmax()].tolist())
        polished = with_fewer_stops(instance, worst)
        assert tour_fault(instance, polished) is None
        assert tour_length(instance, polished) == tour_length(instance, worst)
        assert drives_of(instance, polished) == drives.min()
        improved += drives.min() < drives.max()
    assert improved >= 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("unit", [1, 0.1])
def test_the_local_search_saves_drives_and_keeps_every_rule(kind, unit):
    for seed in range(4):
        instance = shared_places(14, seed, kind)
        start = one_by_one(instance.n)
        cost = instance.cost * unit
        cost[start[:-1], start[1:]] = np.minimum(cost[start[:-1], start[1:]], 20)
        instance = replace(instance, cost=cost)
        polished = with_fewer_stops(instance, start)
        assert tour_fault(instance, polished) is None
        assert tour_length(instance, polished) <= tour_length(instance, start)
        assert drives_of(instance, polished) < drives_of(instance, start)
        assert with_fewer_stops(instance, start) == polished


def test_a_drive_is_never_saved_at_the_price_of_the_last_digit():
    cost = np.array([[0, 1, 2], [1, 0, 1], [2 + 2**-50, 1, 0]])
    instance = instance_from_matrix(cost, [(0, 1), (1, 2), (0, 1)])
    shortest = tuple(optimal_tours(instance)[0].tolist())
    assert drives_of(instance, feasible_tours(instance)).min() == 3
    assert tour_length(instance, with_fewer_stops(instance, shortest)) == 4


@pytest.mark.parametrize("search", [solve, tour])
def test_both_searches_need_five_drives_for_the_zigzag(search):
    miles = np.array([0, 8, 17, 15, 4])
    pairs = [(3, 1), (3, 1), (4, 1), (0, 4), (2, 3)]
    instance = instance_from_matrix(np.abs(miles[:, None] - miles), pairs)
    result = search(instance)
    assert (result.upper_bound, np.count_nonzero(np.diff(result.tour))) == (34, 5)
    verdict = check(instance, result)
    assert verdict.holds and verdict.optimal == (search is solve)


def test_a_start_that_the_polish_shortens_gives_a_result_that_holds():
    instance = shared_places(7, 1, "grid")
    start = [instance.nodes[vertex] for vertex in one_by_one(7)]
    result = solve(instance, start=start, time_limit=1e-6)
    assert result.upper_bound < tour_length(instance, one_by_one(7))
    assert check(instance, result).holds


@pytest.mark.parametrize("n", [6, 14])
def test_a_proposal_that_breaks_another_limit_is_discarded(monkeypatch, n):
    def unless_first_is_first(instance, tour):
        return None if tour[1] == 1 else "it is late"

    monkeypatch.setattr(fewer_stops, "tour_fault", unless_first_is_first)
    for seed in range(4):
        instance = shared_places(n, seed, "grid")
        polished = with_fewer_stops(instance, one_by_one(n))
        assert polished[1] == 1
        assert drives_of(instance, polished) < drives_of(instance, one_by_one(n))


def test_a_tour_with_no_shared_place_is_left_alone():
    assert with_fewer_stops(random_instance(6, 0), one_by_one(6)) == one_by_one(6)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError])
def test_the_tour_outlives_an_interruption(monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr(fewer_stops, "optimal_tour", fail)
    assert with_fewer_stops(shared_places(6, 1, "line"), one_by_one(6)) == one_by_one(6)
