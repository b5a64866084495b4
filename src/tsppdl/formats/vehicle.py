"""This module validates the capacities and the stacks that a caller or a file states."""

import math
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.formats.fields import MAX_MAGNITUDE
from tsppdl.formats.units import Unit, converted, split_unit, unit_named
from tsppdl.problem.instance import MAX_REQUESTS, Instance, Reading
from tsppdl.problem.loading_rule import ANY, StackCount
from tsppdl.problem.loads import load_fault


class Vehicle(NamedTuple):
    """A vehicle has capacities and stacks. None means unstated; inf lifts a file's capacity.

    A capacity that a caller gives may have a unit, until `in_units_of` converts it.
    """

    capacity: float | None = None
    stacks: StackCount | None = None
    stack_capacity: float | None = None
    capacity_unit: Unit | None = None
    stack_capacity_unit: Unit | None = None

    @property
    def heaviest_load(self) -> float:
        """The largest single load that fits both the vehicle and a stack."""
        return min(_or_infinite(self.capacity), _or_infinite(self.stack_capacity))

    @property
    def states_a_capacity(self) -> bool:
        return self.capacity is not None or self.stack_capacity is not None

    def replacing(self, of_file: "Vehicle") -> "Vehicle":
        """Return this vehicle, with each unstated field taken from the file's vehicle."""
        return of_file._replace(**{k: v for k, v in self._asdict().items() if v is not None})

    def in_units_of(self, reading: Reading) -> tuple["Vehicle", list[str]]:
        """Return the vehicle with its capacities in the units of the loads, and any remarks."""
        of_stacks = reading.unit_of_stack_loads
        if not reading.stack_load_column:
            of_stacks = reading.unit_of_loads
        capacity, remarks = _in_unit(self.capacity, self.capacity_unit, reading.unit_of_loads)
        stack_capacity, more = _in_unit(self.stack_capacity, self.stack_capacity_unit, of_stacks)
        return Vehicle(capacity, self.stacks, stack_capacity), remarks + more

    def load_fault(self, load: float) -> str | None:
        return load_fault(load, _or_infinite(self.capacity)) or self.stack_load_fault(load)

    def stack_load_fault(self, load: float) -> str | None:
        return load_fault(load, _or_infinite(self.stack_capacity), "stack capacity")

    def carrying(self, instance: Instance, loads: tuple[float, ...] | None) -> Instance:
        """Give the instance this vehicle and loads. A lone stack's capacity is the vehicle's."""
        stacks = self.stacks or 1
        capacity = _if_finite(self.heaviest_load if stacks == 1 else self.capacity)
        stack_capacity = None if stacks == 1 else self._stack_limit()
        return replace(
            instance, loads=loads, capacity=capacity, stacks=stacks, stack_capacity=stack_capacity
        )

    def for_own_loads(self) -> "Vehicle":
        """Return the vehicle as `loads` see it when the stacks have loads of their own."""
        return self._replace(stack_capacity=None if self.stack_capacity is None else math.inf)

    def stacking(self, instance: Instance, stack_loads: tuple[float, ...]) -> Instance:
        """Give the instance the loads that count against the stacks' capacity."""
        return replace(instance, stack_loads=stack_loads, stack_capacity=self._stack_limit())

    def _stack_limit(self) -> float | None:
        if self.stacks == ANY and _if_finite(self.stack_capacity) is not None:
            raise InputError(
                "with no loading rule there are no stacks to limit: give --stack-capacity none, "
                "or a number of stacks. --capacity limits all that is on board"
            )
        return _if_finite(self.stack_capacity)


def given_vehicle(capacity: object, stacks: object, stack_capacity: object) -> Vehicle:
    limit, unit = _given_capacity(capacity, "capacity")
    stack_limit, stack_unit = _given_capacity(stack_capacity, "stack capacity")
    return Vehicle(limit, given_stacks(stacks), stack_limit, unit, stack_unit)


def _given_capacity(capacity: object, what: str) -> tuple[float | None, Unit | None]:
    """Validate a capacity, such as 800 or "1 t". Return infinity for the word `none`."""
    if capacity is None:
        return None, None
    if isinstance(capacity, str) and capacity.strip().lower() == "none":
        return math.inf, None
    number, unit = capacity, None
    if isinstance(capacity, str | np.floating | Decimal):  # as text, a 32-bit 0.3 stays 0.3
        numeral, unit = split_unit(str(capacity).strip())
        with suppress(ValueError):
            number = float(numeral)
    if not isinstance(number, bool) and isinstance(number, Real):
        limit = float(number)
        if 0 <= limit <= MAX_MAGNITUDE or limit == math.inf:
            return limit, unit
    raise InputError(
        f"the {what} must be a number of zero or more, such as 800 or 1.5t, or none, not "
        f"{shown(capacity)}"
    )


def _in_unit(
    limit: float | None, unit: Unit | None, of_loads: str
) -> tuple[float | None, list[str]]:
    if limit is None or unit is None:
        return limit, []
    target = unit_named(of_loads)
    if target is None:
        return limit, [f"its loads state no unit, so they are taken to be in {unit.name}"]
    if target.measure != unit.measure:
        raise InputError(
            f"a capacity of {limit:.15g} {unit.name} cannot limit loads in {target.name}; choose "
            "their column with --column load=HEADER or --column stack_load=HEADER"
        )
    return converted(limit, unit, target), []


def given_stacks(stacks: object) -> StackCount | None:
    if stacks is None:
        return None
    if isinstance(stacks, str):
        if stacks.strip().lower() == ANY:
            return ANY
        with suppress(ValueError):
            stacks = int(stacks)
    is_whole = isinstance(stacks, Integral) and not isinstance(stacks, bool)
    if is_whole and stacks in range(1, MAX_REQUESTS + 1):
        return int(str(stacks))
    raise InputError(
        f"the number of stacks must be a whole number from 1 to {MAX_REQUESTS}, or any, "
        f"not {shown(stacks)}"
    )


def _or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else limit


def _if_finite(limit: float | None) -> float | None:
    return None if limit == math.inf else limit
