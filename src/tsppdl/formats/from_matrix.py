"""This module builds an instance from a cost matrix and a list of pickup-delivery pairs."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsppdl.base.arguments import shown
from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.formats.cargo import LOADS_UNLIMITED, STACK_LOADS_UNLIMITED, with_unit_loads
from tsppdl.formats.cost_doubts import cost_doubts, with_cut_off_notice
from tsppdl.formats.data_frames import PlaceCosts, frame_numbers, is_frame, read_frame
from tsppdl.formats.fields import MAX_MAGNITUDE
from tsppdl.formats.vehicle import Vehicle, given_vehicle
from tsppdl.formats.working_day import given_window, with_times, within_shift
from tsppdl.problem.instance import MAX_REQUESTS, Instance, Names, Node, Pairing, require_size
from tsppdl.problem.times import Times


def instance_from_matrix(
    cost: ArrayLike,
    pairs: Iterable[Sequence[Node]],
    *,
    depot: Node = 0,
    end_depot: Node | None = None,
    name: str = "instance",
    open_route: bool = False,
    loads: Iterable[float] | None = None,
    capacity: float | str | None = None,
    stacks: int | str | None = None,
    stack_capacity: float | str | None = None,
    stack_loads: Iterable[float] | None = None,
    pickup_windows: Iterable[Any] | None = None,
    delivery_windows: Iterable[Any] | None = None,
    pickup_service: float | Iterable[float] | None = None,
    delivery_service: float | Iterable[float] | None = None,
    shift: Any = None,
    travel_times: ArrayLike | None = None,
) -> Instance:
    """Build an instance from a cost matrix and pairs. Its tours list the places of the matrix.

    Args:
        cost: `cost[a][b]` is the cost from place a to place b. The places of an array or list are
            its row numbers, and those of a DataFrame its labels. A DataFrame whose labels repeat,
            or do not include the pairs and the depot, is read by position, with a notice. There
            is a notice too if it is read by its labels, and positions would give other costs. An
            entry that is `inf`, `NaN`, `None` or masked is an arc that cannot be driven. Doubtful
            costs, such as a negative one or a triangle of zeros, are kept, with a notice.
        pairs: Each request's pickup and delivery. Requests may share places, the depot's too.
        depot: The place at which the route starts.
        end_depot: The place at which the route ends. The default is `depot`.
        name: The name of the instance in results.
        open_route: Whether the route ends at the last delivery, with no return.
        loads: The load of each request, in the order of `pairs`. With a capacity, 1 by default.
        capacity: The largest total load that may be on board.
        stacks: The number of stacks, which is 1 by default; or `"any"` for no loading rule.
        stack_capacity: The largest total load that may be on each stack.
        stack_loads: What each request counts against `stack_capacity`, such as pallets where
            `loads` are kilograms. The default is `loads`. With one stack, they give the vehicle
            a second capacity.
        pickup_windows: For each request, None or the `(earliest, latest)` time at which its pickup
            may begin. Either may be None. Times are numbers in the unit of the travel times, or
            clock times such as `"08:30"`, with which that unit is the minute.
        delivery_windows: The same for the deliveries.
        pickup_service: How long each pickup takes, or one duration for all.
        delivery_service: The same for the deliveries.
        shift: The times `(start, end)` at which the vehicle leaves, and must have finished.
        travel_times: A matrix of the same places as `cost`. The default is `cost` itself.

    Returns:
        The instance. Each of its `notices` is also issued as a `Notice` warning.

    Raises:
        InputError: The matrix, a place, a load, a capacity, a time or the stacks are not valid.
    """
    try:
        requests = [(_node(pickup), _node(delivery)) for pickup, delivery in pairs]
        depots = [_node(depot), _node(depot if end_depot is None else end_depot)]
    except (TypeError, ValueError) as error:
        raise InputError(
            f"expected pairs (pickup, delivery) of rows or labels, and a depot: {error}"
        ) from error
    require_size(len(requests), MAX_REQUESTS)
    stops = [node for request in requests for node in request]
    matrix, places, found_depots, remarks = _place_costs(cost, stops, depots)
    given_depots, depots = depots, found_depots
    row = {place: k for k, place in enumerate(places)}
    for node in (*depots, *stops):
        if node not in row:
            known = f"0 to {len(places) - 1}" if isinstance(places, range) else shown(places)
            raise InputError(f"node {node!r} is not a row of the matrix ({known})")
    pairing = Pairing(row[depots[0]], row[depots[1]], [(row[p], row[d]) for p, d in requests])
    order = pairing.vertex_order()
    unused = sorted(set(row.values()) - set(order))
    if unused and not is_frame(cost):
        remarks.append(f"no request uses the rows {shown(unused)}, so they are left out")
    costs, more = among_stops(matrix, order, places)
    used = sorted(set(order))
    more += cost_doubts(matrix[np.ix_(used, used)], [places[k] for k in used])
    notices = tuple(notice(remark, name) for remark in remarks + more)
    instance = Instance(str(name), costs, tuple(places[k] for k in order), notices=notices)
    if instance.shares_nodes or any(isinstance(node, str) for node in instance.nodes):
        labels = tuple(f"pairs[{k}]" for k in pairing.request_order())
        instance = replace(instance, names=Names(tuple(map(str, instance.nodes)), labels))
    vehicle = given_vehicle(capacity, stacks, stack_capacity)
    instance = _loaded(instance, pairing, loads, stack_loads, vehicle)
    windows = {"pickup_windows": pickup_windows, "delivery_windows": delivery_windows}
    services = {"pickup_service": pickup_service, "delivery_service": delivery_service}
    stated = (*windows.values(), *services.values(), shift, travel_times)
    if any(each is not None for each in stated):
        travel = instance.cost
        if travel_times is not None:
            travel = _travel(_place_costs(travel_times, stops, given_depots), instance.nodes)
        instance = with_times(instance, _times(pairing, windows, services, shift, travel))
    instance = with_cut_off_notice(instance.opened() if open_route else instance, name)
    announce(instance.notices)
    return instance


def among_stops(
    matrix: Floats, rows: Sequence[int], places: Sequence[Node]
) -> tuple[Floats, list[str]]:
    """Return the costs between the stops at `rows`, and any remark. Staying in place is free."""
    costs = matrix[np.ix_(rows, rows)]
    costs[np.isnan(costs)] = np.inf
    costs[np.equal.outer(rows, rows)] = 0
    if len(bad := np.argwhere((np.abs(costs) > MAX_MAGNITUDE) & (costs != np.inf))):
        tail, head = (places[rows[vertex]] for vertex in bad[0])
        raise InputError(
            f"cost[{tail!r}][{head!r}] is not a finite number within ±{MAX_MAGNITUDE:g}; "
            "use inf for an arc that cannot be driven"
        )
    visits = Counter([*rows[1:-1], *{rows[0], rows[-1]}])
    for row in (row for row, count in visits.items() if count > 1):
        if 0 < abs(matrix[row, row]) < np.inf:
            return costs, [
                f"its diagonal is left out: stops that share a place, such as {places[row]!r}, "
                "cost nothing between them"
            ]
    return costs, []


def _node(value: Any) -> Node:
    return str(value) if isinstance(value, str) else operator.index(value)


def _place_costs(cost: Any, stops: list[Node], depots: list[Node]) -> PlaceCosts:
    cells = _numbers(cost)
    if is_frame(cost):
        costs = read_frame(cost, cells, stops, depots)
    else:
        costs = PlaceCosts(cells, range(len(cells)), depots, [])
    if costs.matrix.shape[0] != costs.matrix.shape[1]:
        raise InputError(f"the cost matrix must be square, not of shape {cells.shape}")
    return costs


def _numbers(cost: Any) -> Floats:
    """Return the costs as an array of floats, with NaN for missing or masked entries."""
    try:
        if is_frame(cost):
            return frame_numbers(cost)
        matrix: Floats = np.asarray(np.ma.filled(np.ma.asarray(cost, dtype=float), np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(f"expected a matrix of numbers: {error}") from error
    if matrix.ndim != 2:
        raise InputError(f"the cost matrix must be square, not of shape {matrix.shape}")
    return matrix


def _loaded(
    instance: Instance, pairing: Pairing, loads: Any, stack_loads: Any, vehicle: Vehicle
) -> Instance:
    vehicle, remarks = vehicle.in_units_of(instance.reading)
    if stack_loads is not None:
        amounts = _amounts("stack_loads", stack_loads, instance, pairing, vehicle.stack_load_fault)
        instance = _loaded(instance, pairing, loads, None, vehicle.for_own_loads())
        instance = vehicle.stacking(instance, amounts)
        remarks += [STACK_LOADS_UNLIMITED] if vehicle.stack_capacity is None else []
    elif loads is not None:
        amounts = _amounts("loads", loads, instance, pairing, vehicle.load_fault)
        instance = vehicle.carrying(instance, amounts)
        remarks += [] if vehicle.states_a_capacity else [LOADS_UNLIMITED]
    elif vehicle.heaviest_load == math.inf:
        instance = vehicle.carrying(instance, None)
    else:
        instance = with_unit_loads(instance, vehicle, instance.name)
    return instance.noting(notice(remark, instance.name) for remark in remarks)


def _amounts(
    what: str,
    loads: Any,
    instance: Instance,
    pairing: Pairing,
    fault_of: Callable[[float], str | None],
) -> tuple[float, ...]:
    """Validate one load for each pair, and return them in the order of the instance's requests."""
    try:
        # Convert through text, so that a 32-bit 0.1 stays 0.1.
        amounts = [float(str(load) if isinstance(load, np.floating) else load) for load in loads]
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must be numbers, one for each pair: {error}") from error
    if len(amounts) != instance.n or isinstance(loads, str | dict | set):
        raise InputError(
            f"{what} must list {instance.n} numbers, one for each pair, not {shown(loads)}"
        )
    ordered = tuple(amounts[k] for k in pairing.request_order())
    for request, load in enumerate(ordered, start=1):
        if fault := fault_of(load):
            raise InputError(f"{instance.request_label(request)} {fault}")
    return ordered


def _travel(times: PlaceCosts, nodes: Sequence[Node]) -> Floats:
    row = {place: k for k, place in enumerate(times.places)}
    if missing := [node for node in nodes if node not in row]:
        raise InputError(f"node {missing[0]!r} is not a row of travel_times")
    travel, _ = among_stops(times.matrix, [row[node] for node in nodes], times.places)
    return travel


def _times(
    pairing: Pairing,
    windows: Mapping[str, Any],
    services: Mapping[str, Any],
    shift: Any,
    travel: Floats,
) -> Times:
    (start, end), is_clock = given_window(shift, "the shift")
    given = [
        given_window(window, f"each of {what}")
        for what, listed in windows.items()
        for window in _one_for_each(pairing, what, listed)
    ]
    earliest, latest = np.array([(start, math.inf), *(w for w, _ in given), (-math.inf, end)]).T
    if is_clock:
        within_shift(earliest[1:-1], latest[1:-1], (start, end))
    durations = [d for what, each in services.items() for d in _one_for_each(pairing, what, each)]
    try:
        service = np.array([0, *(0 if each is None else each for each in durations), 0], float)
    except (TypeError, ValueError) as error:
        raise InputError(f"service times must be numbers: {error}") from error
    return Times(earliest, latest, service, travel, is_clock or any(clock for _, clock in given))


def _one_for_each(pairing: Pairing, what: str, given: Any) -> list[Any]:
    """Return a value for each request, in the instance's order. None or a number is for all."""
    count = len(pairing.requests)
    if given is None or isinstance(given, Real):
        return [given] * count
    is_list = isinstance(given, Iterable) and not isinstance(given, str | dict | set)
    values = list(given.to_numpy() if is_frame(given) else given) if is_list else []
    if len(values) != count:
        raise InputError(f"{what} must list {count} values, one for each pair, not {shown(given)}")
    return [values[k] for k in pairing.request_order()]
