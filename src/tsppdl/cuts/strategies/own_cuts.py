"""This module holds the cuts of a user's own classes, and reports one that a tour violates."""

import math
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.errors import InputError
from tsppdl.cuts.arcs import Arcs, Point, all_arcs
from tsppdl.cuts.cut import ArcRow, Cut, Inequality
from tsppdl.problem.tour import Tour

_ROUNDING = 1e-9  # relative; 0.1 + 0.2 <= 0.3 is a valid cut, though not in floating point
_TERMS_SHOWN = 30

Term = tuple[int, int, float]
"""A term is a tail, a head, and the coefficient of that arc."""


class StatedCut(NamedTuple):
    """A stated cut is a user's cut as a certificate lists it."""

    family: str
    terms: Sequence[Term]
    rhs: float

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "StatedCut":
        return cls(row["class"], list(map(tuple, row["terms"])), row["rhs"])

    @property
    def tolerance(self) -> float:
        """The excess over the right-hand side that the rounding of its numbers can explain."""
        return _ROUNDING * max([abs(self.rhs), *(abs(weight) for _, _, weight in self.terms)])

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


class _Terms(NamedTuple):
    """This is an inequality over some places of a flattened matrix of arcs, in increasing order."""

    places: Indices
    weights: Floats
    rhs: float


class OwnCut(Cut):
    """An own cut is an inequality that a user's class has yielded. It need not be violated."""

    def __init__(self, family: str, inequality: Inequality | Cut, point: Point) -> None:
        if not isinstance(inequality, Inequality | Cut):
            kind = type(inequality).__name__
            raise TypeError(f"{family} must yield Inequality objects, not {kind}")
        self.family = family
        self._size = len(point.x)
        places, weights = self._flattened(inequality.coefficients)
        self._stated = _Terms(places, weights, float(inequality.rhs))
        self._violation = float((point.x.take(places) * weights).sum()) - self._stated.rhs
        if not math.isfinite(self._violation):
            raise ValueError(f"{family} gave a coefficient or right-hand side that is not finite")
        self.ratio = 1 - self._violation

    def _flattened(self, coefficients: Mapping[Any, float] | Floats) -> tuple[Indices, Floats]:
        size = self._size
        if isinstance(coefficients, np.ndarray):
            if coefficients.shape != (size, size):
                raise ValueError(f"{self.family} must give a matrix of {size} by {size}")
            places = np.flatnonzero(coefficients)
            return places, coefficients.take(places).astype(float)
        ends = np.array(list(coefficients))
        are_arcs = ends.ndim == 2 and ends.shape[1] == 2 and ends.dtype.kind in "iu"
        if not are_arcs or not 0 <= ends.min() <= ends.max() < size:
            raise ValueError(f"{self.family} must use arcs between the vertices 0 to {size - 1}")
        places = np.ravel_multi_index(tuple(ends.T), (size, size))
        order = places.argsort()
        return places[order], np.fromiter(coefficients.values(), float)[order]

    @property
    def n(self) -> int:
        return self._size // 2 - 1

    @property
    def violation(self) -> float:
        return self._violation

    @property
    def key(self) -> Hashable:
        return self._stated.places.tobytes(), self._stated.weights.tobytes(), self._stated.rhs

    @cached_property
    def _terms(self) -> _Terms:
        """The inequality's terms. A large one is rewritten with the degree equations."""
        if len(self._stated.places) <= max(self._size, _TERMS_SHOWN):
            return self._stated
        exists = all_arcs(self.n).column >= 0
        matrix = np.zeros(exists.shape)
        matrix.put(self._stated.places, self._stated.weights)
        matrix *= exists
        rhs = self._stated.rhs - _thin_rows(matrix, exists) - _thin_rows(matrix.T, exists.T)
        places = np.flatnonzero(matrix)
        return _Terms(places, matrix.take(places), rhs)

    def row(self, arcs: Arcs) -> ArcRow:
        columns = arcs.column.take(self._terms.places)
        exists = columns >= 0
        return ArcRow(columns[exists], self._terms.rhs, self._terms.weights[exists])

    def describe(self) -> dict[str, Any]:
        places, weights, rhs = self._terms
        listed = zip(places.tolist(), weights.tolist(), strict=True)
        terms = [[*divmod(place, self._size), weight] for place, weight in listed]
        return {"class": self.family, "terms": terms, "rhs": rhs}


def _thin_rows(matrix: Floats, exists: Mask) -> float:
    """Subtract from each row a value that most of its arcs have, and return the sum of those."""
    counts = exists.sum(axis=1)
    total = 0.0
    for row in np.flatnonzero(2 * np.count_nonzero(matrix, axis=1) > counts).tolist():
        values = matrix[row, exists[row]]
        median = np.sort(values)[len(values) // 2]
        if 2 * np.count_nonzero(values == median) > len(values):
            matrix[row, exists[row]] -= median
            total += float(median)
    return total


def _sum_text(terms: Sequence[Term]) -> str:
    text = ""
    for tail, head, weight in terms:
        factor = "" if abs(weight) == 1 else f"{abs(weight):.12g} "
        text += f" {'-' if weight < 0 else '+'} {factor}x({tail},{head})"
    return text.removeprefix(" +").strip() or "0"
