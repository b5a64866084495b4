"""A resource is a quantity that changes along a route and has a limit, such as the load on board.

An instance lists its resources. Its digest, its usable arcs, the test of a tour and the fields of
a route all come from that list.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.problem.loads import LoadUnits, as_written, in_units


class Fault(NamedTuple):
    """A fault says at which stop a tour first breaks a rule, and how."""

    stop: int
    cause: str


class Resource(ABC):
    """A resource tests tours against its limit. They start at the depot, and may be unfinished."""

    @abstractmethod
    def fingerprint(self) -> bytes:
        """Return what the resource adds to an instance's digest."""

    @abstractmethod
    def usable_arcs(self) -> Mask:
        """Return the arcs that its limit does not rule out."""

    @abstractmethod
    def first_fault(self, tour: Sequence[int]) -> Fault | None:
        """Return where the tour first exceeds the limit, or None if it never does."""

    @abstractmethod
    def route_fields(self, tour: Sequence[int]) -> list[dict[str, Any]]:
        """Return the fields that it adds to each stop of a route."""


@dataclass(frozen=True)
class Load(Resource):
    """Each request adds its amount from its pickup to its delivery. The sum may have a limit."""

    amounts: tuple[float, ...]
    capacity: float | None
    field: str = "on_board"  # of a route's stop

    @cached_property
    def units(self) -> LoadUnits:
        """The amounts and the capacity as whole numbers, which are all zero with no capacity."""
        if self.capacity is None:
            return LoadUnits((0,) * (len(self.amounts) + 1), 0)
        return in_units(self.amounts, self.capacity)

    def on_board(self, tour: Sequence[int]) -> list[Fraction]:
        """Return the exact amount on board as the vehicle leaves each stop."""
        amounts = list(map(as_written, self.amounts))
        changes = [Fraction(0), *amounts, *(-amount for amount in amounts), Fraction(0)]
        return list(accumulate(changes[vertex] for vertex in tour))

    def fingerprint(self) -> bytes:
        if self.capacity is None:
            return b""
        return (np.array([*self.amounts, self.capacity], "<f8") + 0.0).tobytes()  # with no -0.0

    def usable_arcs(self) -> Mask:
        """Return all arcs except those that force two loads on board which do not fit together."""
        n = len(self.amounts)
        loads = np.array(self.units.loads[1:])
        fit_together = loads[:, None] <= self.units.capacity - loads
        arcs = np.ones((2 * n + 2, 2 * n + 2), bool)
        arcs[1 : n + 1, 1 : n + 1] = fit_together
        arcs[n + 1 : -1, n + 1 : -1] = fit_together
        arcs[1 : n + 1, n + 1 : -1] = fit_together | np.eye(n, dtype=bool)
        return arcs

    def first_fault(self, tour: Sequence[int]) -> Fault | None:
        changes = self.units.changes
        for stop, units in enumerate(accumulate(changes[vertex] for vertex in tour)):
            if units > self.units.capacity:
                carried = float(self.on_board(tour)[stop])
                where = self.field.replace("_", " ")
                cause = f"it is overloaded, with {carried:.15g} {where} of {self.capacity:.15g}"
                return Fault(stop, cause)
        return None

    def route_fields(self, tour: Sequence[int]) -> list[dict[str, Any]]:
        return [{self.field: float(amount)} for amount in self.on_board(tour)]
