"""This module defines inequalities over the arcs, as cut classes yield them and as LP rows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.cuts.arcs import Arcs, all_arcs
from tsppdl.cuts.flows.minimum_cuts import VertexSet

# Well above the LP solvers' feasibility tolerance, so that no cut is found again once added.
MIN_VIOLATION = 1e-6


@dataclass(frozen=True)
class Inequality:
    """The sum of coefficient * x[tail, head] over `coefficients` is at most `rhs`.

    The coefficients are given by `(tail, head)`, or as a matrix of the shape of `x`.
    """

    coefficients: Mapping[tuple[int, int], float] | Floats
    rhs: float


class ArcRow(NamedTuple):
    """A row states sum(coefficients * x[columns]) <= rhs. With no coefficients, all are 1.

    A row may be its cut less the out-degree equations of `tails` plus the in-degree equations of
    `heads`; `rewritten_by` then holds those two sets.
    """

    columns: NDArray[np.intp]
    rhs: float
    coefficients: Floats | None = None
    rewritten_by: tuple[VertexSet, VertexSet] | None = None

    @property
    def weights(self) -> Floats:
        """The coefficients, also where they are all ones."""
        return np.ones(len(self.columns)) if self.coefficients is None else self.coefficients

    def excess_at(self, x: Floats, arcs: Arcs) -> float:
        """Return the left side less the right side, for a matrix of the arcs' values."""
        values = x[arcs.tails[self.columns], arcs.heads[self.columns]]
        return float((self.weights * values).sum() - self.rhs)


class Addable(Protocol):
    """An addable is a cut or a row of the starting pool, which can be added to the LP."""

    @property
    def family(self) -> str: ...

    @property
    def key(self) -> Hashable:
        """A value that is equal for equal inequalities."""

    def row(self, arcs: Arcs) -> ArcRow: ...

    def describe(self) -> dict[str, Any]:
        """Return the cut as a certificate lists it."""


class Cut(ABC):
    """A cut is a violated inequality. The sum of coefficient * x[tail, head] should be <= `rhs`.

    The coefficients are those of its row in the LP. A cut with many arcs may have been rewritten
    with the degree equations, so as to have fewer.

    Attributes:
        family: The name of its class.
        ratio: A measure of violation, which is below 1 and lower for a more violated cut.
    """

    family: str
    ratio: float

    @property
    @abstractmethod
    def n(self) -> int:
        """The number of requests."""

    @property
    @abstractmethod
    def violation(self) -> float:
        """The amount by which its left side exceeds `rhs` at the point where it was found."""

    @property
    @abstractmethod
    def key(self) -> Hashable:
        """A value that is equal for equal inequalities."""

    @abstractmethod
    def row(self, arcs: Arcs) -> ArcRow:
        """Return its row in an LP with these columns."""

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """Return the cut as a certificate lists it."""

    @cached_property
    def full_row(self) -> ArcRow:
        """Its row over `all_arcs`."""
        return self.row(all_arcs(self.n))

    @cached_property
    def coefficients(self) -> Mapping[tuple[int, int], float]:
        """The coefficient of each of its arcs, by `(tail, head)`."""
        row = self.full_row
        arcs = all_arcs(self.n)
        ends = zip(arcs.tails[row.columns].tolist(), arcs.heads[row.columns].tolist(), strict=True)
        return dict(zip(ends, row.weights.tolist(), strict=True))

    @property
    def rhs(self) -> float:
        """Its right-hand side."""
        return self.full_row.rhs

    @cached_property
    def norm(self) -> float:
        """The Euclidean norm of its coefficients."""
        return math.sqrt(np.square(self.full_row.weights).sum())

    @property
    def efficacy(self) -> float:
        """Its violation over its norm, which is the point's distance from its hyperplane."""
        return self.violation / self.norm if self.norm else math.inf

    def __repr__(self) -> str:
        arcs = len(self.full_row.columns)
        return f"<{self.family} cut of {arcs} arcs, violated by {self.violation:.3g}>"


@dataclass(eq=False, repr=False)
class SetCut(Cut):
    """A set cut is x(S) <= rhs for S = `members`. A `request` i adds x(i,S) + x(S,n+i) to x(S)."""

    family: str
    ratio: float
    members: VertexSet
    below_size: int  # rhs = |S| - below_size
    request: int | None = None

    @property
    def n(self) -> int:
        return len(self.members) // 2 - 1

    @property
    def violation(self) -> float:
        return (1 - self.ratio) * max(1, self.below_size)

    @property
    def key(self) -> Hashable:
        return self.family, self.request, self.members.tobytes()

    def row(self, arcs: Arcs) -> ArcRow:
        rhs = int(np.count_nonzero(self.members)) - self.below_size
        if self.request is None:
            return row_between(arcs, self.members, self.members, rhs)
        tails, heads = self.members.copy(), self.members.copy()
        tails[self.request] = heads[arcs.n + self.request] = True
        row = row_between(arcs, tails, heads, rhs)
        shortcut = arcs.column[self.request, arcs.n + self.request]  # which the cut does not count
        if row.rewritten_by is None:
            return ArcRow(row.columns[row.columns != shortcut], rhs)
        coefficients = np.append(row.weights, -1.0)
        return ArcRow(np.append(row.columns, shortcut), row.rhs, coefficients, row.rewritten_by)

    def describe(self) -> dict[str, Any]:
        request = {} if self.request is None else {"i": self.request}
        return {"class": self.family, **request, "set": np.flatnonzero(self.members).tolist()}


def distinct(cuts: Iterable[Cut]) -> Iterator[Cut]:
    """Yield each inequality the first time that it occurs."""
    seen = set()
    for cut in cuts:
        if (key := cut.key) not in seen:
            seen.add(key)
            yield cut


def row_between(arcs: Arcs, tails: VertexSet, heads: VertexSet, rhs: int) -> ArcRow:
    """Return x(tails, heads) <= rhs, over those sets or over their complements if smaller."""
    if (tail_count := int(np.count_nonzero(tails))) <= arcs.n + 1:
        return ArcRow(columns_between(arcs, tails, heads), rhs)
    # By the degree equations, x(A, B) = |A| - |not B| + x(not A, not B).
    other_tails, other_heads = ~tails, ~heads
    other_tails[-1] = other_heads[0] = False
    rhs += int(np.count_nonzero(other_heads)) - tail_count
    return ArcRow(columns_between(arcs, other_tails, other_heads), rhs, None, (tails, other_heads))


def columns_between(arcs: Arcs, tails: VertexSet, heads: VertexSet) -> NDArray[np.intp]:
    columns = arcs.column[tails][:, heads].ravel()
    return columns[columns >= 0]
