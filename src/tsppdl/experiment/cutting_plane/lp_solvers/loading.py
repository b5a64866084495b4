"""This module opens an LP solver by name, and imports only that solver."""

from contextlib import closing

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.settings import SOLVERS
from tsppdl.experiment.cutting_plane.lp_solvers.lp import LpSolver


def open_solver(name: str) -> closing[LpSolver]:
    """Open a solver for a `with` block, which holds its licence, or raise SolverError."""
    if name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    if name == "gurobi":
        from tsppdl.experiment.cutting_plane.lp_solvers.gurobi_lp import GurobiSolver

        return closing(GurobiSolver())
    from tsppdl.experiment.cutting_plane.lp_solvers.highs_lp import HighsSolver

    return closing(HighsSolver())
