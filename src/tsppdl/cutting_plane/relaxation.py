"""The LP relaxation as a Pyomo model. Every variable and row is declared in Pyomo."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.version import version as pyomo_version

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.cut import ArcRow, Cut
from tsppdl.cutting_plane.solvers.lp import LpSolver
from tsppdl.cutting_plane.solvers.pyomo_link import link
from tsppdl.problem.instance import Instance

LIBRARIES = {"pyomo": pyomo_version}


class Solution(NamedTuple):
    """`duals` has the out-degree rows, the in-degree rows, then the cuts in the order added."""

    bound: float
    point: Point
    duals: Floats
    nonzeros: int
    simplex_iterations: int | None


class Relaxation:
    """Minimise the cost over the degree equations, 0 <= x <= 1, and the cuts added so far."""

    def __init__(self, instance: Instance, arcs: Arcs, solver: LpSolver, clock: Clock) -> None:
        self._arcs, self._clock = arcs, clock
        self._nonzeros = 2 * len(arcs)
        costs = instance.cost[arcs.tails, arcs.heads]
        costs[barred := np.isinf(costs)] = 0
        self._scale = _cost_scale(costs)

        model = ConcreteModel()
        model.x = Var(range(len(arcs)), bounds=(0, 1))
        self._x = list(model.x.values())
        for column in np.flatnonzero(barred).tolist():
            self._x[column].setub(0)
        model.length = Objective(expr=self._sum(range(len(arcs)), costs * self._scale))
        self._rows = model.rows = ConstraintList()
        clock.check()
        self._link = link(model, solver)
        for columns in (*arcs.column[:-1], *arcs.column.T[1:]):
            clock.check()
            degree = self._sum(columns[columns >= 0].tolist())
            self._link.add([self._rows.add(degree == 1)])

    def add(self, cuts: Sequence[Cut]) -> None:
        self._link.add([self._constraint(cut.row(self._arcs)) for cut in cuts])

    def solve(self) -> Solution:
        self._clock.check()
        value, x, duals = self._link.solve(self._clock.remaining)
        point, scale = self._arcs.point(x), self._scale
        return Solution(value / scale, point, duals / scale, self._nonzeros, self._link.iterations)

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
