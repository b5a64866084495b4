import numpy as np
import pytest
from stack_support import all_orders, has_stacks, stack_instance
from support import all_tours, feasible_tours, loaded, random_instance, with_shared_places

from tsppdl import check, instance_from_matrix, solve, tour
from tsppdl.problem.node_lists import tour_nodes, tour_vertices
from tsppdl.problem.tour import tour_fault


@pytest.mark.parametrize("seed", range(8))
def test_a_list_of_shared_nodes_is_feasible_just_if_some_tour_has_it(seed):
    instance = loaded(with_shared_places(random_instance(4, seed), 3, seed), "mixed", seed)
    feasible = {tour_nodes(instance, order) for order in feasible_tours(instance)}
    for nodes in {tour_nodes(instance, order) for order in all_tours(4)}:
        reading = tour_vertices(instance, nodes)
        assert tour_nodes(instance, reading) == nodes
        assert (tour_fault(instance, reading) is None) == (nodes in feasible)


@pytest.mark.parametrize("vehicle", ["two", "any, with a capacity", "two of mixed loads"])
@pytest.mark.parametrize("seed", range(3))
def test_so_it_is_under_other_loading_rules(vehicle, seed):
    instance = with_shared_places(stack_instance(4, seed, vehicle=vehicle), 3, seed)
    feasible = {
        tour_nodes(instance, order) for order in all_orders(4) if has_stacks(instance, order)
    }
    for nodes in {tour_nodes(instance, order) for order in all_orders(4)}:
        assert check(instance, nodes).holds == (nodes in feasible)


@pytest.mark.parametrize("n", [9, 15, 60])
@pytest.mark.parametrize("limits", [{}, {"capacity": 30}, {"stack_capacity": 15}])
def test_the_nodes_of_a_tour_from_one_warehouse_serve_with_two_stacks(n, limits):
    rng = np.random.default_rng(n)
    matrix = rng.integers(1, 100, (n + 1, n + 1)) * (1 - np.eye(n + 1))
    requests = [(0, place) for place in range(1, n + 1)]
    instance = instance_from_matrix(
        matrix, requests, loads=rng.integers(1, 8, n), stacks=2, **limits
    )
    found = tour(instance, iterations=3000)
    assert check(instance, list(found.tour)).tour_length == found.upper_bound
    assert solve(instance, start=list(found.tour), time_limit=1e-9).tour == found.tour
