"""A tour as a driver reads it: stop by stop."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tsppdl.problem.instance import Instance


def request_name(instance: Instance, request: int) -> str:
    """The user's own, or else the node of its pickup."""
    return instance.names.requests[request - 1] if instance.names else str(instance.nodes[request])


def route_stops(instance: Instance, tour: Sequence[int]) -> list[dict[str, Any]]:
    """`depth` and `on_board` are as the vehicle leaves the stop, and `cost` as it arrives."""
    n, names = instance.n, instance.names
    stops: list[dict[str, Any]] = []
    depth, on_board, cost = 0, Decimal(0), Fraction(0)
    for number, vertex in enumerate(tour[:-1] if instance.is_open else tour):
        request = 0 if vertex > 2 * n else vertex - n if vertex > n else vertex
        change = 0 if not request else 1 if vertex <= n else -1
        depth += change
        cost += Fraction(instance.cost.item(tour[number - 1], vertex)) if number else 0
        stop = {
            "stop": number,
            "node": instance.nodes[vertex],
            "place": names.places[vertex] if names else "",
            "action": {1: "load", -1: "unload", 0: "end" if number else "start"}[change],
            "request": request_name(instance, request) if request else "",
            "depth": depth,
            "cost": float(cost),
        }
        if instance.loads is not None:
            on_board += change * Decimal(repr(instance.loads[request - 1]))
            stop["on_board"] = float(on_board)
        stops.append(stop)
    return stops
