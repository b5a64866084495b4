"""What the cutting plane needs from an LP solver, beyond what Pyomo passes to it."""

from collections.abc import Sequence
from typing import Any, Protocol

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import SolverError

FEASIBILITY_TOLERANCE = 1e-8
OPTIMALITY_TOLERANCE = 1e-7


class InfeasibleLp(SolverError):
    def __init__(self) -> None:
        super().__init__("the LP is infeasible, so some cut is not valid, or there is no tour")


class NativeLp(Protocol):
    """A minimisation in the solver's own interface: one thread, and warm-started."""

    iterations: int
    """Of the simplex method, over all solves."""

    def solve(self, seconds: float) -> float:
        """The optimal value. Raises TimeLimitReached, or SolverError for any other outcome."""

    def values(self) -> Floats: ...

    def duals(self) -> Sequence[float]: ...

    def delete_rows(self, rows: list[int]) -> None:
        """Delete these rows, which are in increasing order and are slack."""

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        """A column with both bounds at zero."""

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None: ...


class LpSolver(Protocol):
    """A library that is ready to solve: if it needs a licence, it holds one until `close`."""

    name: str
    libraries: dict[str, str]

    def require_licence_for(self, columns: int, rows: int) -> None:
        """Raises SolverError if an LP of this size is too large, without building one."""

    def licence(self) -> str | None:
        """Return `evaluation` or `full`, or None if the solver needs no licence."""

    def new_model(self) -> Any:
        """An empty model in the solver's own interface, which prints nothing."""

    def wrap(self, model: Any, method: str) -> NativeLp:
        """Return the model as an LP that is solved by the dual, primal or barrier method."""

    def with_zero_equations(self, count: int) -> NativeLp:
        """A new LP of empty rows, each equal to zero."""

    def close(self) -> None: ...
