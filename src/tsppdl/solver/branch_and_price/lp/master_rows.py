"""This module tracks the restricted master's equations and cuts, and their rows in the LP."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.models.model import NO_EQUATION, Model

NO_ROW = -1

# A local cut is enforced only while the LP is at a node below its branch.
_CUT_STATUS = np.dtype([("age", np.intp), ("is_enforced", bool)])


class MasterCuts:
    """This lists cuts, each with its `age`: the rounds of separation since it last had a dual."""

    def __init__(self, cuts: list[CutRow], status: np.ndarray, contexts: Contexts) -> None:
        self._cuts = cuts
        self._status = status
        self._contexts = contexts
        self.age: Indices = status["age"]
        self.is_enforced: Mask = status["is_enforced"]

    def __len__(self) -> int:
        return len(self._cuts)

    def __iter__(self) -> Iterator[CutRow]:
        return iter(self._cuts)

    @cached_property
    def matrix(self) -> CutMatrix:
        return CutMatrix(self._cuts, self._contexts)

    def where(self, is_wanted: Mask) -> list[CutRow]:
        return list(compress(self._cuts, is_wanted.tolist()))

    def lacking(self, cuts: Sequence[CutRow]) -> list[CutRow]:
        """Return the distinct cuts among these that are not in the list."""
        held = {cut.key for cut in self._cuts} if cuts else set()
        return list({cut.key: cut for cut in cuts if cut.key not in held}.values())

    def is_among(self, cuts: Sequence[CutRow]) -> Mask:
        keys = {cut.key for cut in cuts}
        return np.array([cut.key in keys for cut in self._cuts], bool)

    def extended(self, cuts: list[CutRow]) -> "MasterCuts":
        status = np.zeros(len(self) + len(cuts), _CUT_STATUS)
        status["is_enforced"] = True
        status[: len(self)] = self._status
        return MasterCuts(self._cuts + cuts, status, self._contexts)

    def selected(self, is_kept: Mask) -> "MasterCuts":
        return MasterCuts(self.where(is_kept), self._status[is_kept], self._contexts)


class MasterRows:
    """Equations and cuts share the LP's rows, in the order in which they came.

    Attributes:
        equation_in_row: The equation in each row, or NO_EQUATION for a cut.
        row_of_equation: The row of each equation; NO_ROW if it is absent, and for NO_EQUATION.
        cut_rows: The row of each of `cuts`.
    """

    def __init__(self, model: Model) -> None:
        self.cuts = MasterCuts([], np.empty(0, _CUT_STATUS), model.contexts)
        self.row_of_equation = np.full(model.equation_count + 1, NO_ROW)
        self.equation_in_row = np.empty(0, np.intp)
        self.cut_rows = np.empty(0, np.intp)

    def add_equations(self, equations: Indices) -> None:
        self._renumber(np.append(self.equation_in_row, equations))

    def add_cuts(self, cuts: list[CutRow]) -> None:
        self.cuts = self.cuts.extended(cuts)
        self._renumber(np.append(self.equation_in_row, np.full(len(cuts), NO_EQUATION)))

    def delete(self, is_deleted: Mask) -> None:
        """Delete the rows that the mask marks."""
        self.cuts = self.cuts.selected(~is_deleted[self.cut_rows])
        self._renumber(self.equation_in_row[~is_deleted])

    def _renumber(self, equation_in_row: Indices) -> None:
        self.row_of_equation[self.equation_in_row] = NO_ROW
        self.row_of_equation[equation_in_row] = np.arange(len(equation_in_row))
        self.row_of_equation[NO_EQUATION] = NO_ROW
        self.equation_in_row = equation_in_row
        self.cut_rows = np.flatnonzero(equation_in_row == NO_EQUATION)
