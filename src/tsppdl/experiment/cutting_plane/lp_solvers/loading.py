"""An LP solver by name. Only the one that is asked for is imported."""

from contextlib import closing

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.settings import SOLVERS
from tsppdl.experiment.cutting_plane.lp_solvers.lp import LpSolver


def open_solver(name: str) -> closing[LpSolver]:
    """For a `with` block, whose end gives the licence back. Raises SolverError if there is none."""
    if name not in SOLVERS:
        raise InputError(unknown_name("solver", name, SOLVERS))
    if name == "gurobi":
        from tsppdl.experiment.cutting_plane.lp_solvers.gurobi_lp import GurobiSolver

        return closing(GurobiSolver())
    from tsppdl.experiment.cutting_plane.lp_solvers.highs_lp import HighsSolver

    return closing(HighsSolver())
