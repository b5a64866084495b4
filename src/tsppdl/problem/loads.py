"""Loads and capacities, compared exactly and as the decimals that the user wrote."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

_DIGITS = 15  # as many as a float keeps; the loads of the largest instance still sum in 64 bits


class LoadUnits(NamedTuple):
    """`loads[a]` is that of request a, with 0 for the empty stack in the first place."""

    loads: tuple[int, ...]
    capacity: int

    @property
    def binds(self) -> bool:
        return sum(self.loads) > self.capacity


def in_units(loads: Sequence[float], capacity: float) -> LoadUnits:
    """Three loads of 0.1 fit a capacity of 0.3, though their floats do not.

    Digits beyond the capacity's fifteenth are noise, and are rounded in favour of fitting.
    """
    limit, *amounts = (Decimal(repr(float(value))) for value in (capacity, *loads))
    shift = _DIGITS - 1 - limit.adjusted()
    whole = [math.floor(amount.scaleb(shift)) for amount in amounts]
    unit = math.gcd(*whole) or 1
    return LoadUnits((0, *(load // unit for load in whole)), math.ceil(limit.scaleb(shift)) // unit)


def load_fault(load: float, capacity: float) -> str | None:
    """Why no tour can carry this load; None if one can."""
    if not 0 <= load < math.inf:
        return f"has the load {load:.15g}, but a load must be a number of zero or more"
    if load > capacity and (capacity == 0 or in_units([load], capacity).binds):
        return f"has the load {load:.15g}, which is above the capacity of {capacity:.15g}"
    return None


def total_load(loads: Sequence[float]) -> float:
    return float(sum(Decimal(repr(load)) for load in loads))
