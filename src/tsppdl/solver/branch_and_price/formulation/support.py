"""This module presents a primal solution of the LP to separation and branching."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.cuts.arcs import Point
from tsppdl.solver.branch_and_price.formulation.columns import Columns, Steps, holds_step

_INTEGRALITY_TOLERANCE = 1e-6


class LoadingSteps(NamedTuple):
    """This lists the steps that go into a block, with their flows."""

    context: Indices
    after: Indices
    block: Indices
    flow: Floats


class Support:
    """The support holds the columns that are not zero in a solution, and their values."""

    def __init__(self, n: int, columns: Columns, values: Floats) -> None:
        self.n = n
        self.columns = columns
        self.values = values

    @cached_property
    def steps(self) -> Steps:
        return Steps.of(self.columns[holds_step(self.columns)])

    @cached_property
    def flows(self) -> Floats:
        """The value of each of `steps`."""
        column, _ = np.nonzero(holds_step(self.columns))
        return self.values[column]

    @cached_property
    def loading(self) -> LoadingSteps:
        steps = self.steps
        loads = steps.block > 0
        return LoadingSteps(
            steps.context[loads], steps.after[loads], steps.block[loads], self.flows[loads]
        )

    @cached_property
    def arcs(self) -> Point:
        steps = self.steps
        return Point(_summed(steps.tail, steps.head, self.flows, 2 * self.n + 2))

    @cached_property
    def parents(self) -> Floats:
        """The extent to which a is loaded directly on k, at [k, a]. It is zero in the arc model."""
        loading = self.loading
        size = self.n + 1
        return _summed(loading.context % size, loading.block, loading.flow, size)

    def exits(self, sets: Mask) -> Floats:
        """Return the flow out of each set of vertices, which is a row of `sets`."""
        is_exit = sets[:, self.steps.tail] & ~sets[:, self.steps.head]
        return np.asarray(np.einsum("ij,j", is_exit, self.flows))  # `@` would start BLAS's threads

    @cached_property
    def is_integer(self) -> bool:
        largest_out = self.arcs.x[:-1].max(axis=1)
        return bool(largest_out.min() > 1 - _INTEGRALITY_TOLERANCE)


def _summed(rows: Indices, columns: Indices, values: Floats, size: int) -> Floats:
    sums = np.bincount(rows * size + columns, values, size * size)
    return np.asarray(sums, float).reshape(size, size)
