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
from tsppdl.problem.instance import MAX_REQUESTS, Instance
from tsppdl.problem.loading_rule import ANY, StackCount
from tsppdl.problem.loads import load_fault


class Vehicle(NamedTuple):
    """A vehicle has capacities and stacks. None means unstated; inf lifts a file's capacity."""

    capacity: float | None = None
    stacks: StackCount | None = None
    stack_capacity: float | None = None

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

    def load_fault(self, load: float) -> str | None:
        return load_fault(load, _or_infinite(self.capacity)) or load_fault(
            load, _or_infinite(self.stack_capacity), "stack capacity"
        )

    def carrying(self, instance: Instance, loads: tuple[float, ...] | None) -> Instance:
        """Give the instance this vehicle and loads. A lone stack's capacity is the vehicle's."""
        stacks = self.stacks or 1
        capacity = _if_finite(self.heaviest_load if stacks == 1 else self.capacity)
        stack_capacity = None if stacks == 1 else _if_finite(self.stack_capacity)
        if stacks == ANY and stack_capacity is not None:
            raise InputError(
                "with no loading rule there are no stacks to limit: give --stack-capacity none, "
                "or a number of stacks. --capacity limits all that is on board"
            )
        return replace(
            instance, loads=loads, capacity=capacity, stacks=stacks, stack_capacity=stack_capacity
        )


def given_vehicle(capacity: object, stacks: object, stack_capacity: object) -> Vehicle:
    return Vehicle(
        given_capacity(capacity),
        given_stacks(stacks),
        given_capacity(stack_capacity, "stack capacity"),
    )


def given_capacity(capacity: object, what: str = "capacity") -> float | None:
    """Validate a capacity. Return None if none is given, and infinity for the word `none`."""
    if capacity is None:
        return None
    if isinstance(capacity, str) and capacity.strip().lower() == "none":
        return math.inf
    if isinstance(capacity, str | np.floating | Decimal):  # as text, a 32-bit 0.3 stays 0.3
        with suppress(ValueError):
            capacity = float(str(capacity))
    if not isinstance(capacity, bool) and isinstance(capacity, Real):
        limit = float(capacity)
        if 0 <= limit <= MAX_MAGNITUDE or limit == math.inf:
            return limit
    raise InputError(f"the {what} must be a number of zero or more, or none, not {shown(capacity)}")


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
