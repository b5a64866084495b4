"""This module gives an instance its loads and vehicle, as its file and the caller state them."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line
from tsppdl.formats.vehicle import Vehicle
from tsppdl.problem.instance import Instance
from tsppdl.problem.loading_rule import StackCount

LOADS_UNLIMITED = "it has loads but no capacity, so they limit nothing"
STACK_LOADS_UNLIMITED = "it has stack loads but no stack capacity, so they limit nothing"


class Cargo(NamedTuple):
    """A cargo holds the loads, capacities and stacks that a file states.

    `loads` returns each load and its line, in pickup order. It is lazy: a bad load may not matter.
    """

    loads: Callable[[], Sequence[tuple[float, Line]]] | None = None
    capacity: float | None = None
    stacks: StackCount | None = None
    stack_capacity: float | None = None
    stack_loads: Sequence[tuple[float, Line]] = ()


def lifo_imposed(despite: str, path: FilePath) -> str:
    remedy = "for no loading rule, give --stacks any"
    return notice(f"LIFO loading is imposed, though {despite}; {remedy}", path)


def with_cargo(instance: Instance, cargo: Cargo, given: Vehicle, path: FilePath) -> Instance:
    given, remarks = given.in_units_of(instance.reading)
    instance = instance.noting(notice(remark, path) for remark in remarks)
    vehicle = given.replacing(Vehicle(cargo.capacity, cargo.stacks, cargo.stack_capacity))
    if not cargo.stack_loads:
        return _with_loads(instance, cargo, vehicle, given, path)
    for request, (load, line) in enumerate(cargo.stack_loads, start=1):
        if fault := vehicle.stack_load_fault(load):
            raise line.error(f"{instance.request_label(request)} {fault}")
    if vehicle.stack_capacity is None:
        instance = instance.noting([notice(STACK_LOADS_UNLIMITED, path)])
    instance = _with_loads(instance, cargo, vehicle.for_own_loads(), given.for_own_loads(), path)
    return vehicle.stacking(instance, tuple(load for load, _ in cargo.stack_loads))


def _with_loads(
    instance: Instance, cargo: Cargo, vehicle: Vehicle, given: Vehicle, path: FilePath
) -> Instance:
    is_limited = vehicle.heaviest_load < math.inf
    try:
        stated = cargo.loads() if cargo.loads else []
        for request, (load, line) in enumerate(stated, start=1):
            if fault := vehicle.load_fault(load):
                raise line.error(f"{instance.request_label(request)} {fault}")
    except InputError as error:
        if is_limited:
            raise
        left_out = f"{error}; with no capacity, the loads are left out"
        return vehicle.carrying(instance, None).noting([left_out])
    loads = tuple(load for load, _ in stated)
    if not is_limited:
        unlimited = notice(LOADS_UNLIMITED, path)
        notices = [unlimited] if any(loads) and not given.states_a_capacity else []
        return vehicle.carrying(instance, loads if any(loads) else None).noting(notices)
    if loads and (any(loads) or given.heaviest_load == math.inf):
        return vehicle.carrying(instance, loads)
    return with_unit_loads(instance, vehicle, path)


def with_unit_loads(instance: Instance, vehicle: Vehicle, source: FilePath) -> Instance:
    if vehicle.heaviest_load < 1:
        raise InputError(
            "has no loads, so each is 1, which is above the capacity of "
            f"{vehicle.heaviest_load:.15g}",
            source,
        )
    assumed = notice("it has no loads, so each request counts as 1 against the capacity", source)
    return vehicle.carrying(instance, (1.0,) * instance.n).noting([assumed])
