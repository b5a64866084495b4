"""What made a result: the code, the libraries and the machine."""

import platform
from typing import Any

from tsppdl.base.__about__ import __version__
from tsppdl.base.machine import peak_megabytes, processor, usable_cores
from tsppdl.base.source_digest import module_file, source_digest


def provenance(solver_module: str, libraries: dict[str, str]) -> dict[str, Any]:
    """The code behind a result is its solver and the reader, with all that those import."""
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
