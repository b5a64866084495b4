"""Imports Pyomo and NumPy in the quickest way, since a job spends most of its time importing."""

import sys
from types import ModuleType


def import_libraries() -> None:
    """Import them before any module of ours that needs them."""
    # Pyomo's imports nest so deeply that, below ours, they would cross the end of a chunk of
    # Python's frame stack, where each call has to map and unmap memory.
    import pyomo.core  # noqa: F401

    # Once NumPy is imported, Pyomo also imports `numpy.testing`, which it does not use.
    placeholder = ModuleType("numpy.testing")
    sys.modules.setdefault("numpy.testing", placeholder)
    import numpy  # noqa: F401

    if sys.modules["numpy.testing"] is placeholder:
        del sys.modules["numpy.testing"]
