"""Numba compilation with a disk cache, wherever one can be written."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first call. Call a kernel with one signature only: jobs share the cache."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # neither the installation nor the home folder is writable
        return cast(Function, numba.njit(error_model="numpy")(function))
