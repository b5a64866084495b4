"""This module solves LPs with HiGHS."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.errors import SolverError
from tsppdl.experiment.cutting_plane.lp_solvers.lp import (
    FEASIBILITY_TOLERANCE,
    OPTIMALITY_TOLERANCE,
    InfeasibleLp,
)

_Status = highspy.HighsModelStatus
_ANY_THREADS = 0
METHOD_OPTIONS: dict[str, dict[str, Any]] = {
    "dual": {"solver": "simplex", "simplex_strategy": 1},
    "primal": {"solver": "simplex", "simplex_strategy": 4},
    "barrier": {"solver": "ipm", "run_crossover": "on"},
}
# Under either name, it resets the scheduler of the calling thread alone.
_reset_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or (
    highspy.Highs.resetGlobalScheduler
)


@contextmanager
def thread_option() -> Iterator[int]:
    """Yield a value of `threads` for one run that leaves the caller's use of HiGHS as it was.

    The first run in a thread gives that thread a scheduler, and any later run there fails if it
    asks for another number of threads. So a run borrows the caller's scheduler if there is one,
    and otherwise removes its own. The dual simplex method uses one thread in either case.
    """
    if _has_scheduler():
        yield _ANY_THREADS
        return
    try:
        yield 1
    finally:
        _reset_scheduler(True)


def _has_scheduler() -> bool:
    if hasattr(highspy.Highs, "getThreadSchedulerNumThreads"):
        return bool(highspy.Highs.getThreadSchedulerNumThreads() > 0)
    # An older highspy cannot be asked, but it shows a scheduler of several threads by failing.
    trial = _silent_model()
    trial.setOptionValue("threads", 1)
    return bool(trial.run() == highspy.HighsStatus.kError)


def _silent_model() -> Any:
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    return model


class HighsSolver:
    name = "highs"

    def __init__(self) -> None:
        self.libraries = {"highspy": highspy.Highs().version()}

    def new_model(self) -> Any:
        return _silent_model()

    def require_licence_for(self, columns: int, rows: int) -> None:
        """Do nothing, since HiGHS solves LPs of any size."""

    def licence(self) -> None:
        """Return None, since HiGHS needs no licence."""

    def wrap(self, model: Any, method: str) -> "HighsLp":
        return HighsLp(model, method)

    def with_zero_equations(self, count: int) -> "HighsLp":
        model = self.new_model()
        lp = HighsLp(model)
        for _ in range(count):
            model.addRow(0, 0, 0, [], [])
        return lp

    def close(self) -> None:
        """Do nothing, since HiGHS has no licence to release."""


class HighsLp:
    def __init__(self, model: Any, method: str = "dual") -> None:
        self._model, self.iterations = model, 0
        for option, value in METHOD_OPTIONS[method].items():
            model.setOptionValue(option, value)
        model.setOptionValue("presolve", "off")  # it finds nothing here, and ignores the clock
        model.setOptionValue("primal_feasibility_tolerance", FEASIBILITY_TOLERANCE)
        model.setOptionValue("dual_feasibility_tolerance", OPTIMALITY_TOLERANCE)
        self._solution: Any = None

    def solve(self, seconds: float) -> float:
        model = self._model
        model.setOptionValue("time_limit", model.getRunTime() + seconds)  # its clock never resets
        self._solution = None
        with thread_option() as threads:
            model.setOptionValue("threads", threads)
            model.run()
        self.iterations += max(0, model.getInfoValue("simplex_iteration_count")[1])
        if (status := model.getModelStatus()) == _Status.kOptimal:
            return float(model.getObjectiveValue())
        if status == _Status.kTimeLimit:
            raise TimeLimitReached
        if status == _Status.kInfeasible:
            raise InfeasibleLp
        raise SolverError(f"HiGHS ended an LP with: {model.modelStatusToString(status)}")

    def values(self) -> Floats:
        return np.array(self._latest_solution().col_value)

    def duals(self) -> Sequence[float]:
        return list(self._latest_solution().row_dual)

    def delete_rows(self, rows: list[int]) -> None:
        self._model.deleteRows(len(rows), np.array(rows, np.int32))

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        self._model.addCol(cost, 0, 0, len(rows), rows, coefficients)

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None:
        self._model.changeColsBounds(len(columns), columns, [0.0] * len(columns), bounds)

    def _latest_solution(self) -> Any:
        self._solution = self._solution or self._model.getSolution()
        return self._solution
