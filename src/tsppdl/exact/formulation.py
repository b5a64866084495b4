"""The columns and equations of the arc model, and of the nesting model that extends it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.cuts.arcs import Arcs
from tsppdl.problem.tour import Tour


class Row(NamedTuple):
    """`weights . point[columns] >= bound`, or `==` where it is said to be an equation."""

    family: str
    columns: Indices
    weights: Floats
    bound: float

    def slack(self, point: Floats) -> float:
        return float((self.weights * point[self.columns]).sum()) - self.bound

    def restricted_to(self, columns: Mask) -> "Row":
        kept = columns[self.columns]
        return Row(self.family, self.columns[kept], self.weights[kept], self.bound)


class Formulation:
    """Numbers the columns. A *point* is a flat array with a value for each number.

    `arc[u, v]` drives from u to v. In the nesting model, `parent[k, a]` loads a directly on top
    of k, and `sibling[k, a, b]` drives from the delivery of a to pickup b with k on top; k = 0
    is the empty stack. Any other arc reveals what is on top, so it needs no labelled copies.
    Numbers that are not `usable` stand for nothing and are always zero.

    Rows may mention any usable number, but the engines get only those with `is_column`: parents,
    and arcs from a delivery to a pickup, are sums of columns. (As columns with defining
    equations, they cost the simplex method twenty times the iterations.) The *slot* (k, a) is
    the block of a within context k. A column `enters` and `leaves` a slot, or -1, and each
    slot conserves its flow.
    """

    def __init__(self, n: int, *, nesting: bool) -> None:
        self.n, self.nesting = n, nesting
        vertices, contexts = 2 * n + 2, n + 1 if nesting else 0
        self._shapes = ((vertices,) * 2, (contexts,) * 2, (contexts,) * 3)
        self._ends = (vertices**2, vertices**2 + contexts**2)
        self.size = self._ends[1] + contexts**3
        self.arc, self.parent, self.sibling = self.split(np.arange(self.size))
        self.close = np.array([2 * n + 1, *range(n + 1, 2 * n + 1)])
        """The vertex at which each context ends."""
        self.slots = contexts**2
        self.usable = self._usable_columns()
        self._describe_columns()

    def split(self, point: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """Views of the arc, parent and sibling parts of a flat array."""
        first, second = self._ends
        return (
            point[:first].reshape(self._shapes[0]),
            point[first:second].reshape(self._shapes[1]),
            point[second:].reshape(self._shapes[2]),
        )

    def point_of(self, tour: Tour) -> Floats:
        n, point = self.n, np.zeros(self.size)
        arc, parent, sibling = self.split(point)
        stack = [0]
        for tail, head in pairwise(tour):
            arc[tail, head] = 1
            if head > n:
                stack.pop()
                continue
            if self.nesting:
                parent[stack[-1], head] = 1
                if tail > n:
                    sibling[stack[-1], tail - n, head] = 1
            stack.append(head)
        return point

    def degree_equations(self) -> list[Row]:
        """In the nesting model, those of the deliveries and the end follow from conservation."""
        last = self.n if self.nesting else 2 * self.n
        stars = [*self.arc[: last + 1], *self.arc.T[1 : last + 1]]
        return [
            Row("degree", star, np.ones(len(star)), 1.0).restricted_to(self.usable)
            for star in stars
        ]

    def point_from(self, columns: Indices, values: Floats) -> Floats:
        """The point at which these columns have these values, and all others are zero."""
        point = np.bincount(self._counted_in[columns].ravel(), np.repeat(values, 3), self.size)
        point[0] = 0.0
        return point.astype(np.float64, copy=False)

    def fold(self, weights: Floats) -> Floats:
        """A linear function of a point, as a function of its columns alone."""
        folded = weights.copy()
        if self.nesting:
            arc, parent, sibling = self.split(folded)
            n = self.n
            arc[: n + 1, : n + 1] += parent
            sibling += arc[n : 2 * n + 1, : n + 1] + parent[:, None, :]
        return np.where(self.is_column, folded, 0.0)

    def entries(self, rows: Sequence[Row], columns: Indices) -> Floats:
        """The matrix of `rows` on `columns`."""
        own, arcs, parents = self._counted_in[columns].T.copy()
        matrix, weights = np.empty((len(rows), len(columns))), np.zeros(self.size)
        for line, row in zip(matrix, rows, strict=True):
            weights[row.columns] = row.weights
            line[:] = weights[own] + weights[arcs] + weights[parents]
            weights[row.columns] = 0.0
        return matrix

    def _describe_columns(self) -> None:
        n = self.n
        self.is_column = self.usable.copy()
        self._counted_in = np.zeros((self.size, 3), dtype=np.intp)  # number 0 is never usable
        self._counted_in[:, 0] = np.arange(self.size)
        self.enters, self.leaves = np.full((2, self.size), -1)
        if not self.nesting:
            return
        self.is_column[self.parent] = self.is_column[self.arc[n + 1 :, : n + 1]] = False
        opening, closing = self.arc[: n + 1, : n + 1], self.arc[n + 1 : -1, self.close].T
        self._counted_in[self.sibling, 1] = self.arc[n : 2 * n + 1, : n + 1]
        self._counted_in[self.sibling, 2] = self.parent[:, None, :]
        self._counted_in[opening, 2] = self.parent
        slot = np.arange(self.slots).reshape(n + 1, n + 1)
        self.enters[opening], self.enters[self.sibling] = slot, slot[:, None, :]
        self.leaves[closing], self.leaves[self.sibling] = slot[:, 1:], slot[:, :, None]

    def _usable_columns(self) -> Mask:
        n, usable = self.n, np.zeros(self.size, dtype=bool)
        arc, parent, sibling = self.split(usable)
        arc[:] = Arcs(n).column >= 0
        if self.nesting:
            parent[0, 1:], parent[1:, 1:] = True, ~np.eye(n, dtype=bool)
            sibling[:] = parent[:, :, None] & parent[:, None, :] & parent[None, :, :]
        return usable
