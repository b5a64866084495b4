"""This module shortens a cutting-plane job's start and exit, which outlast most runs."""

import os
import sys
from types import ModuleType


def import_libraries() -> None:
    """Import Pyomo and NumPy. Call this before importing any module of ours that needs them."""
    # Pyomo's imports nest so deeply that, below ours, they would cross the end of a chunk of
    # Python's frame stack, where each call has to map and unmap memory.
    import pyomo.core  # noqa: F401

    # Once NumPy is imported, Pyomo also imports `numpy.testing`, which it does not use.
    placeholder = ModuleType("numpy.testing")
    sys.modules.setdefault("numpy.testing", placeholder)
    import numpy  # noqa: F401

    if sys.modules["numpy.testing"] is placeholder:
        del sys.modules["numpy.testing"]


def exit_unless_plugin(plugin: str | None) -> None:
    """End a finished job without unloading its modules. A plugin may still have files to close."""
    if plugin is None:
        sys.stderr.flush()
        os._exit(0)
