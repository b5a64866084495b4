"""A user's own selection rules and cut classes are written against these types."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Protocol

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.cut import Cut, Inequality
from tsppdl.cuts.strategies.selection import SELECTION_RULES
from tsppdl.problem.instance import Instance

__all__ = [
    "CLASSES",
    "RULES",
    "Cut",
    "CutClass",
    "Inequality",
    "Instance",
    "Point",
    "SelectionRule",
]


class CutClass(Protocol):
    def __call__(self, point: Point, instance: Instance, /) -> Iterable[Inequality | Cut]:
        """Yield inequalities that hold on every LIFO tour. Those that `point` obeys are dropped."""


class SelectionRule(Protocol):
    def __call__(self, cuts: Sequence[Cut], point: Point, /) -> Iterable[Cut]:
        """Return at least one of the violated `cuts`, the most wanted first."""


CLASSES: Mapping[str, CutClass] = MappingProxyType(SEPARATORS)
"""This maps names to the built-in cut classes, which a class of your own may call."""

RULES: Mapping[str, SelectionRule] = MappingProxyType(SELECTION_RULES)
"""This maps names to the built-in selection rules."""
