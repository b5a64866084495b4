"""An LP solver by name. Only the one that is asked for is imported."""

from contextlib import closing

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.cutting_plane.solvers.lp import LpSolver
from tsppdl.settings import SOLVERS


def open_solver(name: str) -> closing[LpSolver]:
    """For a `with` block, whose end gives the licence back. Raises SolverError if there is none."""
    if name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    if name == "gurobi":
        from tsppdl.cutting_plane.solvers.gurobi_lp import GurobiSolver

        return closing(GurobiSolver())
    from tsppdl.cutting_plane.solvers.highs_lp import HighsSolver

    return closing(HighsSolver())
