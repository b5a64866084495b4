"""This package finds bounds, tours and optima for the pickup-and-delivery TSP with LIFO loading.

The names in `__all__` and those in `tsppdl.plugins` are the public API; all else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from tsppdl.base.__about__ import __version__ as __version__

if TYPE_CHECKING:
    from tsppdl import plugins as plugins
    from tsppdl.base.errors import InputError, SolverError, TsppdlError
    from tsppdl.base.notices import Notice
    from tsppdl.checking.check import Check, check
    from tsppdl.experiment.cutting_plane.bound import bound
    from tsppdl.experiment.project import snakefile
    from tsppdl.experiment.sources.generate import generate_instance
    from tsppdl.formats.from_matrix import instance_from_matrix
    from tsppdl.formats.plots.plot_result import plot
    from tsppdl.formats.read import read_instance
    from tsppdl.formats.routes.write_route import write_route
    from tsppdl.formats.write import write_instance
    from tsppdl.problem.instance import Instance
    from tsppdl.problem.result import Result, read_result
    from tsppdl.solver.dispatch import solve, tour

# Imported on first use, so that a job pays only for the solver that it runs.
_MODULE_OF = {
    "Check": "checking.check",
    "InputError": "base.errors",
    "Instance": "problem.instance",
    "Notice": "base.notices",
    "Result": "problem.result",
    "SolverError": "base.errors",
    "TsppdlError": "base.errors",
    "bound": "experiment.cutting_plane.bound",
    "check": "checking.check",
    "generate_instance": "experiment.sources.generate",
    "instance_from_matrix": "formats.from_matrix",
    "plot": "formats.plots.plot_result",
    "read_instance": "formats.read",
    "read_result": "problem.result",
    "snakefile": "experiment.project",
    "solve": "solver.dispatch",
    "tour": "solver.dispatch",
    "write_instance": "formats.write",
    "write_route": "formats.routes.write_route",
}

__all__ = [
    "Check",
    "InputError",
    "Instance",
    "Notice",
    "Result",
    "SolverError",
    "TsppdlError",
    "bound",
    "check",
    "generate_instance",
    "instance_from_matrix",
    "plot",
    "read_instance",
    "read_result",
    "snakefile",
    "solve",
    "tour",
    "write_instance",
    "write_route",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "plugins":
            return import_module("tsppdl.plugins")
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'tsppdl' has no attribute {name!r}")
        return getattr(import_module(f"tsppdl.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__", "plugins"]
