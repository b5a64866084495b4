"""The LP relaxation as a Pyomo model. No other module knows Pyomo.

Every variable and row is declared in Pyomo and reaches the solver through a persistent interface.
Only the solve goes round it: Pyomo's own would rescan the model and load every value back into
it after each LP, which takes several times as long as the LP.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.contrib.appsi.solvers import Gurobi, Highs
from pyomo.contrib.appsi.solvers.gurobi import gurobipy  # imported on first use
from pyomo.core import ConcreteModel, ConstraintList, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.version import version as pyomo_version

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.cut import ArcRow, Cut
from tsppdl.cutting_plane.solvers.lp import load_solver
from tsppdl.problem.instance import Instance

LIBRARIES = {"pyomo": pyomo_version}


class _AppendOnlyGurobi(Gurobi):  # type: ignore[misc]
    """Pyomo's persistent interface for a model whose flat linear rows are only ever added to.

    The general one walks each row twice, to be able to change or remove it later, and tests the
    licence by solving a spare model. In a run of this size that costs about as much as the LPs.
    """

    def available(self) -> bool:
        return True  # `load_solver` has taken the licence

    def add_variables(self, variables: list[Any]) -> None:
        lower, upper = zip(*(variable.bounds for variable in variables), strict=True)
        columns = self._solver_model.addMVar(len(variables), lower, upper).tolist()
        self._pyomo_var_to_solver_var_map.update(zip(map(id, variables), columns, strict=True))

    def set_objective(self, objective: Any) -> None:
        self._objective = objective
        self._solver_model.setObjective(self._translated(objective.expr), int(objective.sense))

    def add_constraints(self, constraints: list[Any]) -> None:
        for constraint in constraints:
            body, rhs = constraint.expr.args
            sense = "=" if constraint.equality else "<"
            self._solver_model.addLConstr(self._translated(body), sense, rhs)

    def _translated(self, body: Any) -> Any:
        column = self._pyomo_var_to_solver_var_map
        try:
            return gurobipy.LinExpr([1.0] * body.nargs(), [column[id(x)] for x in body.args])
        except KeyError:  # not a plain sum of variables
            return gurobipy.LinExpr(body.linear_coefs, [column[id(x)] for x in body.linear_vars])


_INTERFACES = {"gurobi": _AppendOnlyGurobi, "highs": Highs}


class Solution(NamedTuple):
    """`duals` has the out-degree rows, the in-degree rows, then the cuts in the order added."""

    bound: float
    point: Point
    duals: Floats
    nonzeros: int


class Relaxation:
    """Minimise the cost over the degree equations, 0 <= x <= 1, and the cuts added so far."""

    def __init__(self, instance: Instance, arcs: Arcs, solver: str, clock: Clock) -> None:
        self._arcs, self._clock = arcs, clock
        self._nonzeros = 2 * len(arcs)
        costs = instance.cost[arcs.tails, arcs.heads]
        self._scale = _cost_scale(costs)

        model = ConcreteModel()
        model.x = Var(range(len(arcs)), bounds=(0, 1))
        self._x = list(model.x.values())
        model.length = Objective(expr=self._sum(range(len(arcs)), costs * self._scale))
        self._rows = model.rows = ConstraintList()
        clock.check()
        self._interface = _INTERFACES[solver](only_child_vars=True)  # keeps the columns in order
        self._interface.set_instance(model)
        self._lp = load_solver(solver).wrap(self._interface._solver_model)
        for columns in (*arcs.column[:-1], *arcs.column.T[1:]):
            clock.check()
            degree = self._sum(columns[columns >= 0].tolist())
            self._interface.add_constraints([self._rows.add(degree == 1)])

    def add(self, cuts: Sequence[Cut]) -> None:
        self._interface.add_constraints([self._constraint(cut.row(self._arcs)) for cut in cuts])

    def solve(self) -> Solution:
        self._clock.check()
        bound = self._lp.solve(self._clock.remaining) / self._scale
        point = self._arcs.point(self._lp.values())
        return Solution(bound, point, np.array(self._lp.duals()) / self._scale, self._nonzeros)

    def _constraint(self, row: ArcRow) -> Any:
        self._clock.check()
        self._nonzeros += len(row.columns)
        return self._rows.add(self._sum(row.columns.tolist(), row.coefficients) <= row.rhs)

    def _sum(self, columns: Sequence[int], coefficients: Floats | None = None) -> Any:
        terms = [self._x[column] for column in columns]
        if coefficients is not None:
            for place in np.flatnonzero(coefficients != 1).tolist():
                terms[place] = MonomialTermExpression((coefficients.item(place), terms[place]))
        return LinearExpression(terms)


def _cost_scale(costs: Floats) -> float:
    """A power of two that lifts small costs well above the solvers' absolute tolerances."""
    magnitudes = np.sort(np.abs(costs[costs != 0]))
    if not len(magnitudes):
        return 1.0
    lift = min(100 / magnitudes[len(magnitudes) // 2], 1e9 / magnitudes[-1])
    return 2.0 ** max(0, math.floor(math.log2(lift)))
