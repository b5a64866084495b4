"""A cut of one of the user's own classes, and the error for one that a tour violates."""

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import ArcRow
from tsppdl.cutting_plane.solvers.lp import InfeasibleLp
from tsppdl.problem.tour import Tour

_ROUNDING = 1e-9  # relative; 0.1 + 0.2 <= 0.3 is a valid cut, though not in floating point
_TERMS_SHOWN = 30

Term = tuple[int, int, float]
"""A tail, a head, and the coefficient of that arc."""


class OwnCut(NamedTuple):
    family: str
    ratio: float
    terms: tuple[Term, ...]
    rhs: float

    @property
    def key(self) -> Hashable:
        return self.terms, self.rhs

    @property
    def tolerance(self) -> float:
        """The excess over the right-hand side that the rounding of its numbers can explain."""
        return _ROUNDING * max(abs(self.rhs), *(abs(weight) for _, _, weight in self.terms))

    def row(self, arcs: Arcs) -> ArcRow:
        tails, heads, coefficients = zip(*self.terms, strict=True)
        columns = arcs.column[tails, heads]
        if not (present := columns >= 0).any():
            raise InfeasibleLp  # it is violated although its left side is always zero
        return ArcRow(columns[present], self.rhs, np.array(coefficients)[present])

    def describe(self) -> dict[str, Any]:
        return {"class": self.family, "terms": [list(term) for term in self.terms], "rhs": self.rhs}

    def require_valid_on(self, tour: Tour, instance_name: str, plugin: str | None) -> None:
        """Raise an error that names the class, the cut and the tour, if the tour violates it."""
        arcs = set(pairwise(tour))
        driven = [(tail, head, weight) for tail, head, weight in self.terms if (tail, head) in arcs]
        value = math.fsum(weight for _, _, weight in driven)
        if value <= self.rhs + self.tolerance:
            return
        left_side = _sum_text(self.terms)
        if len(self.terms) > _TERMS_SHOWN:
            left_side = f"{_sum_text(driven)} + {len(self.terms) - len(driven)} other terms"
        raise InputError(
            f"the class {self.family!r} gave a cut that is not valid for {instance_name}: "
            f"{left_side} <= {self.rhs:.12g}. The left side is {value:.12g} on the feasible tour "
            f"with the vertices {' '.join(map(str, tour))}",
            plugin,
        )


def _sum_text(terms: Sequence[Term]) -> str:
    text = ""
    for tail, head, weight in terms:
        factor = "" if abs(weight) == 1 else f"{abs(weight):.12g} "
        text += f" {'-' if weight < 0 else '+'} {factor}x({tail},{head})"
    return text.removeprefix(" +").strip() or "0"
