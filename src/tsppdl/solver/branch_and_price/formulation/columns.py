"""This module represents the columns of the LP as arrays of steps.

A *block* runs from a pickup to its delivery. A *step* lies within a context. It comes `after` a
block, or after 0 at the context's start, and goes into a `block`, or into 0 at the context's end.
It drives the arc from `tail` to `head`. A step of the arc model has only those last two fields.

A column is a few steps at once. Most contexts hold two blocks or fewer, and a column that is the
whole walk of its context needs no rows to join its steps, which makes the LP many times smaller.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import compiled

MOST_STEPS = 7
"""A column has at most this many steps. A longer walk is made of columns of one step each."""

FIELDS = 5
TAIL, HEAD, CONTEXT, AFTER, BLOCK = range(FIELDS)

Columns = NDArray[np.int16]
"""The axes are column, position and field. Beyond a column's last step, all fields are zero."""

Fingerprints = NDArray[np.uint64]

_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)  # spreads the bits of a multiplicative hash


class Steps(NamedTuple):
    """This holds some steps, with one array for each field."""

    tail: Indices
    head: Indices
    context: Indices
    after: Indices
    block: Indices

    @classmethod
    def of(cls, columns: Columns) -> "Steps":
        return cls(*np.moveaxis(columns.astype(np.intp), -1, 0))


class WalkSteps(NamedTuple):
    """This lists steps of the nesting model, column after column. Position 0 begins a column."""

    position: Indices
    context: Indices
    after: Indices
    block: Indices

    @classmethod
    def from_rows(cls, rows: list[tuple[int, int, int, int]]) -> "WalkSteps":
        return cls(*np.array(rows, np.intp).reshape(-1, len(cls._fields)).T)


def nesting_columns(n: int, steps: WalkSteps) -> Columns:
    top = steps.context % (n + 1)
    context_end = np.where(top > 0, n + top, 2 * n + 1)
    tail = np.where(steps.after > 0, n + steps.after, top)
    head = np.where(steps.block > 0, steps.block, context_end)
    is_first = steps.position == 0
    column = np.cumsum(is_first) - 1
    columns = np.zeros((np.count_nonzero(is_first), MOST_STEPS, FIELDS), np.int16)
    fields = Steps(tail, head, steps.context, steps.after, steps.block)
    columns[column, steps.position] = np.stack(fields, axis=1)
    return columns


def arc_columns(arcs: Mask) -> Columns:
    columns = np.zeros((np.count_nonzero(arcs), 1, FIELDS), np.int16)
    columns[:, 0, TAIL], columns[:, 0, HEAD] = np.nonzero(arcs)
    return columns


def holds_step(columns: Columns) -> Mask:
    """Return whether each position of each column holds a step. No arc enters vertex 0."""
    return np.asarray(columns[..., HEAD] > 0)


def context_of(columns: Columns) -> NDArray[np.int16]:
    return columns[:, 0, CONTEXT]


def starts_its_context(columns: Columns) -> Mask:
    return np.asarray((holds_step(columns) & (columns[..., AFTER] == 0)).any(axis=1))


def is_single_step(columns: Columns) -> Mask:
    """Return whether each column is one step of a longer walk, and so needs flow conservation."""
    first_step = columns[:, 0]
    touches_block = (first_step[:, AFTER] > 0) | (first_step[:, BLOCK] > 0)
    has_later_step = columns[:, 1:, HEAD].any(axis=1)
    return np.asarray(touches_block & ~has_later_step)


@compiled
def permitted(columns: Columns, arcs: Mask, parents: Mask) -> Mask:
    """Return whether each column uses only these arcs and these pairs (parent, request)."""
    keeps = np.empty(len(columns), np.bool_)
    for column in range(len(columns)):
        keeps[column] = True
        for position in range(columns.shape[1]):
            tail, head, context, _, block = columns[column, position]
            if not head:
                break
            if not arcs[tail, head] or (block and not parents[context % len(parents), block]):
                keeps[column] = False
    return keeps


def fingerprints(columns: Columns) -> Fingerprints:
    """Hash each column by its steps. A collision could only cost the LP a column."""
    tail = columns[..., TAIL].astype(np.uint64)
    head = columns[..., HEAD].astype(np.uint64)
    context = columns[..., CONTEXT].astype(np.uint64)
    hashes = (context << 32 | tail << 16 | head) * _GOLDEN_RATIO
    return np.asarray(((hashes ^ hashes >> 29) ** 2).sum(axis=1))
