"""These functions read the tour in a log, with the stack that each load goes on."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.problem.instance import Instance
from tsppdl.problem.node_lists import tour_vertices
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, tour_fault


class LoadedTour(NamedTuple):
    """This holds a tour, its stacks, and its `fault`, which is None if it is feasible with them."""

    vertices: Tour
    stacks: Stacks
    fault: str | None


def loaded_tour(instance: Instance, log: Mapping[str, Any]) -> LoadedTour:
    """Return a log's tour with the stacks of its `route`, or search for stacks if it names none."""
    tour = tour_vertices(instance, log["tour"], log.get("vertices"))
    if not instance.rule.names_stacks:
        return LoadedTour(tour, (), tour_fault(instance, tour))
    if fault := tour_fault(instance.without_loading_rule(), tour):
        return LoadedTour(tour, (), fault)
    stacks = _named_stacks(instance, tour, log.get("route"))
    if stacks is None:
        stacks = instance.rule.stack_finder()(tour)
    if stacks is None:
        return LoadedTour(tour, (), f"there is no way to put its loads on {instance.rule}")
    return LoadedTour(tour, stacks, tour_fault(instance, tour, stacks))


def reusable_tour(instance: Instance, log: Mapping[str, Any]) -> dict[str, Any]:
    """Return the tour fields of any instance's log, with its stacks only if feasible here too."""
    bare = {"tour": log["tour"]}
    whole = {key: log[key] for key in ("tour", "vertices", "route") if key in log}
    try:
        return whole if whole != bare and not loaded_tour(instance, whole).fault else bare
    except (InputError, LookupError, TypeError):
        return bare


def _named_stacks(instance: Instance, tour: Tour, route: Any) -> Stacks | None:
    if route is None:
        return None
    if not isinstance(route, Sequence) or not all(isinstance(stop, Mapping) for stop in route):
        raise InputError("its `route` must be a list of stops")
    named = [stop.get("stack") for stop in route]
    if all(stack is None for stack in named):
        return None
    if len(named) != len(tour) - instance.is_open:
        raise InputError("its `route` does not have a stop for each node of its `tour`")
    stacks: dict[int, int] = {}
    for stop, vertex in enumerate(tour[1:-1], start=1):
        stack = named[stop]
        if type(stack) is not int:
            raise InputError(f"stop {stop} of its `route` has {shown(stack)} for a stack")
        request = vertex if vertex <= instance.n else vertex - instance.n
        if stacks.setdefault(request, stack) != stack:
            raise InputError(
                f"stop {stop} of its `route` unloads from stack {stack} a load that was put on "
                f"stack {stacks[request]}"
            )
    return tuple(stacks[request] for request in sorted(stacks))
