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
from pyomo.core import ConcreteModel, ConstraintList, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.version import version as pyomo_version

from tsppdl.clock import Clock
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.cut import Cut, Row
from tsppdl.cutting_plane.lp import load_solver
from tsppdl.instances.instance import Floats, Instance

LIBRARIES = {"pyomo": pyomo_version}


class _StartedGurobi(Gurobi):  # type: ignore[misc]
    def available(self) -> bool:
        """`load_solver` has taken the licence; Pyomo would test it by solving a spare model."""
        return True


_INTERFACES = {"gurobi": _StartedGurobi, "highs": Highs}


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
        self._interface.use_extensions = True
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

    def _constraint(self, row: Row) -> Any:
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
