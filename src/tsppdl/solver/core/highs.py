"""This module wraps HiGHS for the exact searches, and is their only one that imports it.

HiGHS fixes its number of threads for whichever thread first runs it. So the search runs it only in
threads of its own, and a program that calls `solve` can go on using HiGHS as it likes.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.errors import SolverError
from tsppdl.solver.core.stop_signal import StopSignal

DEVEX = 1
STEEPEST_EDGE = 2
"""These are the values of HiGHS's option for the rule that chooses the leaving row."""

_DUAL = 1  # the values of HiGHS's option `simplex_strategy`
_PRIMAL = 4
# Rough times of one iteration on one core, and what starting a solve takes in iterations.
_SECONDS_PER_ITERATION = 1e-5
_SECONDS_PER_ROW = 2e-8
_SECONDS_PER_ENTRY = 4.5e-10
_START_UP = 15

_Status = highspy.HighsModelStatus
_BY_IS_BASIC = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)


class Compressed(NamedTuple):
    """This holds sparse rows or columns. The entries of each begin at its place in `starts`."""

    starts: NDArray[np.int32]
    indices: NDArray[np.int32]
    values: Floats

    @classmethod
    def of(cls, values: NDArray[Any], indices: Indices | None = None) -> "Compressed":
        """Compress each row of `values`. An entry's index is its place, or is in `indices`."""
        line, place = np.nonzero(values)
        starts = np.searchsorted(line, np.arange(len(values)))
        index = place if indices is None else indices[line, place]
        return cls(starts.astype(np.int32), index.astype(np.int32), values[line, place])


class BasisStatus(NamedTuple):
    column_is_basic: Mask
    row_is_basic: Mask


class SimplexSolution(NamedTuple):
    values: Floats
    duals: Floats


class Simplex:
    """This minimises an LP over nonnegative columns. Each solve starts from the last basis."""

    def __init__(self, stop: StopSignal, **options: float) -> None:
        self._stop = stop
        self._highs = highspy.Highs()
        # Presolve would cost each solve its basis.
        self._set_options(output_flag=False, threads=1, presolve="off", **options)
        self.solve_count = 0
        self.work = 0.0
        """This estimates the seconds spent in HiGHS, from the iterations and the LP's size."""
        stop.subscribe(self)

    def interrupt(self) -> None:
        """Interrupt HiGHS by a callback, which is set this late because it slows each iteration."""
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt())

    def add_columns(self, costs: Floats, upper: Floats, entries: Compressed | None = None) -> None:
        count = len(costs)
        entries = entries or Compressed.of(np.empty((count, 0)))
        self._highs.addCols(count, costs, np.zeros(count), upper, len(entries.values), *entries)

    def add_rows(self, lower: Floats, upper: Floats, entries: Compressed) -> None:
        self._highs.addRows(len(lower), lower, upper, len(entries.values), *entries)

    def add_row(self, lower: float, columns: ArrayLike, coefficients: Floats) -> None:
        self._highs.addRow(lower, math.inf, len(coefficients), columns, coefficients)

    def delete_columns(self, columns: Indices) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_upper_bounds(self, columns: Indices, upper: Floats) -> None:
        count = len(columns)
        self._highs.changeColsBounds(count, columns.astype(np.int32), np.zeros(count), upper)

    def set_lower_side(self, row: int, lower: float) -> None:
        self._highs.changeRowBounds(row, lower, math.inf)

    def allow_perturbation(self, is_allowed: bool) -> None:
        """Set whether the dual simplex method may perturb the costs to break ties."""
        self._set_options(dual_simplex_cost_perturbation_multiplier=float(is_allowed))

    def run(self, *, primal: bool = False) -> bool:
        """Run the dual or the primal simplex method, and return whether it reached an optimum."""
        self.solve_count += 1
        self._set_options(simplex_strategy=_PRIMAL if primal else _DUAL)
        while True:
            self._stop.check()
            self._set_options(time_limit=self._highs.getRunTime() + self._stop.clock.remaining)
            self._highs.run()
            self._count_work()
            status = self._highs.getModelStatus()
            if status not in (_Status.kTimeLimit, _Status.kInterrupt):
                return bool(status == _Status.kOptimal)

    def solve(self, *, primal: bool = False) -> None:
        """Solve the LP, and start again from no basis if the first attempt fails.

        An optimum that HiGHS cannot confirm is accepted, since pricing computes every bound anew.
        """
        if self.run(primal=primal):
            return
        self._highs.clearSolver()
        self.run()
        status = self._highs.getModelStatus()
        if status not in (_Status.kOptimal, _Status.kUnknown):
            raise SolverError(f"HiGHS could not solve an LP: {status.name}")

    @property
    def value(self) -> float:
        return float(self._highs.getObjectiveValue())

    def solution(self) -> SimplexSolution:
        solution = self._highs.getSolution()
        return SimplexSolution(np.array(solution.col_value), np.array(solution.row_dual))

    def reduced_costs(self) -> Floats:
        return np.array(self._highs.getSolution().col_dual)

    def basis(self) -> BasisStatus:
        _, basic = self._highs.getBasicVariables()  # row r is listed as -1 - r
        status = BasisStatus(np.zeros(self._highs.getNumCol(), bool), np.zeros(len(basic), bool))
        status.column_is_basic[basic[basic >= 0]] = True
        status.row_is_basic[-1 - basic[basic < 0]] = True
        return status

    def set_basis(self, status: BasisStatus) -> None:
        """Start from this basis, unless its number of basic variables differs from that of rows."""
        if status.column_is_basic.sum() + status.row_is_basic.sum() != len(status.row_is_basic):
            return
        self._pass_basis(status, may_be_deficient=False)

    def complete_basis(self, status: BasisStatus) -> None:
        """Start from these basic rows and columns, with as many more rows as a basis needs."""
        self._pass_basis(status, may_be_deficient=True)

    def _pass_basis(self, status: BasisStatus, *, may_be_deficient: bool) -> None:
        basis = highspy.HighsBasis()
        basis.col_status = _BY_IS_BASIC[status.column_is_basic.view(np.int8)].tolist()
        basis.row_status = _BY_IS_BASIC[status.row_is_basic.view(np.int8)].tolist()
        basis.valid = True
        basis.alien = may_be_deficient
        self._highs.setBasis(basis)

    @contextmanager
    def probing(self, iterations: int, cutoff: float) -> Iterator[Callable[[], float]]:
        """Yield a function that probes the LP, as changed by then, always from the present basis.

        A probe returns the value that the dual simplex method reaches in so many iterations. It
        stops sooner if it passes `cutoff`.
        """
        basis = self._highs.getBasis()

        def probe() -> float:
            self.run()
            value = self.value
            self._highs.setBasis(basis)
            return value

        self._set_options(simplex_iteration_limit=iterations, objective_bound=cutoff)
        yield probe
        self._set_options(simplex_iteration_limit=highspy.kHighsIInf, objective_bound=math.inf)

    def _count_work(self) -> None:
        _, iterations = self._highs.getInfoValue("simplex_iteration_count")
        rows = _SECONDS_PER_ROW * self._highs.getNumRow()
        entries = _SECONDS_PER_ENTRY * self._highs.getNumNz()
        self.work += (max(0, iterations) + _START_UP) * (_SECONDS_PER_ITERATION + rows + entries)

    def _set_options(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)


def solver_libraries() -> dict[str, str]:
    """Return the versions of the libraries that the log of an exact search names."""
    highs = str(highspy.Highs().version())
    return {"highspy": highs, "numba": numba.__version__, "numpy": np.__version__}
