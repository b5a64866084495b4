"""The order of the stops within a call, tested against enumeration."""

from dataclasses import replace
from itertools import combinations, groupby, product

import numpy as np
import pytest
from stack_support import VEHICLES, all_orders, can_be_driven, stack_instance

from tsppdl import check, instance_from_matrix, solve, tour
from tsppdl.problem.tour import tour_length
from tsppdl.solver.core import unloading_first as module
from tsppdl.solver.core.unloading_first import unloading_first

N = 4


def with_shared_sites(n, seed, vehicle="two", sites=3):
    rng = np.random.default_rng(seed)
    points = rng.permutation(100)[: 2 * sites].reshape(sites, 2)[
        rng.integers(sites, size=2 * n + 2)
    ]
    cost = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    instance = stack_instance(n, seed, vehicle="two" if vehicle == "one" else vehicle)
    instance = replace(instance, cost=cost, coordinates=points.astype(float))
    return replace(instance, stacks=1) if vehicle == "one" else instance


def calls(instance, order):
    by_site = groupby(order[1:-1], key=lambda stop: instance.coordinates[stop].tolist())
    return [list(call) for _, call in by_site]


def loads_before_unloads(instance, order):
    pairs = (pair for call in calls(instance, order) for pair in combinations(call, 2))
    return sum(first <= instance.n < second for first, second in pairs)


def possible_stacks(instance, order):
    if instance.stacks == "any":
        choices = [tuple(range(1, N + 1))]
    else:
        choices = product(range(1, instance.stacks + 1), repeat=N)
    return (stacks for stacks in choices if can_be_driven(instance, order, stacks))


@pytest.mark.parametrize("vehicle", ["one", *VEHICLES])
def test_no_order_of_the_same_calls_unloads_sooner_on_any_stacks(vehicle):
    improved = 0
    for seed in range(3):
        instance = with_shared_sites(N, seed, vehicle)
        alike = {}
        for order in all_orders(N):
            if stacks := next(possible_stacks(instance, order), None):
                key = tuple(map(frozenset, calls(instance, order)))
                alike.setdefault(key, {})[order] = stacks
        for orders in alike.values():
            counts = {order: loads_before_unloads(instance, order) for order in orders}
            worst = max(orders, key=counts.get)
            named = orders[worst] if instance.rule.names_stacks else ()
            found = unloading_first(instance, worst, named)
            assert counts[found] == min(counts.values())
            assert can_be_driven(instance, found, orders[worst])
            assert tour_length(instance, found) == tour_length(instance, worst)
            improved += counts[found] < counts[worst]
    assert improved


def exchange():
    """Return an instance with its tour, which loads 3 and 4 at a site before it unloads 1 and 2."""
    cost = 1 - np.eye(3)
    instance = instance_from_matrix(cost, [(0, 1), (0, 1), (1, 2), (1, 2)], stacks="any")
    return instance, (0, 1, 2, 3, 4, 5, 6, 7, 8, 9)


@pytest.mark.parametrize("price", [2.0**-70, -1, np.inf])
def test_an_order_with_another_cost_is_not_taken(price):
    instance, order = exchange()
    instance.cost[np.ix_([5, 6], [3, 4])] = price
    assert unloading_first(instance, order) == order


def test_where_a_limit_forbids_the_best_order_the_other_unloading_still_goes_first(monkeypatch):
    def unless_3_precedes_6(instance, order, stacks):
        return None if order.index(3) < order.index(6) else "it is late"

    monkeypatch.setattr(module, "tour_fault", unless_3_precedes_6)
    assert unloading_first(*exchange()) == (0, 1, 2, 5, 3, 6, 4, 7, 8, 9)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, MemoryError])
def test_the_tour_outlives_an_interruption(monkeypatch, fault):
    def fail(*_):
        raise fault

    monkeypatch.setattr(module, "tour_fault", fail)
    instance, order = exchange()
    assert unloading_first(instance, order) == order


@pytest.mark.parametrize("vehicle", ["one", "two", "two of mixed loads", "any"])
@pytest.mark.parametrize("search", [solve, tour])
def test_both_searches_unload_first(search, vehicle):
    for seed in range(4):
        instance = with_shared_sites(7, seed, vehicle, sites=4)
        result = search(instance)
        order = [instance.nodes.index(node) for node in result.tour]
        for call in calls(instance, order):
            for first, second in combinations(call, 2):
                is_local = {first + instance.n, second - instance.n} <= set(call)
                assert is_local or not first <= instance.n < second
        verdict = check(instance, result)
        assert verdict.holds and verdict.optimal == (search is solve)
