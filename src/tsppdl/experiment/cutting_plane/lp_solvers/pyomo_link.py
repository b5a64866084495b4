"""This module passes a Pyomo model to its solver. No other touches Pyomo's private attributes.

Pyomo's own `solve` rescans the model and loads every value back into it after each LP, which
takes several times as long as the LP. The direct link avoids that. It is tried on a tiny
model first, and if a new Pyomo has broken it, the public link takes over.
"""

import math
import threading
import warnings
from typing import Any, Protocol

import numpy as np
from pyomo.core import ConcreteModel, Constraint, ConstraintList, Objective, Suffix, Var
from pyomo.core.expr import LinearExpression

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import TimeLimitReached
from tsppdl.base.errors import SolverError
from tsppdl.experiment.cutting_plane.lp_solvers.lp import (
    FEASIBILITY_TOLERANCE,
    OPTIMALITY_TOLERANCE,
    InfeasibleLp,
    LpSolver,
)

_direct_link_works: dict[str, bool] = {}
# Pyomo's `solve` redirects the whole process's output, and deadlocks if two threads do so at once.
_PUBLIC_SOLVE = threading.Lock()


class Link(Protocol):
    """A link solves a Pyomo model whose flat linear rows are added and deleted, never changed."""

    @property
    def iterations(self) -> int | None: ...

    def add(self, constraints: list[Any]) -> None:
        """Announce rows that have just joined the model."""

    def delete(self, rows: list[int]) -> None:
        """Announce that the rows with these numbers have just left the model."""

    def solve(self, seconds: float) -> tuple[float, Floats, Floats]:
        """Return the optimal value, and the values and duals in the order of declaration."""


def link(model: Any, solver: LpSolver, method: str) -> Link:
    kind = _DirectLink if direct_link_works(solver) else _PublicLink
    return kind(model, solver, method)


def direct_link_works(solver: LpSolver) -> bool:
    if solver.name not in _direct_link_works:
        model = ConcreteModel()
        model.x = Var(range(2), bounds=(0, 1))
        model.cost = Objective(expr=3 * model.x[0] + 5 * model.x[1])
        model.rows = ConstraintList()
        try:
            trial = _DirectLink(model, solver, "dual")
            trial.add([model.rows.add(LinearExpression(list(model.x.values())) == 1)])
            trial.add([model.rows.add(2 * model.x[0] - model.x[1] <= 0.5)])
            value, x, duals = trial.solve(math.inf)
            works = np.allclose([value, *x, *duals], [4, 1 / 2, 1 / 2, 13 / 3, -2 / 3])
        except Exception:
            works = False
        if not works:
            warnings.warn(
                "this Pyomo has changed its solver interface, so LPs go through its public "
                "`solve`: bounds are the same, but times are several times as long",
                stacklevel=1,
            )
        _direct_link_works[solver.name] = works
    return _direct_link_works[solver.name]


class _DirectLink:
    def __init__(self, model: Any, solver: LpSolver, method: str) -> None:
        self._method = method
        append_only = _append_only_gurobi if solver.name == "gurobi" else _append_only_highs
        interface = append_only(solver)
        self._interface = interface(only_child_vars=True)  # keeps the columns in order
        self._interface.set_instance(model)
        self._lp = solver.wrap(self._interface._solver_model, method)

    @property
    def iterations(self) -> int | None:
        """The simplex iterations, or None for the barrier method, which they would flatter."""
        return None if self._method == "barrier" else self._lp.iterations

    def add(self, constraints: list[Any]) -> None:
        self._interface.add_constraints(constraints)

    def delete(self, rows: list[int]) -> None:
        self._lp.delete_rows(rows)

    def solve(self, seconds: float) -> tuple[float, Floats, Floats]:
        return self._lp.solve(seconds), self._lp.values(), np.array(self._lp.duals())


def _append_only_highs(solver: LpSolver) -> Any:
    from pyomo.contrib.appsi.solvers import Highs

    class AppendOnlyHighs(Highs):  # type: ignore[misc]
        """This interface only appends rows, so it does not note each row's variables.

        Pyomo's own collects them in one object that all threads share, so two runs would mix their
        variables. It also silences HiGHS by redirecting the whole process's output.
        """

        def set_instance(self, model: Any) -> None:
            self._model = model
            self._solver_model = solver.new_model()
            self.add_block(model)

        def set_objective(self, objective: Any) -> None:
            self._set_objective(objective)

        def add_constraints(self, constraints: list[Any]) -> None:
            self._add_constraints(constraints)

    return AppendOnlyHighs


def _append_only_gurobi(solver: LpSolver) -> Any:
    from gurobipy import LinExpr
    from pyomo.contrib.appsi.solvers import Gurobi

    class AppendOnlyGurobi(Gurobi):  # type: ignore[misc]
        """This interface only appends rows, so it walks each row once where Pyomo's walks twice.

        Pyomo's also takes over Gurobi's default environment, which belongs to the caller.
        """

        def set_instance(self, model: Any) -> None:
            self._model = model
            self._solver_model = solver.new_model()
            self.add_block(model)

        def release_license(self) -> None:
            pass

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
                return LinExpr([1.0] * body.nargs(), [column[id(x)] for x in body.args])
            except KeyError:  # not a plain sum of variables
                return LinExpr(body.linear_coefs, [column[id(x)] for x in body.linear_vars])

    return AppendOnlyGurobi


class _PublicLink:
    iterations = None  # Pyomo does not report them

    def __init__(self, model: Any, solver: LpSolver, method: str) -> None:
        self._method = method
        self._model, self._by_gurobi = model, solver.name == "gurobi"
        model.dual = Suffix(direction=Suffix.IMPORT)

    def add(self, constraints: list[Any]) -> None:
        """Do nothing, since each solve reads the whole model."""

    def delete(self, rows: list[int]) -> None:
        """Do nothing, since each solve reads the whole model."""

    def solve(self, seconds: float) -> tuple[float, Floats, Floats]:
        from pyomo.environ import TerminationCondition, value

        model = self._model
        run = self._run_gurobi if self._by_gurobi else self._run_highs
        with _PUBLIC_SOLVE:
            results = run(min(seconds, 1e9))
        if (outcome := results.solver.termination_condition) == TerminationCondition.maxTimeLimit:
            raise TimeLimitReached
        if "infeasible" in str(outcome):
            raise InfeasibleLp
        if outcome != TerminationCondition.optimal:
            raise SolverError(f"an LP ended as {outcome}")
        model.solutions.load_from(results)
        return (
            value(next(model.component_data_objects(Objective))),
            np.array([x.value for x in model.component_data_objects(Var)]),
            np.array([model.dual[row] for row in model.component_data_objects(Constraint)]),
        )

    def _run_highs(self, seconds: float) -> Any:
        from pyomo.environ import SolverFactory

        from tsppdl.experiment.cutting_plane.lp_solvers.highs_lp import (
            METHOD_OPTIONS,
            thread_option,
        )

        with thread_option() as threads:
            options = {
                **METHOD_OPTIONS[self._method],
                "threads": threads,
                "time_limit": seconds,
                "primal_feasibility_tolerance": FEASIBILITY_TOLERANCE,
                "dual_feasibility_tolerance": OPTIMALITY_TOLERANCE,
            }
            return SolverFactory("highs").solve(self._model, load_solutions=False, options=options)

    def _run_gurobi(self, seconds: float) -> Any:
        from gurobipy import GurobiError
        from pyomo.environ import SolverFactory

        from tsppdl.experiment.cutting_plane.lp_solvers.gurobi_lp import METHODS

        options = {"OutputFlag": 0, "Threads": 1, "TimeLimit": seconds}
        options |= {"Method": METHODS[self._method]}
        options |= {"FeasibilityTol": FEASIBILITY_TOLERANCE, "OptimalityTol": OPTIMALITY_TOLERANCE}
        try:
            with SolverFactory("gurobi_direct", manage_env=True, options=options) as gurobi:
                return gurobi.solve(self._model, load_solutions=False)
        except GurobiError as error:
            raise SolverError(f"Gurobi failed: {error}") from error
