"""A loading rule says in which orders the loads may leave the vehicle."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Final, Literal

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.problem.loads import total_load
from tsppdl.problem.resources import Fault, Load
from tsppdl.problem.stack_assignment import StackFinder, Stacks

StackCount = int | Literal["any"]
ANY: Final = "any"  # as many stacks as there are loads, which is no loading rule

NameOfLoad = Callable[[int], str]
"""Such a function returns the user's name for the load of a request."""


@dataclass(frozen=True)
class LoadingRule:
    """A loading rule tests tours and arcs for other code. Its default methods restrict nothing.

    Attributes:
        stacks: The number of stacks as the user states it.
        stack_load: The loads, with the capacity of one stack as their limit.
        nests: Whether each load leaves before all that were loaded earlier. The cutting plane,
            branch-cut-and-price and the memetic algorithm rely on that.
        has_stacks: Whether a load can block another.
        names_stacks: Whether a tour has to say which stack each load goes on.
    """

    stacks: StackCount
    stack_load: Load
    nests: ClassVar[bool] = False
    has_stacks: ClassVar[bool] = True
    names_stacks: ClassVar[bool] = False

    def __str__(self) -> str:
        """Return the rule in words, such as `3 stacks of capacity 4`."""
        stacks = "one stack" if self.stacks == 1 else f"{self.stacks} stacks"
        capacity = self.stack_load.capacity
        return stacks if capacity is None else f"{stacks} of capacity {capacity:.15g}"

    @property
    def n(self) -> int:
        return len(self.stack_load.amounts)

    @property
    def stack_count(self) -> int:
        """The number of stacks that a tour can use. At n, the stacks restrict nothing."""
        return self.n

    def stated(self) -> dict[str, Any]:
        """Return the fields in which a log or a file states the rule. The default rule has none."""
        return {"stacks": self.stacks, "stack_capacity": self.stack_load.capacity}

    def fingerprint(self) -> bytes:
        """Return what the rule adds to an instance's digest."""
        return f"stacks: {self.stacks};".encode() + self.stack_load.fingerprint()

    def usable_arcs(self) -> Mask:
        """Return the arcs that a tour can drive under this rule."""
        arcs = lifo_arcs(self.n)
        if self.stack_count > 1:  # a pickup can be followed by a delivery from another stack
            arcs[1 : self.n + 1, self.n + 1 : -1] = True
        return arcs

    def first_fault(self, tour: Sequence[int], stacks: Stacks, name_of: NameOfLoad) -> Fault | None:
        """Return where a tour, which may be unfinished, first breaks the rule with these stacks."""
        return None

    def stack_finder(self) -> Callable[[Sequence[int]], Stacks | None]:
        """Return a function that finds feasible stacks for a tour, or None if there are none."""
        return lambda tour: ()


class OneStack(LoadingRule):
    """The last load in is the first one out. The stack's capacity is one of the resources."""

    nests = True

    @property
    def stack_count(self) -> int:
        return 1

    def stated(self) -> dict[str, Any]:
        return {} if self.stack_load.capacity is None else super().stated()

    def fingerprint(self) -> bytes:
        return b""

    def first_fault(self, tour: Sequence[int], stacks: Stacks, name_of: NameOfLoad) -> Fault | None:
        n = self.n
        stack = []
        for stop, vertex in enumerate(tour[1 : 2 * n + 1], start=1):
            if vertex <= n:
                stack.append(vertex)
            elif (top := stack.pop()) != vertex - n:
                return Fault(stop, f"the load {name_of(top)} is on top")
        return None


class SeveralStacks(LoadingRule):
    """Each load goes on one of several stacks, which are each last in, first out."""

    stacks: int
    names_stacks = True

    @property
    def stack_count(self) -> int:
        return min(self.stacks, self.n)

    def first_fault(self, tour: Sequence[int], stacks: Stacks, name_of: NameOfLoad) -> Fault | None:
        """Return the first fault. If `stacks` is empty, every load goes on the first stack."""
        n = self.n
        loads, capacity = self.stack_load.units
        contents: dict[int, list[int]] = defaultdict(list)
        for stop, vertex in enumerate(tour[1 : 2 * n + 1], start=1):
            request = vertex if vertex <= n else vertex - n
            number = stacks[request - 1] if stacks else 1
            stack = contents[number]
            if number not in range(1, self.stacks + 1):
                return Fault(stop, f"it uses stack {number}, but there are {self}")
            if vertex <= n:
                stack.append(request)
            elif (top := stack.pop()) != request:
                return Fault(stop, f"the load {name_of(top)} is on top of stack {number}")
            if capacity < sum(loads[a] for a in stack):
                carried = total_load([self.stack_load.amounts[a - 1] for a in stack])
                amounts = f"{carried:.15g} on it of {self.stack_load.capacity:.15g}"
                return Fault(stop, f"stack {number} is overloaded, with {amounts}")
        return None

    def stack_finder(self) -> Callable[[Sequence[int]], Stacks | None]:
        return StackFinder(self.stack_count, self.stack_load.units).stacks_of


class NoRule(LoadingRule):
    """The loads may leave in any order."""

    has_stacks = False

    def __str__(self) -> str:
        return "no loading rule"


def loading_rule(stacks: StackCount, stack_load: Load) -> LoadingRule:
    """Return the rule that a number of stacks and their capacity stand for."""
    if stacks == ANY:
        return NoRule(stacks, stack_load)
    if stacks == 1 and stack_load.capacity is None:
        return OneStack(stacks, stack_load)
    return SeveralStacks(stacks, stack_load)


def lifo_arcs(n: int) -> Mask:
    """Return the 3n² arcs that a LIFO tour can drive."""
    pickups = slice(1, n + 1)
    deliveries = slice(n + 1, 2 * n + 1)
    same = np.eye(n, dtype=bool)
    arcs = np.zeros((2 * n + 2, 2 * n + 2), dtype=bool)
    arcs[0, pickups] = arcs[deliveries, -1] = True
    arcs[pickups, deliveries] = same
    arcs[pickups, pickups] = arcs[deliveries, deliveries] = arcs[deliveries, pickups] = ~same
    return arcs
