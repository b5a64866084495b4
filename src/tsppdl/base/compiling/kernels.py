"""This module compiles with Numba and caches the code. No other knows how Numba stores code.

Numba's own cache watches only the file that defines a kernel, and would go on running old code
after an edit to a kernel that it calls. It also trusts its files, and numbers them in an index
that two machines can write at once, and it reads only from a folder that it can write to. So its
storage is replaced here. If a new Numba breaks the replacement, kernels are compiled in each
process, by the public `njit` alone.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from tsppdl.base.compiling.cache_files import cache_name, load_cached, store_cached
from tsppdl.base.source_digest import source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

_LATEST_TRIED = (0, 68)


def compiled(function: Function) -> Function:
    """Return the function as a kernel that is compiled on its first call and releases the GIL."""
    kernel = numba.njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    with suppress(Exception):
        _compile_once_for_all_integers(kernel)
    with suppress(Exception):  # Numba has changed
        kernel._cache = _KernelCache(function)
    return cast(Function, kernel)


def kernel(function: Function) -> Function:
    """Apply `compiled` to a function that neither allocates an array nor returns one.

    Numba then need not count references to the arrays that it is given. Those counts are atomic,
    and would be made at each call of a small function. The option is private to Numba. If it ever
    goes, the kernels are compiled without it, and give the same tours a little more slowly.
    """
    dispatcher = compiled(function)
    with suppress(AttributeError):
        internals = cast(Any, dispatcher)
        if hasattr(internals.targetdescr.options, "_nrt"):
            internals.targetoptions["_nrt"] = False
    return dispatcher


def _compile_once_for_all_integers(kernel: Any) -> None:
    """Keep Numba from compiling a kernel again for each constant that another one passes to it."""
    find = kernel.get_call_template

    def widened(kind: Any) -> Any:
        return numba.int64 if isinstance(kind, numba.types.Integer) else numba.types.unliteral(kind)

    kernel.get_call_template = lambda kinds, named: find(tuple(map(widened, kinds)), named)


class _KernelCache:
    """This cache has a file for each kernel, named by all its source, signature and processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        from numba.core.caching import CompileResultCacheImpl

        # Only its conversions are used. Its constructor would insist on a folder to write to.
        self._codec = CompileResultCacheImpl.__new__(CompileResultCacheImpl)
        self.cache_path = None  # which Numba's statistics ask for
        self._name = f"{function.__module__}.{function.__name__}"
        self._source = source_digest(Path(inspect.getfile(function)).resolve())

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            _prepare(context)
            variant = _variant(signature, context.codegen())
            if payload := load_cached(cache_name(self._name, self._source, variant)):
                return self._codec.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            from numba.core.serialize import dumps

            if self._codec.check_cachable(result):
                payload = dumps(self._codec.reduce(result))
                store_cached(self._name, self._source, _variant(signature, result.codegen), payload)

    def flush(self) -> None:
        """Do nothing, as no file of this cache can be stale."""


def _variant(signature: Any, codegen: Any) -> str:
    target = (str(signature), codegen.magic_tuple(), numba.__version__, sys.version)
    return hashlib.sha256(repr(target).encode()).hexdigest()[:16]


def _prepare(context: Any) -> None:
    """Load only Numba's runtime, which is enough for cached code and saves half a second.

    A missing symbol would crash, and not raise, so an untried version of Numba is loaded in full.
    """
    if numba.version_info.short > _LATEST_TRIED:
        context.refresh()
    else:
        from numba.core.runtime import rtsys

        rtsys.initialize(context)
