"""This module defines an instance, and the pairing that makes one out of plain nodes."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import NamedTuple

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.errors import InputError
from tsppdl.base.prose import counted
from tsppdl.base.text import FilePath
from tsppdl.problem.loading_rule import ANY, LoadingRule, OneStack, StackCount, loading_rule
from tsppdl.problem.loads import LoadUnits
from tsppdl.problem.resources import Load, Resource
from tsppdl.problem.times import Times

Node = int | str


MAX_REQUESTS = 2500  # the cost matrix then takes 200 MB


def require_size(requests: int, limit: int, path: FilePath | None = None) -> None:
    if requests < 1:
        raise InputError("there must be at least one request", path)
    if requests > limit:
        raise InputError(f"{requests} requests are more than the limit of {limit}", path)


@dataclass(frozen=True)
class Pairing:
    """A pairing gives the depots and each (pickup, delivery) as positions in a list of nodes."""

    start: int
    end: int
    requests: Sequence[tuple[int, int]]

    def request_order(self) -> list[int]:
        """Return the requests' indices sorted by pickup, so a file's row order does not matter."""
        return sorted(range(len(self.requests)), key=self.requests.__getitem__)

    def vertex_order(self) -> list[int]:
        pickups, deliveries = zip(*sorted(self.requests), strict=True)
        return [self.start, *pickups, *deliveries, self.end]


class Names(NamedTuple):
    """This holds the user's names for each vertex's place (empty if none) and for each request."""

    places: tuple[str, ...]
    requests: tuple[str, ...]


class Reading(NamedTuple):
    """A reading tells the user how a table was interpreted. It is not part of the problem."""

    cost_source: str = ""
    unit_of_costs: str = ""
    is_on_globe: bool = False
    load_column: str = ""
    unit_of_loads: str = ""
    stack_load_column: str = ""
    unit_of_stack_loads: str = ""


_NOT_FROM_A_TABLE = Reading()


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An instance is one problem to solve: its requests, costs, loads and loading rule.

    Make one with `read_instance`, `instance_from_matrix` or `generate_instance`.
    Vertex 0 is the depot, 1..n the pickups, n+1..2n their deliveries, and 2n+1 the end depot.

    Attributes:
        name: The instance's name in tables and plots.
        cost: The (2n+2) x (2n+2) matrix over the vertices; infinite where an arc cannot be driven.
        nodes: What the input calls each vertex: a node number, or a row or label of a matrix.
        coordinates: The position of each vertex, one to a row, or None if unknown.
        weight_type: The TSPLIB rule that turns `coordinates` into `cost`, at this `scale`.
        names: The places and requests in the user's words, if the input has any.
        loads: The load of each request, in the order of the pickups, if the input has any.
        capacity: The largest load that may be on board, or None for no limit.
        is_open: Whether the route ends at its last delivery. The end depot then costs nothing.
        notices: Messages about what was left out of the input, or assumed for it.
        reading: Where in a table the costs and loads were found, and their units. Internal.
        stacks: The loading rule: the number of stacks, or `"any"` if there is no rule.
        stack_capacity: The largest load on any one stack, or None for no limit.
        stack_loads: What each request counts against `stack_capacity`, if that is another measure
            than `loads`. With one stack, they and `stack_capacity` are a second capacity.
        times: The windows, service times, shift and travel times, or None if there are none.
    """

    name: str
    cost: Floats
    nodes: tuple[Node, ...]
    coordinates: Floats | None = None
    weight_type: str = "EXPLICIT"
    scale: int = 1
    names: Names | None = None
    loads: tuple[float, ...] | None = None
    capacity: float | None = None
    is_open: bool = False
    notices: tuple[str, ...] = ()
    reading: Reading = _NOT_FROM_A_TABLE
    stacks: StackCount = 1
    stack_capacity: float | None = None
    stack_loads: tuple[float, ...] | None = None
    times: Times | None = None

    def __repr__(self) -> str:
        capacity = "" if self.capacity is None else f", capacity {self.capacity:.15g}"
        return (
            f"<Instance {self.name!r}: {counted(self.n, 'request')}, {self.loading_rule}{capacity}>"
        )

    @property
    def n(self) -> int:
        """The number of requests."""
        return len(self.nodes) // 2 - 1

    @cached_property
    def rule(self) -> LoadingRule:
        """The loading rule as an object. Internal."""
        if self.stack_loads is None:
            return loading_rule(self.stacks, self._load_against(self.stack_capacity))
        rule = OneStack if self.stacks == 1 else loading_rule
        return rule(self.stacks, Load(self.stack_loads, self.stack_capacity))

    @cached_property
    def resources(self) -> tuple[Resource, ...]:
        """The quantities that change along a route, with their limits. Internal."""
        resources: list[Resource] = []
        if self.loads is not None:
            resources.append(Load(self.loads, self.capacity))
        if self.stack_loads is not None:  # the limit of several stacks is the loading rule's
            limit = self.stack_capacity if self.rule.nests else None
            resources.append(Load(self.stack_loads, limit, "on_stacks"))
        if self.times is not None:
            resources.append(self.times)
        return tuple(resources)

    @property
    def has_deadlines(self) -> bool:
        """Whether a window or the shift has an end, so that time restricts the tours."""
        return self.times is not None and self.times.binds

    @property
    def has_side_constraints(self) -> bool:
        """Whether more limits a tour than the loading rule and `units` do. Internal."""
        second = self.rule.stack_load.units
        return self.has_deadlines or (self.rule.nests and second.binds and second != self.units)

    @property
    def is_lifo(self) -> bool:
        """Whether the loading rule is the default: a single stack."""
        return self.rule.nests

    @property
    def has_several_stacks(self) -> bool:
        """Whether a tour has to say which stack each load goes on."""
        return self.rule.names_stacks

    @property
    def loading_rule(self) -> str:
        """The loading rule in words, such as `3 stacks of capacity 4`."""
        return str(self.rule)

    @cached_property
    def has_integer_costs(self) -> bool:
        costs = self.cost[drivable_arcs(len(self.nodes))]
        return bool((costs == np.rint(costs)).all())

    @cached_property
    def cost_unit(self) -> int:
        """A whole number that divides the length of every tour, or 0 if none is known. Internal.

        It is the greatest common divisor of the costs of `usable_arcs`, if those are all whole.
        """
        costs = np.unique(self.cost[usable_arcs(self)])
        if (costs != np.rint(costs)).any():
            return 0
        return math.gcd(*map(int, costs.tolist())) or 1

    @cached_property
    def shares_nodes(self) -> bool:
        """Whether a node stands for several stops, so that a list of nodes may be ambiguous."""
        stops = self.nodes[1:-1]
        return len(set(stops) - {self.nodes[0], self.nodes[-1]}) < len(stops)

    @cached_property
    def units(self) -> LoadUnits:
        """The loads and the capacity as whole numbers, which are all zero with no capacity.

        If only the second capacity of a single stack can be reached, they are those of that one.
        """
        units = self._load_against(self.capacity).units
        second = self.rule.stack_load.units
        return second if self.rule.nests and second.binds and not units.binds else units

    def _load_against(self, capacity: float | None) -> Load:
        return Load((0.0,) * self.n, None) if self.loads is None else Load(self.loads, capacity)

    @cached_property
    def digest(self) -> str:
        """A hash that identifies the problem and its nodes, whatever its file or name."""
        if all(isinstance(node, Integral) for node in self.nodes):
            content = hashlib.sha256(np.array(self.nodes, dtype="<i8").tobytes())
        else:
            content = hashlib.sha256(json.dumps(self.nodes).encode())
        costs = self.cost[drivable_arcs(len(self.nodes))]
        content.update((costs + 0.0).astype("<f8").tobytes())  # -0.0 becomes 0.0
        for resource in self.resources:
            content.update(resource.fingerprint())
        content.update(self.rule.fingerprint())
        return content.hexdigest()

    def request_label(self, request: int) -> str:
        if self.names:
            return f"request {self.names.requests[request - 1]!r}"
        return f"the request from node {self.nodes[request]} to node {self.nodes[self.n + request]}"

    def noting(self, notices: Iterable[str]) -> "Instance":
        return replace(self, notices=(*self.notices, *notices))

    def without_loading_rule(self) -> "Instance":
        return replace(self, stacks=ANY, stack_capacity=None)

    def without_side_constraints(self) -> "Instance":
        """Return the instance with no times, and with at most one capacity for a single stack."""
        untimed = replace(self, times=None)
        return replace(untimed, stack_capacity=None) if untimed.has_side_constraints else untimed

    def opened(self) -> "Instance":
        """Return a copy of the instance whose route ends at the last delivery."""
        cost = self.cost.copy()
        cost[:, -1] = 0.0
        notices = self.notices
        if self.nodes[0] != self.nodes[-1]:
            notices += (f"{self.name}: the route is open, so its end depot is left out",)
        times = self.times
        if times is not None:
            times = replace(times, travel=times.travel.copy())
            times.travel[:, -1] = 0.0
        opened = replace(self, cost=cost, times=times, is_open=True, notices=notices)
        return replace(opened, weight_type="EXPLICIT", scale=1)


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(
            f"expected an Instance, not {shown(value)}: pass what `read_instance`, "
            "`instance_from_matrix` or `generate_instance` returns"
        )


def require_one_stack(instance: Instance, what: str) -> None:
    """Refuse another loading rule, for a method that relies on the nesting of LIFO tours."""
    if not instance.rule.nests:
        raise InputError(
            f"{what} is for one stack with LIFO loading, and {instance.name} has {instance.rule}"
        )


def require_solvable(instance: Instance, method: str, most_requests: int) -> None:
    """Refuse an instance of the wrong size for a method, or with an invalid cost or load."""
    if not 1 <= instance.n <= most_requests:
        hint = ": `tour` finds short tours at larger sizes" if most_requests < MAX_REQUESTS else ""
        raise InputError(
            f"with {instance.rule}, {method} takes 1 to {most_requests} requests, and "
            f"{instance.name} has {instance.n}{hint}"
        )
    if not (instance.cost[drivable_arcs(len(instance.cost))] > -np.inf).all():
        raise InputError(
            f"the costs of {instance.name} must be finite numbers, or inf to forbid an arc"
        )
    for loads, capacity in (instance.units, instance.rule.stack_load.units):
        if max(loads) > capacity:
            heaviest = instance.request_label(loads.index(max(loads)))
            raise InputError(f"{heaviest} of {instance.name} is too heavy for the vehicle")


def drivable_arcs(size: int) -> Mask:
    """Return all arcs except loops, those into the start or out of the end, and start to end."""
    drivable = ~np.eye(size, dtype=bool)
    drivable[:, 0] = drivable[-1, :] = drivable[0, -1] = False
    return drivable


def usable_arcs(instance: Instance) -> Mask:
    """Return the arcs that quick tests do not rule out. No feasible tour drives any other."""
    arcs = instance.rule.usable_arcs() & np.isfinite(instance.cost)
    for resource in instance.resources:
        arcs &= resource.usable_arcs()
    while True:
        count = np.count_nonzero(arcs)
        _drop_rivals_of_forced_arcs(arcs)
        _drop_rivals_of_forced_arcs(arcs.T)
        if np.count_nonzero(arcs) == count:
            return arcs


def _drop_rivals_of_forced_arcs(arcs: Mask) -> None:
    """Drop the other arcs into the head of a vertex's only way out, which every tour drives."""
    has_one_way_out = np.count_nonzero(arcs, axis=1) == 1
    is_taken = arcs[has_one_way_out].any(axis=0)
    arcs[np.ix_(~has_one_way_out, is_taken)] = False
