"""This module builds the LP relaxation, and declares every variable and row in Pyomo."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, Objective, Var
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.version import version as pyomo_version

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.cut import MIN_VIOLATION, Addable, ArcRow
from tsppdl.experiment.cutting_plane.lp_solvers.lp import InfeasibleLp, LpSolver
from tsppdl.experiment.cutting_plane.lp_solvers.pyomo_link import link
from tsppdl.problem.instance import Instance

LIBRARIES = {"pyomo": pyomo_version}


class Solution(NamedTuple):
    """This is an LP's optimum. `duals` covers out-degree rows, in-degree rows, then `cuts`."""

    bound: float
    point: Point
    duals: Floats
    cuts: tuple[Addable, ...]
    nonzeros: int
    simplex_iterations: int | None


@dataclass(slots=True)
class _HeldRow:
    row: ArcRow
    constraint: Any
    slack_rounds: int = 0


class Relaxation:
    """This LP minimises the cost under the degree equations, 0 <= x <= 1 and the added cuts."""

    def __init__(
        self, instance: Instance, arcs: Arcs, solver: LpSolver, clock: Clock, method: str = "dual"
    ) -> None:
        self._arcs, self._clock = arcs, clock
        self.cuts: dict[Hashable, Addable] = {}
        self._held: dict[Hashable, _HeldRow] = {}
        self._nonzeros = 2 * len(arcs)
        costs = instance.cost[arcs.tails, arcs.heads]
        costs[forbidden := np.isinf(costs)] = 0
        self._scale = _cost_scale(costs)

        model = ConcreteModel()
        model.x = Var(range(len(arcs)), bounds=(0, 1))
        self._x = list(model.x.values())
        for column in np.flatnonzero(forbidden).tolist():
            self._x[column].setub(0)
        model.length = Objective(expr=self._sum(range(len(arcs)), costs * self._scale))
        self._rows = model.rows = ConstraintList()
        clock.check()
        self._link = link(model, solver, method)
        for columns in (*arcs.column[:-1], *arcs.column.T[1:]):
            clock.check()
            degree = self._sum(columns[columns >= 0].tolist())
            self._link.add([self._rows.add(degree == 1)])

    def add(self, cuts: Sequence[Addable]) -> list[Addable]:
        """Add those of the cuts that the LP lacks, and return them."""
        fresh = {key: cut for cut in cuts if (key := cut.key) not in self.cuts}
        self.cuts.update(fresh)
        held = {key: self._held_row(cut.row(self._arcs)) for key, cut in fresh.items()}
        self._held.update(held)
        self._link.add([each.constraint for each in held.values()])
        return list(fresh.values())

    def solve(self) -> Solution:
        self._clock.check()
        value, x, duals = self._link.solve(self._clock.remaining)
        return Solution(
            bound=value / self._scale,
            point=self._arcs.point(x),
            duals=duals / self._scale,
            cuts=tuple(self.cuts.values()),
            nonzeros=self._nonzeros,
            simplex_iterations=self._link.iterations,
        )

    def age_rows(self, point: Point) -> None:
        """Count for each cut in how many rounds in succession it has been slack."""
        for held in self._held.values():
            is_slack = held.row.excess_at(point.x, self._arcs) < -MIN_VIOLATION
            held.slack_rounds = held.slack_rounds + 1 if is_slack else 0

    def purge(self, slack_rounds: int) -> int:
        """Delete the cuts that were slack for `slack_rounds` rounds, and return how many."""
        numbered = enumerate(self._held.items(), start=2 * (self._arcs.size - 1))
        old = {number: key for number, (key, held) in numbered if held.slack_rounds >= slack_rounds}
        for key in old.values():
            held = self._held.pop(key)
            self._nonzeros -= len(held.row.columns)
            del self.cuts[key], self._rows[held.constraint.index()]
        if old:
            self._link.delete(list(old))
        return len(old)

    def _held_row(self, row: ArcRow) -> _HeldRow:
        self._clock.check()
        if not len(row.columns):
            raise InfeasibleLp  # it is violated although its left side is always zero
        self._nonzeros += len(row.columns)
        left_side = self._sum(row.columns.tolist(), row.coefficients)
        return _HeldRow(row, self._rows.add(left_side <= row.rhs))

    def _sum(self, columns: Sequence[int], coefficients: Floats | None = None) -> Any:
        terms = [self._x[column] for column in columns]
        if coefficients is not None:
            for place in np.flatnonzero(coefficients != 1).tolist():
                terms[place] = MonomialTermExpression((coefficients.item(place), terms[place]))
        return LinearExpression(terms)


def _cost_scale(costs: Floats) -> float:
    """Return a power of two that lifts small costs well above the solvers' tolerances."""
    magnitudes = np.sort(np.abs(costs[costs != 0]))
    if not len(magnitudes):
        return 1.0
    lift = min(100 / magnitudes[len(magnitudes) // 2], 1e9 / magnitudes[-1])
    return 2.0 ** max(0, math.floor(math.log2(lift)))
