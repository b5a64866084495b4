"""The root LP in HiGHS, which holds only the rows and columns that matter at the moment."""

from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.errors import SolverError
from tsppdl.exact.formulation import Formulation, Row
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.lp.pricing import TOLERANCE, price_paths
from tsppdl.exact.standing import Standing

_PATIENCE = 2  # rounds for which a cut may be slack before it leaves


class Prices(NamedTuple):
    """Every tour on the living columns is worth at least `bound` plus the positive
    `reduced_costs` of its columns. That follows from any duals, optimal or not.
    """

    bound: float
    reduced_costs: Floats


class Master:
    """`alive` marks the columns that are not fixed to zero; only some of them are in the LP.

    The LP's rows are the slots' equations, then the degree equations, then the cuts.
    """

    def __init__(self, standing: Standing, formulation: Formulation, objective: Objective) -> None:
        self._standing, self._formulation, self._objective = standing, formulation, objective
        self.alive = objective.affordable.copy()
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 2)  # steepest edge
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(standing.must_stop))
        zeros = np.zeros(formulation.slots)
        self._highs.addRows(formulation.slots, zeros, zeros, 0, [], [], [])
        self._columns: Indices = np.empty(0, dtype=np.intp)
        self._rows: list[Row] = []
        self._idle = np.empty(0, dtype=np.intp)
        self._duals = np.empty(0)
        self._slack = np.empty(0, dtype=bool)
        self._add_rows(formulation.degree_equations(), equal=True)
        self._equations = len(self._rows)

    @property
    def cuts(self) -> list[Row]:
        return self._rows[self._equations :]

    def add_cuts(self, cuts: Sequence[Row]) -> None:
        self._add_rows(cuts, equal=False)

    def add_columns(self, wanted: Mask) -> int:
        """Returns how many of them are new."""
        formulation, new = self._formulation, wanted & self.alive
        new[self._columns] = False
        numbers = np.flatnonzero(new)
        count = len(numbers)
        if not count:
            return 0
        matrix = formulation.entries(self._rows, numbers).T
        owners, rows = np.nonzero(matrix)
        weights = np.concatenate([np.ones(count), -np.ones(count), matrix[owners, rows]])
        owners = np.concatenate([np.arange(count), np.arange(count), owners])
        rows = np.concatenate(
            [formulation.enters[numbers], formulation.leaves[numbers], formulation.slots + rows]
        )
        order = np.argsort(owners, kind="stable")
        order = order[rows[order] >= 0]
        starts = np.searchsorted(owners[order], np.arange(count)).astype(np.int32)
        # An upper bound keeps the basis dual feasible. One that never binds needs no dual.
        self._highs.addCols(
            count, self._objective.costs[numbers], np.zeros(count), np.full(count, 2.0),
            len(order), starts, rows[order].astype(np.int32), weights[order],
        )  # fmt: skip
        self._columns = np.append(self._columns, numbers)
        return count

    def optimise(self) -> tuple[Floats, Prices]:
        """The optimal point over all the living columns, which are brought in as needed."""
        while True:
            point = self._solve()
            prices, wanted = self._price()
            if self.add_columns(wanted):
                continue
            # Rounding can make a cycle within the LP look negative, and so hide the real ones.
            wanted = prices.reduced_costs < -TOLERANCE
            wanted[np.flatnonzero(wanted)[len(self._columns) :]] = False
            if not self.add_columns(wanted):
                return point, prices

    def drop_idle_cuts(self) -> None:
        self._idle = np.where(self._slack, self._idle + 1, 0)
        idle = self._idle > _PATIENCE
        if idle.any():
            places = self._formulation.slots + np.flatnonzero(idle)
            self._highs.deleteRows(len(places), places.astype(np.int32))
            self._rows = [row for row, gone in zip(self._rows, idle, strict=True) if not gone]
            self._idle = self._idle[~idle]

    def drop_columns(self, unwanted: Mask) -> None:
        """Take columns out of the LP, except for basic ones, whose loss would cost the basis."""
        gone = unwanted[self._columns]
        basic = self._highs.getBasicVariables()[1]
        gone[basic[basic >= 0]] = False
        if gone.any():
            self._highs.deleteCols(int(gone.sum()), np.flatnonzero(gone).astype(np.int32))
            self._columns = self._columns[~gone]

    def _solve(self) -> Floats:
        self._highs.run()
        self._standing.check()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            self._highs.run()
            self._standing.check()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"HiGHS could not solve the root LP: {status.name}")
        solution, slots = self._highs.getSolution(), self._formulation.slots
        sides = np.array([row.bound for row in self._rows])
        self._slack = np.array(solution.row_value[slots:]) > sides + 1e-6
        self._duals = np.array(solution.row_dual[slots:])
        self._duals[self._equations :] = np.maximum(self._duals[self._equations :], 0.0)
        values = np.maximum(solution.col_value, 0.0)
        return self._formulation.point_from(self._columns, values)

    def _price(self) -> tuple[Prices, Mask]:
        """Price all the living columns with the duals of the last solve."""
        formulation = self._formulation
        paid = np.zeros(formulation.size)
        for index in np.flatnonzero(self._duals):
            row = self._rows[index]
            paid[row.columns] += self._duals[index] * row.weights
        reduced = np.where(self.alive, self._objective.costs - formulation.fold(paid), np.inf)
        if formulation.nesting:
            reduced, wanted = price_paths(formulation, reduced)
        else:
            wanted = reduced < -TOLERANCE
        bound = self._duals @ [row.bound for row in self._rows] + np.minimum(reduced, 0.0).sum()
        return Prices(float(bound), reduced), wanted

    def _add_rows(self, rows: Sequence[Row], *, equal: bool) -> None:
        matrix = self._formulation.entries(rows, self._columns)
        owners, places = np.nonzero(matrix)
        sides = np.array([row.bound for row in rows])
        starts = np.searchsorted(owners, np.arange(len(rows))).astype(np.int32)
        self._highs.addRows(
            len(rows), sides, sides if equal else np.full(len(rows), np.inf),
            len(places), starts, places.astype(np.int32), matrix[owners, places],
        )  # fmt: skip
        self._rows.extend(rows)
        self._idle = np.append(self._idle, np.zeros(len(rows), np.intp))
