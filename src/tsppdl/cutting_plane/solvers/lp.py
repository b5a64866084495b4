"""What the cutting plane needs from an LP solver, beyond what Pyomo passes to it."""

from collections.abc import Sequence
from typing import Any, Protocol

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.settings import SOLVERS

FEASIBILITY_TOLERANCE = 1e-8
OPTIMALITY_TOLERANCE = 1e-7


class NativeLp(Protocol):
    """A minimisation in the solver's own interface: one thread, simplex, warm-started."""

    def solve(self, seconds: float) -> float:
        """The optimal value. Raises TimeLimitReached, or SolverError for any other outcome."""

    def values(self) -> Floats: ...

    def duals(self) -> Sequence[float]: ...

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        """A column with both bounds at zero."""

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None: ...


class LpSolver(Protocol):
    """The shape of the modules `gurobi_lp` and `highs_lp`."""

    LIBRARIES: dict[str, str]

    def start(self) -> None:
        """Take the licence and load the library, or raise SolverError."""

    def wrap(self, model: Any) -> NativeLp: ...

    def with_zero_equations(self, count: int) -> NativeLp:
        """A new LP of empty rows, each equal to zero."""


def load_solver(name: str) -> LpSolver:
    if name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    solver: LpSolver
    if name == "gurobi":
        from tsppdl.cutting_plane.solvers import gurobi_lp

        solver = gurobi_lp
    else:
        from tsppdl.cutting_plane.solvers import highs_lp

        solver = highs_lp
    solver.start()
    return solver
