"""These functions describe a tour stop by stop, as a driver reads it."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import Any

from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks


def request_name(instance: Instance, request: int) -> str:
    """Return the user's name for a request, or else the node of its pickup."""
    return instance.names.requests[request - 1] if instance.names else str(instance.nodes[request])


def places_of(instance: Instance) -> list[Hashable]:
    """Return each vertex's point, else place name, else node. Leave out an open route's end."""
    places: list[Hashable] = list(instance.nodes)
    if instance.coordinates is not None:
        places = list(map(tuple, instance.coordinates.tolist()))
    elif instance.names:
        places = [name or node for name, node in zip(instance.names.places, places, strict=True)]
    return places[:-1] if instance.is_open else places


def calls_of(instance: Instance, vertices: Sequence[int]) -> list[tuple[int, ...]]:
    """Split consecutive stops into calls, each at one place. Leave out an open route's end."""
    places = places_of(instance)
    stops = (vertex for vertex in vertices if vertex < len(places))
    return [tuple(call) for _, call in groupby(stops, key=places.__getitem__)]


def route_stops(
    instance: Instance, tour: Sequence[int], stacks: Stacks = ()
) -> list[dict[str, Any]]:
    """Return the stops. `depth` and `on_board` are those on leaving, and `cost` that on arriving.

    With `stacks`, each stop has its `stack`, which is None at a depot, and `depth` is that stack's.
    """
    names = instance.names
    stops: list[dict[str, Any]] = []
    depths: Counter[int | None] = Counter()
    cost = Fraction(0)
    for number, vertex in enumerate(tour[:-1] if instance.is_open else tour):
        action, request = action_at(vertex, instance.n)
        stack = stacks[request - 1] if stacks and request else None
        if action == "load":
            depths[stack] += 1
        elif action == "unload":
            depths[stack] -= 1
        if number > 0:
            cost += Fraction(instance.cost.item(tour[number - 1], vertex))
        stop = {
            "stop": number,
            "node": instance.nodes[vertex],
            "place": names.places[vertex] if names else "",
            "action": action,
            "request": request_name(instance, request) if request else "",
            **({"stack": stack} if stacks else {}),
            "depth": depths[stack],
            "cost": float(cost),
        }
        stops.append(stop)
    for resource in instance.resources:
        for stop, fields in zip(stops, resource.route_fields(tour), strict=False):
            stop |= fields
    return stops


def loading_plan(stops: Sequence[Mapping[str, Any]]) -> list[dict[int, tuple[str, ...]]]:
    """Return the requests on each stack, from the bottom up, as the vehicle leaves each stop."""
    used = sorted({stop["stack"] for stop in stops if stop.get("stack")})
    contents: dict[int, tuple[str, ...]] = dict.fromkeys(used, ())
    plan = []
    for stop in stops:
        stack = stop.get("stack")
        if stack and stop["action"] == "load":
            contents[stack] += (stop["request"],)
        elif stack:
            contents[stack] = contents[stack][:-1]
        plan.append(dict(contents))
    return plan


def action_at(vertex: int, n: int) -> tuple[str, int]:
    """Return the action at a vertex, and its request, which is 0 at a depot."""
    if vertex == 0:
        return "start", 0
    if vertex <= n:
        return "load", vertex
    if vertex <= 2 * n:
        return "unload", vertex - n
    return "end", 0
