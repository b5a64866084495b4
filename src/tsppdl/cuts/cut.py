"""Inequalities over the arcs, as separators return them and as LP rows."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.flows.minimum_cuts import Flows, VertexSet

# Well above the LP solvers' feasibility tolerance, so that no cut is found again once added.
MIN_VIOLATION = 1e-6


class ArcRow(NamedTuple):
    """sum(coefficients * x[columns]) <= rhs, where no coefficients means all ones.

    A row may be its cut less the out-degree equations of `tails` plus the in-degree equations of
    `heads`; `rewritten_by` then holds those two sets.
    """

    columns: NDArray[np.intp]
    rhs: float
    coefficients: Floats | None = None
    rewritten_by: tuple[VertexSet, VertexSet] | None = None


class Cut(Protocol):
    """A violated inequality of the class `family`. A lower `ratio` is more violated."""

    @property
    def family(self) -> str: ...

    @property
    def ratio(self) -> float: ...

    @property
    def key(self) -> Hashable:
        """Equal for equal inequalities."""

    def row(self, arcs: Arcs) -> ArcRow: ...

    def describe(self) -> dict[str, Any]:
        """The cut as a certificate lists it."""


Separator = Callable[[Point, Flows, int | None], list[Cut]]
"""Finds a point's violated cuts of one class, stopping at the given number."""


@dataclass(frozen=True, eq=False, slots=True)
class SetCut:
    """x(S) <= rhs for the set `members`; with a `request` i, x(i,S) + x(S) + x(S,n+i) <= rhs."""

    family: str
    ratio: float
    members: VertexSet
    below_size: int  # rhs = |S| - below_size
    request: int | None = None

    @property
    def key(self) -> Hashable:
        return self.family, self.request, self.members.tobytes()

    def row(self, arcs: Arcs) -> ArcRow:
        """Over the set or its complement, whichever has fewer arcs."""
        tails, heads = self.members.copy(), self.members.copy()
        rhs = int(np.count_nonzero(self.members)) - self.below_size
        heads[0] = False
        shortcut = None
        if self.request is not None:
            tails[self.request] = heads[arcs.n + self.request] = True
            shortcut = arcs.column[self.request, arcs.n + self.request]
        if (tail_count := int(np.count_nonzero(tails))) <= arcs.n + 1:
            columns = _columns_between(arcs, tails, heads)
            return ArcRow(columns if shortcut is None else columns[columns != shortcut], rhs)

        # By the degree equations, x(A, B) = |A| - |not B| + x(not A, not B).
        other_tails, other_heads = ~tails, ~heads
        other_tails[-1] = other_heads[0] = False
        columns = _columns_between(arcs, other_tails, other_heads)
        rhs += int(np.count_nonzero(other_heads)) - tail_count
        if shortcut is None:
            return ArcRow(columns, rhs, None, (tails, other_heads))
        coefficients = np.append(np.ones(len(columns)), -1.0)
        return ArcRow(np.append(columns, shortcut), rhs, coefficients, (tails, other_heads))

    def describe(self) -> dict[str, Any]:
        request = {} if self.request is None else {"i": self.request}
        return {"class": self.family, **request, "set": np.flatnonzero(self.members).tolist()}


def _columns_between(arcs: Arcs, tails: VertexSet, heads: VertexSet) -> NDArray[np.intp]:
    columns = arcs.column[tails][:, heads].ravel()
    return columns[columns >= 0]
