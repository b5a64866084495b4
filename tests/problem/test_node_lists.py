import pytest
from support import all_tours, feasible_tours, loaded, random_instance, with_shared_places

from tsppdl.problem.node_lists import tour_nodes, tour_vertices
from tsppdl.problem.tour import tour_fault


@pytest.mark.parametrize("seed", range(8))
def test_a_list_of_shared_nodes_is_feasible_just_if_some_tour_has_it(seed):
    instance = loaded(with_shared_places(random_instance(4, seed), 3, seed), "mixed", seed)
    feasible = {tour_nodes(instance, tour) for tour in feasible_tours(instance)}
    for nodes in {tour_nodes(instance, tour) for tour in all_tours(4)}:
        reading = tour_vertices(instance, nodes)
        assert tour_nodes(instance, reading) == nodes
        assert (tour_fault(instance, reading) is None) == (nodes in feasible)
