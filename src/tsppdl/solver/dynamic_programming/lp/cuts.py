"""The LP has four families of cuts, which docs/stacks_certificate.md defines and proves.

Where twins hide which pickup belongs to which delivery, it has only plain `exit` cuts.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.cuts.arcs import mirror_vertices
from tsppdl.cuts.set_search import predecessor_arcs
from tsppdl.solver.dynamic_programming.measures import Measures

FamilyName = Literal["last", "first", "carry", "cycle", "exit"]
FAMILIES: tuple[FamilyName, ...] = ("last", "first", "carry", "cycle")


class SweepCut(NamedTuple):
    """A cut has a family and one set of stops, or two or three sets if it is a `cycle` cut."""

    family: FamilyName
    sets: tuple[tuple[int, ...], ...]

    @classmethod
    def of(cls, family: FamilyName, sets: Iterable[Mask]) -> "SweepCut":
        listed = [tuple(np.flatnonzero(inside).tolist()) for inside in sets]
        first = listed.index(min(listed))  # a cycle may begin anywhere
        return cls(family, (*listed[first:], *listed[:first]))

    def masks(self, n: int) -> Mask:
        """Return a row for each set, which marks its vertices."""
        masks = np.zeros((len(self.sets), 2 * n + 2), bool)
        for mask, stops in zip(masks, self.sets, strict=True):
            mask[list(stops)] = True
        return masks

    def arcs(self, n: int) -> tuple[Mask, Mask]:
        """Return the tails and heads of the arcs that the cut counts, with a row for each set."""
        inside = self.masks(n)
        if self.family == "last":
            return predecessor_arcs(inside)
        left_out = np.zeros_like(inside)
        if self.family == "first":
            left_out[:, n + 1 : -1] = inside[:, 1 : n + 1]
            return ~inside & ~left_out, inside & ~left_out
        if self.family == "carry":
            left_out[:, [0, -1]] = True
        return inside & ~left_out, ~inside & ~left_out

    def right_hand_side(self, n: int, measures: Measures) -> int:
        if self.family == "carry":
            (inside,) = self.masks(n)
            return int(measures.trips(inside[1 : n + 1] & ~inside[n + 1 : -1]))
        return len(self.sets) + 1 if self.family == "cycle" else 1

    def mirrored(self, n: int) -> "SweepCut":
        """Return the cut for tours driven backwards. A `cycle` or `exit` cut counts entries."""
        inside = self.masks(n)[::-1, mirror_vertices(n)]
        if self.family == "carry":
            inside[:, 1:-1] = ~inside[:, 1:-1]
        opposite: dict[FamilyName, FamilyName] = {"last": "first", "first": "last"}
        return SweepCut.of(opposite.get(self.family, self.family), inside)
