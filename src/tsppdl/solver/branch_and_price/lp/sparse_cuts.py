"""The cuts in the form that the LP holds, which has fewer entries.

A connectivity cut has an entry for nearly every column that loads one of its requests, and with
load levels those are many. Taking the requests' loading equations off the cut cancels them, much
as a subtour inequality can count the arcs within a set and not those that enter it.
"""

from tsppdl.base.arrays import Floats
from tsppdl.solver.branch_and_price.formulation.columns import BLOCK, Columns
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix, Weights


class SparseCuts:
    """The LP has the same solutions with these rows as with those of `matrix`."""

    def __init__(self, matrix: CutMatrix) -> None:
        self._matrix = matrix
        self._is_taken_off = matrix.whole_targets()  # by request and cut
        self._differs = bool(self._is_taken_off.any())
        self.rhs = matrix.rhs - self._is_taken_off.sum(axis=0)

    def weights(self, columns: Columns) -> Weights:
        weights = self._matrix.weights(columns)
        if self._differs:
            for blocks in columns[..., BLOCK].T:
                weights -= self._is_taken_off[blocks]
        return weights

    def restore_loading_duals(self, equation_duals: Floats, cut_duals: Floats) -> None:
        """Change the LP's duals into those that go with the cuts as they are defined."""
        if self._differs:
            taken_off = (self._is_taken_off[1:] * cut_duals).sum(axis=1)
            equation_duals[: len(taken_off)] -= taken_off
