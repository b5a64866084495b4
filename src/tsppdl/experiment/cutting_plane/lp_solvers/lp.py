"""These protocols state what the cutting plane needs from an LP solver, apart from Pyomo."""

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
    """This LP is minimised through the solver's own interface, warm-started on one thread."""

    iterations: int
    """The number of simplex iterations over all solves."""

    def solve(self, seconds: float) -> float:
        """Return the optimal value, or else raise TimeLimitReached or SolverError."""

    def values(self) -> Floats: ...

    def duals(self) -> Sequence[float]: ...

    def delete_rows(self, rows: list[int]) -> None:
        """Delete these rows, which are in increasing order and are slack."""

    def add_column(self, cost: float, rows: list[int], coefficients: list[float]) -> None:
        """Add a column with both bounds at zero."""

    def set_upper_bounds(self, columns: list[int], bounds: list[float]) -> None: ...


class LpSolver(Protocol):
    """A solver is a library that is ready to use. It holds any licence until `close`."""

    name: str
    libraries: dict[str, str]

    def require_licence_for(self, columns: int, rows: int) -> None:
        """Raise SolverError if the licence forbids an LP of this size, without building it."""

    def licence(self) -> str | None:
        """Return `evaluation` or `full`, or None if the solver needs no licence."""

    def new_model(self) -> Any:
        """Return an empty model in the solver's own interface, which prints nothing."""

    def wrap(self, model: Any, method: str) -> NativeLp:
        """Return the model as an LP that is solved by the dual, primal or barrier method."""

    def with_zero_equations(self, count: int) -> NativeLp:
        """Return a new LP of `count` empty rows, each equal to zero."""

    def close(self) -> None: ...
