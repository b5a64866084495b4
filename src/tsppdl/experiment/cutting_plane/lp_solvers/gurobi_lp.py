"""This module solves LPs with Gurobi."""

import re
import time
from collections.abc import Sequence
from typing import Any
from weakref import WeakSet

import gurobipy
import numpy as np
from gurobipy import GRB

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.errors import SolverError
from tsppdl.experiment.cutting_plane.lp_solvers.lp import (
    FEASIBILITY_TOLERANCE,
    OPTIMALITY_TOLERANCE,
    InfeasibleLp,
)

METHODS = {"dual": GRB.METHOD_DUAL, "primal": GRB.METHOD_PRIMAL, "barrier": GRB.METHOD_BARRIER}

_WAY_OUT = "Set `solver: highs` in config.yaml, or pass --solver highs: HiGHS needs no licence."
# Gurobi gives a busy licence the same error code as a missing one, so only its words tell.
_BUSY = re.compile(r"use limit|too many sessions|another gurobi process|ac?quire a token", re.I)
_SIZE_LIMIT = 2000  # the most columns, and the most rows, on the licence that pip installs
_WAITS = (1, 2, 4, 8, 15, 30)  # seconds; all of them fit into a cluster job's spare time


class GurobiSolver:
    """This solver has its own Gurobi environment, so the caller's default one is untouched."""

    name = "gurobi"

    def __init__(self) -> None:
        self.libraries = {"gurobipy": ".".join(map(str, gurobipy.gurobi.version()))}
        self._environment = _licensed_environment()
        self._models: WeakSet[Any] = WeakSet()  # a long run makes many for its reference runs

    def new_model(self) -> Any:
        model = gurobipy.Model(env=self._environment)
        self._models.add(model)
        return model

    def require_licence_for(self, columns: int, rows: int) -> None:
        """Test the licence's size limit on an empty LP, as only a refused solve reveals it."""
        if max(columns, rows) <= _SIZE_LIMIT:
            return
        with gurobipy.Model(env=self._environment) as trial:
            trial.addMVar(_SIZE_LIMIT + 1)
            _optimise(trial, size=(columns, rows))

    def licence(self) -> str:
        """Return `evaluation` if the licence has a size limit, and otherwise `full`."""
        try:
            self.require_licence_for(_SIZE_LIMIT + 1, 0)
        except SolverError:
            return "evaluation"
        return "full"

    def wrap(self, model: Any, method: str) -> "GurobiLp":
        return GurobiLp(model, method)

    def with_zero_equations(self, count: int) -> "GurobiLp":
        model = self.new_model()
        for _ in range(count):
            model.addLConstr(gurobipy.LinExpr(), GRB.EQUAL, 0)
        return GurobiLp(model)

    def close(self) -> None:
        for holder in (*self._models, self._environment):  # each model keeps the token too
            holder.dispose()


def _licensed_environment() -> Any:
    waits = list(_WAITS)
    while True:
        try:
            return gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            if not (waits and _BUSY.search(str(error))):
                raise SolverError(f"{_licence_fault(str(error))} {_WAY_OUT}") from error
        time.sleep(waits.pop(0))


def _licence_fault(message: str) -> str:
    if _BUSY.search(message):
        return (
            f"the Gurobi licence is valid, but none of its tokens came free in {sum(_WAITS)} s "
            f"({message}). Run again later, or take fewer with `--resources gurobi_tokens=N`."
        )
    if "connect to token server" in message:
        return f"the Gurobi token server cannot be reached ({message})."
    state = "has expired" if "expired" in message.lower() else "is missing or unusable"
    return f"the Gurobi licence {state} ({message})."


def _optimise(model: Any, size: tuple[int, int] | None = None) -> None:
    """Solve the model. If it stands for a larger LP, `size` gives that LP's columns and rows."""
    try:
        model.optimize()
    except gurobipy.GurobiError as error:
        if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
            raise SolverError(f"Gurobi failed: {error}") from error
        columns, rows = size or (model.NumVars, model.NumConstrs)
        raise SolverError(
            f"an LP of {columns} columns and {rows} rows has outgrown the size-limited Gurobi "
            f"licence ({_SIZE_LIMIT} of each, about 25 requests). {_WAY_OUT}"
        ) from error


class GurobiLp:
    def __init__(self, model: Any, method: str = "dual") -> None:
        model.update()
        self.iterations = 0
        self._model, self._columns = model, model.getVars()
        self._parameters = model.Params
        self._parameters.Threads = 1
        self._parameters.Method = METHODS[method]
        self._parameters.FeasibilityTol = FEASIBILITY_TOLERANCE
        self._parameters.OptimalityTol = OPTIMALITY_TOLERANCE

    def solve(self, seconds: float) -> float:
        model = self._model
        self._parameters.TimeLimit = seconds
        _optimise(model)
        self.iterations += int(model.IterCount)
        if (status := model.Status) == GRB.OPTIMAL:
            return float(model.ObjVal)
        if status == GRB.TIME_LIMIT:
            raise TimeLimitReached
        if status == GRB.INTERRUPTED:
            raise KeyboardInterrupt
        if status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            raise InfeasibleLp
        raise SolverError(f"Gurobi ended an LP with status {status}")

    def values(self) -> Floats:
        return np.fromiter(self._model.getAttr("X"), float, len(self._columns))

    def duals(self) -> Sequence[float]:
        return list(self._model.getAttr("Pi"))

    def delete_rows(self, rows: list[int]) -> None:
        constraints = self._model.getConstrs()
        self._model.remove([constraints[row] for row in rows])

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        equations = self._model.getConstrs()
        column = gurobipy.Column(coefficients, [equations[row] for row in rows])
        self._columns.append(self._model.addVar(0, 0, cost, column=column))

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None:
        self._model.setAttr("UB", [self._columns[column] for column in columns], bounds)
