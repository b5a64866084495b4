"""The types that a user's own selection rules and cut classes are written against."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import Cut
from tsppdl.problem.instance import Instance

__all__ = ["Cut", "CutClass", "Inequality", "Instance", "Point", "SelectionRule"]


@dataclass(frozen=True)
class Inequality:
    """The sum of coefficient * x[tail, head] over `coefficients` is at most `rhs`."""

    coefficients: Mapping[tuple[int, int], float]
    rhs: float


class CutClass(Protocol):
    def __call__(self, point: Point, instance: Instance, /) -> Iterable[Inequality]:
        """Inequalities that hold on every LIFO tour. Those that `point` satisfies are dropped."""


class SelectionRule(Protocol):
    def __call__(self, cuts: Sequence[Cut], point: Point, /) -> Iterable[Cut]:
        """At least one of the violated `cuts`, the most wanted first."""
