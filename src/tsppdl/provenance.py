"""What made a result: the code, the libraries and the machine."""

import hashlib
import os
import platform
from functools import cache
from pathlib import Path
from typing import Any

from tsppdl import __version__

_CODE_BEHIND = {
    "bound": ("cuts/*.py", "cutting_plane/*.py", "strategy.py"),
    "tour": ("tours/*.py",),
    "solve": ("cuts/*.py", "tours/*.py", "exact/**/*.py"),
    "report": ("checking/*.py", "reporting/**/*.py", "reporting/**/*.html*"),
}


@cache
def code_digest(kind: str) -> str:
    """Changes whenever the source that computes this kind of result does."""
    digest = hashlib.sha256()
    for pattern in _CODE_BEHIND[kind]:
        for source in sorted(Path(__file__).parent.glob(pattern)):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def provenance(kind: str, libraries: dict[str, str]) -> dict[str, Any]:
    return {
        "tsppdl": __version__,
        "code_digest": code_digest(kind),
        "python": platform.python_version(),
        "libraries": libraries,
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
    }


def _processor() -> str:
    try:
        with Path("/proc/cpuinfo").open() as lines:
            return next(line.split(":")[1].strip() for line in lines if "model name" in line)
    except (OSError, StopIteration):
        return platform.processor() or platform.machine()
