"""These functions compare loads and capacities exactly, as the decimals that the user wrote."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

_DIGITS = 15  # as many as a float keeps; the loads of the largest instance still sum in 64 bits


class LoadUnits(NamedTuple):
    """This holds loads and a capacity as whole numbers. Request a has `loads[a]`; index 0 has 0."""

    loads: tuple[int, ...]
    capacity: int

    @property
    def binds(self) -> bool:
        return sum(self.loads) > self.capacity

    @property
    def changes(self) -> tuple[int, ...]:
        """The amount that each vertex adds to the load on board."""
        return (*self.loads, *(-load for load in self.loads[1:]), 0)


def as_written(amount: float) -> Fraction:
    """Return the shortest decimal that gives this float, so that 0.1 is exactly one tenth."""
    return Fraction(repr(float(amount)))


def in_units(loads: Sequence[float], capacity: float) -> LoadUnits:
    """Return the loads and capacity as whole numbers, so that three loads of 0.1 fit into 0.3.

    Digits beyond the capacity's fifteenth are noise, and are rounded in favour of fitting.
    """
    # Decimal only finds the first digit: its arithmetic would obey the caller's context.
    first_digit = Decimal(repr(float(capacity))).adjusted()
    scale = Fraction(10) ** (_DIGITS - 1 - first_digit)
    whole_loads = [math.floor(as_written(load) * scale) for load in loads]
    whole_capacity = math.ceil(as_written(capacity) * scale)
    unit = math.gcd(*whole_loads) or 1
    return LoadUnits((0, *(load // unit for load in whole_loads)), whole_capacity // unit)


def load_fault(load: float, capacity: float, limit_name: str = "capacity") -> str | None:
    """Return why no tour can carry this load, or None if one can."""
    if not 0 <= load < math.inf:
        return f"has the load {load:.15g}, but a load must be a number of zero or more"
    if load > capacity and (capacity == 0 or in_units([load], capacity).binds):
        return f"has the load {load:.15g}, which is above the {limit_name} of {capacity:.15g}"
    return None


def total_load(loads: Sequence[float]) -> float:
    return float(sum(map(as_written, loads)))
