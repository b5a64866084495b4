"""Gurobi as the LP solver."""

import io
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.errors import SolverError
from tsppdl.cutting_plane.solvers.lp import FEASIBILITY_TOLERANCE, OPTIMALITY_TOLERANCE

LIBRARIES = {"gurobipy": ".".join(map(str, gurobipy.gurobi.version()))}

_WAY_OUT = "Set `solver: highs` in config.yaml, or pass --solver highs: HiGHS needs no licence."


def start() -> None:
    try:
        with redirect_stdout(io.StringIO()):  # the licence banner
            gurobipy.setParam("OutputFlag", 0)
    except gurobipy.GurobiError as error:
        state = "has expired" if "expired" in str(error).lower() else "is missing or unusable"
        raise SolverError(f"the Gurobi licence {state} ({error}). {_WAY_OUT}") from error


class GurobiLp:
    def __init__(self, model: Any) -> None:
        model.update()
        self._model, self._columns = model, model.getVars()
        self._parameters = model.Params
        self._parameters.Threads = 1
        self._parameters.Method = GRB.METHOD_DUAL
        self._parameters.FeasibilityTol = FEASIBILITY_TOLERANCE
        self._parameters.OptimalityTol = OPTIMALITY_TOLERANCE

    def solve(self, seconds: float) -> float:
        model = self._model
        self._parameters.TimeLimit = seconds
        try:
            model.optimize()
        except gurobipy.GurobiError as error:
            if error.errno != GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise SolverError(f"Gurobi failed: {error}") from error
            raise SolverError(
                f"an LP of {model.NumVars} columns and {model.NumConstrs} rows has outgrown the "
                f"size-limited Gurobi licence (2000 of each, about 25 requests). {_WAY_OUT}"
            ) from error
        if (status := model.Status) == GRB.OPTIMAL:
            return float(model.ObjVal)
        if status == GRB.TIME_LIMIT:
            raise TimeLimitReached
        if status == GRB.INTERRUPTED:
            raise KeyboardInterrupt
        if status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
            raise SolverError("the LP is infeasible, so some cut is not valid")
        raise SolverError(f"Gurobi ended an LP with status {status}")

    def values(self) -> Floats:
        return np.fromiter(self._model.getAttr("X"), float, len(self._columns))

    def duals(self) -> Sequence[float]:
        return list(self._model.getAttr("Pi"))

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        equations = self._model.getConstrs()
        column = gurobipy.Column(coefficients, [equations[row] for row in rows])
        self._columns.append(self._model.addVar(0, 0, cost, column=column))

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None:
        self._model.setAttr("UB", [self._columns[column] for column in columns], bounds)


wrap = GurobiLp


def with_zero_equations(count: int) -> GurobiLp:
    model = gurobipy.Model()
    for _ in range(count):
        model.addLConstr(gurobipy.LinExpr(), GRB.EQUAL, 0)
    return GurobiLp(model)
