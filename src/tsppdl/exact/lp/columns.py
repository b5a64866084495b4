"""The LP's columns, and points over them.

A *block* runs from a pickup to its delivery. A *step* lies within a context: `after` a block, or 0
for the context's start, into a `block`, or 0 for the context's end. It drives from `tail` to
`head`. A step of the arc model has only those last two.

A column is a few steps at once. Most contexts hold two blocks or fewer, and a column that is the
whole walk of its context needs no rows to join its steps, which makes the LP many times smaller.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.cuts.arcs import Point

MOST_STEPS = 7
"""Of one column. A longer walk is made of columns of one step each."""

Columns = NDArray[np.int16]
"""By column and place, the five fields of a step. The places beyond its last step are all zero."""


class Steps(NamedTuple):
    tail: Indices
    head: Indices
    context: Indices
    after: Indices
    block: Indices

    @classmethod
    def of(cls, columns: Columns) -> "Steps":
        return cls(*np.moveaxis(columns.astype(np.intp), -1, 0))


def nesting_columns(n: int, steps: Indices) -> Columns:
    """Each row of `steps` is a place in its column, a context, `after` and `block`."""
    place, context, after, block = steps.T
    k, column = context % (n + 1), np.cumsum(place == 0) - 1
    tail = np.where(after > 0, n + after, k)
    head = np.where(block > 0, block, np.where(k > 0, n + k, 2 * n + 1))
    columns = np.zeros((np.count_nonzero(place == 0), MOST_STEPS, 5), np.int16)
    columns[column, place] = np.stack([tail, head, context, after, block], axis=1)
    return columns


@compiled
def permitted(columns: Columns, arcs: Mask, parents: Mask) -> Mask:
    """Whether each column keeps to these arcs, and to these pairs of a parent and a request."""
    keeps = np.empty(len(columns), np.bool_)
    for column in range(len(columns)):
        keeps[column] = True
        for place in range(columns.shape[1]):
            tail, head, context, _, block = columns[column, place]
            if not head:
                break
            if not arcs[tail, head] or (block and not parents[context % len(parents), block]):
                keeps[column] = False
    return keeps


def needs_slots(columns: Columns) -> Mask:
    """Whether each is one step of a longer walk."""
    return np.asarray(~columns[:, 1:, 1].any(axis=1) & columns[:, 0, 3:].any(axis=1))


def fingerprints(columns: Columns) -> NDArray[np.uint64]:
    """Equal for columns with the same steps. A chance match could only cost the LP a column."""
    tail, head, context = np.moveaxis(columns[..., :3].astype(np.uint64), -1, 0)
    words = (context << 32 | tail << 16 | head) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray(((words ^ words >> 29) ** 2).sum(axis=1))


class Support:
    """A solution of the LP: the columns that are not zero, and their values."""

    def __init__(self, n: int, columns: Columns, values: Floats) -> None:
        self.n, self.columns, self.values = n, columns, values

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(self.columns[self.columns[..., 1] > 0])

    @cached_property
    def flows(self) -> Floats:
        """The value of each of `steps`."""
        return self.values[np.nonzero(self.columns[..., 1])[0]]

    @cached_property
    def arcs(self) -> Point:
        size = 2 * self.n + 2
        return Point(_square_of_sums(self.steps.tail * size + self.steps.head, self.flows, size))

    @cached_property
    def parents(self) -> Floats:
        """By k and a: how far a is loaded directly on k. All zero in the arc model."""
        size, (_, _, context, _, block) = self.n + 1, self.steps
        return _square_of_sums(context % size * size + block, self.flows * (block > 0), size)

    @cached_property
    def is_integer(self) -> bool:
        return bool(self.arcs.x[:-1].max(axis=1).min() > 1 - 1e-6)


def _square_of_sums(places: Indices, values: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(places, values, size * size), float).reshape(size, size)
