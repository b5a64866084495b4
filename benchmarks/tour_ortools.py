"""Run the heuristic beside OR-Tools' routing solver, one thread each, on the Carrabs instances.

    python benchmarks/tour_ortools.py DATA [--vertices 251 501] [--seconds 30] [--loads mixed]

DATA holds tsplib/NAME.tsp and carrabs/match_NAME_K.mtc. Needs the `benchmarks` extra.
"""

import ortools
from common import carrabs_instances, make_carrabs_parser, with_loads
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from tsppdl.base.clock import Clock
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour, tour_fault, tour_length
from tsppdl.tours.search import tour

FIRST_SOLUTIONS = ("PARALLEL_CHEAPEST_INSERTION", "LOCAL_CHEAPEST_INSERTION", "PATH_CHEAPEST_ARC")


def routing_tour(instance: Instance, seconds: float, first_solution: str) -> Tour | None:
    """Guided local search under the LIFO policy. Building the model is not charged to it."""
    n = instance.n
    manager = pywrapcp.RoutingIndexManager(2 * n + 2, 1, [0], [2 * n + 1])
    routing = pywrapcp.RoutingModel(manager)
    # A matrix, not a callback, so that the search never calls into Python.
    costs = routing.RegisterTransitMatrix(instance.cost.astype(int).tolist())
    routing.SetArcCostEvaluatorOfAllVehicles(costs)
    for request in range(1, n + 1):
        routing.AddPickupAndDelivery(manager.NodeToIndex(request), manager.NodeToIndex(n + request))
    if instance.capacity is not None:
        loads, capacity = instance.units
        changes = routing.RegisterUnaryTransitVector([*loads, *(-load for load in loads[1:]), 0])
        routing.AddDimension(changes, 0, capacity, True, "load")
    routing.SetPickupAndDeliveryPolicyOfAllVehicles(pywrapcp.RoutingModel.PICKUP_AND_DELIVERY_LIFO)

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = getattr(
        routing_enums_pb2.FirstSolutionStrategy, first_solution
    )
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.FromMilliseconds(round(1000 * seconds))
    solution = routing.SolveWithParameters(settings)
    if solution is None:
        return None

    indices = [routing.Start(0)]
    while not routing.IsEnd(indices[-1]):
        indices.append(solution.Value(routing.NextVar(indices[-1])))
    vertices = tuple(manager.IndexToNode(index) for index in indices)
    if fault := tour_fault(instance, vertices):
        raise AssertionError(f"OR-Tools returned an infeasible tour: {fault}")
    return vertices


def main() -> None:
    parser = make_carrabs_parser(__doc__, [251, 501])
    parser.add_argument("--seconds", type=float, default=30.0)
    parser.add_argument("--first-solution", choices=FIRST_SOLUTIONS, default=FIRST_SOLUTIONS[0])
    parser.add_argument("--loads", choices=("unit", "mixed", "kg"), help="adds a capacity")
    options = parser.parse_args()

    print(f"OR-Tools {ortools.__version__}, {options.first_solution}, {options.seconds:g} s each\n")
    print("| instance | vertices | tsppdl | CPU / wall s | OR-Tools | CPU / wall s | shorter by |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    wins = []
    for source, vertices, plain in carrabs_instances(options):
        instance = with_loads(plain, options.loads)
        ours = tour(instance, time_limit=options.seconds)
        clock = Clock()
        theirs = routing_tour(instance, options.seconds, options.first_solution)
        their_times = f"{clock.cpu_seconds:.1f} / {clock.wall_seconds:.1f}"
        their_length, margin = "no tour", ""
        if theirs is not None:
            length = tour_length(instance, theirs)
            their_length, margin = f"{length:.0f}", f"{1 - ours.upper_bound / length:.1%}"
            wins.append(ours.upper_bound < length)
        print(
            f"| {source} | {vertices} | {ours.upper_bound:.0f} "
            f"| {ours.cpu_seconds:.1f} / {ours.wall_seconds:.1f} "
            f"| {their_length} | {their_times} | {margin} |",
            flush=True,
        )
    print(f"\ntsppdl is shorter on {sum(wins)} of the {len(wins)} where OR-Tools found a tour")


if __name__ == "__main__":
    main()
