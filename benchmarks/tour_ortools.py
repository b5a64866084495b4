"""The last table of docs/capacity.md: `tour` against OR-Tools' routing solver, with a capacity.

    python benchmarks/tour_ortools.py [--vertices 101 251] [--loads unit mixed] [--seconds 10]

The two take turns, on one thread each. It needs OR-Tools, and so imports nothing that loads
highspy: some versions of the two cannot share a process.
"""

import ortools
from common import print_table, require
from common.instances import (
    CAPACITIES,
    add_carrabs_options,
    carrabs_instance,
    make_parser,
    with_loads,
)
from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import (
    FirstSolutionStrategy,
    LocalSearchMetaheuristic,
)

from tsppdl import check, tour


def routing_tour(instance, seconds):
    """The nodes of a tour by guided local search, or None. Building its model is not timed."""
    n = instance.n
    manager = pywrapcp.RoutingIndexManager(2 * n + 2, 1, [0], [2 * n + 1])
    routing = pywrapcp.RoutingModel(manager)
    # A matrix, not a callback, so that the search never calls into Python.
    costs = routing.RegisterTransitMatrix(instance.cost.astype(int).tolist())
    routing.SetArcCostEvaluatorOfAllVehicles(costs)
    for request in range(1, n + 1):
        routing.AddPickupAndDelivery(manager.NodeToIndex(request), manager.NodeToIndex(n + request))
    if instance.capacity is not None:
        loads = [int(load) for load in instance.loads]
        changes = routing.RegisterUnaryTransitVector([0, *loads, *(-load for load in loads), 0])
        routing.AddDimension(changes, 0, int(instance.capacity), True, "load")
    if instance.is_lifo:
        policy = pywrapcp.RoutingModel.PICKUP_AND_DELIVERY_LIFO
        routing.SetPickupAndDeliveryPolicyOfAllVehicles(policy)
    if instance.times is not None:
        add_times(routing, manager, instance)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    settings.local_search_metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = routing.SolveWithParameters(settings)
    if solution is None:
        return None

    indices = [routing.Start(0)]
    while not routing.IsEnd(indices[-1]):
        indices.append(solution.Value(routing.NextVar(indices[-1])))
    nodes = [instance.nodes[manager.IndexToNode(index)] for index in indices]
    return nodes if len(nodes) == 2 * n + 2 else None


def add_times(routing, manager, instance):
    """Add whole minutes. Stops are optional at a high price, or OR-Tools finds no route."""
    times = instance.times
    n = instance.n
    shift_end = int(times.latest[-1])
    durations = (times.travel + times.service[:, None]).astype(int).tolist()
    routing.AddDimension(
        routing.RegisterTransitMatrix(durations), shift_end, shift_end, True, "time"
    )
    start_of = routing.GetDimensionOrDie("time").CumulVar
    for stop in range(1, 2 * n + 1):
        window = max(0, times.earliest[stop]), min(shift_end, times.latest[stop])
        start_of(manager.NodeToIndex(stop)).SetRange(*map(int, window))
        routing.AddDisjunction([manager.NodeToIndex(stop)], 100 * shift_end)


def saving(instance, seconds):
    """By what share of OR-Tools' tour ours is shorter."""
    ours = check(instance, tour(instance, time_limit=seconds))
    nodes = routing_tour(instance, seconds)
    require(nodes, f"{instance.name}: OR-Tools found no tour in {seconds:g} s")
    theirs = check(instance, nodes)
    require(ours.holds, f"{instance.name}: our tour fails its check: {ours.fault}")
    require(theirs.holds, f"{instance.name}: OR-Tools' tour fails its check: {theirs.fault}")
    return 1 - ours.tour_length / theirs.tour_length


def main():
    parser = make_parser(__doc__)
    add_carrabs_options(parser, vertices=[101, 251])
    parser.add_argument("--loads", nargs="+", choices=CAPACITIES, default=["unit", "mixed"])
    parser.add_argument("--seconds", type=float, default=10)
    options = parser.parse_args()
    rows = []
    all_savings = []
    for vertices in options.vertices:
        instances = [carrabs_instance(source, vertices) for source in options.sources]
        ranges = []
        for loads in options.loads:
            savings = [saving(with_loads(each, loads), options.seconds) for each in instances]
            ranges.append(f"by {min(savings):.0%} to {max(savings):.0%}")
            all_savings += savings
        rows.append((vertices, *ranges))
    wins = sum(each > 0 for each in all_savings)
    print(f"Ours is shorter than OR-Tools {ortools.__version__}'s on {wins} of {len(all_savings)}")
    print_table(("vertices", *(f"{loads} loads" for loads in options.loads)), rows)


if __name__ == "__main__":
    main()
