"""This module records the code, the libraries and the machine that made a result."""

import platform
from typing import Any

from tsppdl.base.__about__ import __version__
from tsppdl.base.machine import peak_megabytes, processor, usable_cores
from tsppdl.base.source_digest import module_file, source_digest


def provenance(solver_module: str, libraries: dict[str, str]) -> dict[str, Any]:
    """Describe a run. The code digest covers the solver, the reader and all that they import."""
    roots = map(module_file, (solver_module, "tsppdl.formats.read"))
    return {
        "tsppdl": __version__,
        "code_digest": source_digest(*roots),
        "python": platform.python_version(),
        "libraries": libraries,
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor(),
        "cores": usable_cores(),
        "peak_megabytes": peak_megabytes(),
    }
