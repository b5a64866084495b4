"""This module loads the flow kernel as machine code, which Numba compiles only the first time.

Importing Numba and reading its own cache takes longer than a typical run. So the kernel is kept
as an object file in the cache, which llvmlite links in a few milliseconds.
"""

import ctypes
import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from tsppdl.base.compiling.cache_files import cache_name, load_cached, store_cached
from tsppdl.base.source_digest import source_digest

_SYMBOL = "tsppdl_minimum_cuts"
_COUNT, _ADDRESS = ctypes.c_int64, ctypes.c_void_p
_PROTOTYPE = ctypes.CFUNCTYPE(
    _COUNT,
    *(_COUNT, _COUNT, _ADDRESS, _ADDRESS, _ADDRESS),
    *(_COUNT, _ADDRESS, ctypes.c_double, _COUNT),
    *[_ADDRESS] * 5,
)


_LOADING = threading.Lock()  # LLVM's start-up is not safe from two threads at once


def flow_kernel() -> Callable[..., int]:
    with _LOADING:
        return _loaded()


@cache
def _loaded() -> Callable[..., int]:
    with suppress(Exception):  # a new Numba or llvmlite may break the object file's making
        return _from_object_file()
    kernel = _compiled()
    return _function(kernel.address, kernel)


@cache
def _compiled() -> Any:
    """Compile the kernel with Numba's public `cfunc`, which each process would have to repeat."""
    from numba import cfunc

    from tsppdl.cuts.flows import kernel

    return cfunc(kernel.SIGNATURE, **kernel.OPTIONS)(kernel.entry)


def _from_object_file() -> Callable[..., int]:
    import llvmlite
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    source = source_digest(Path(__file__).resolve())
    toolchain = f"{llvmlite.__version__} {llvm.get_process_triple()}"
    variant = hashlib.sha256(toolchain.encode()).hexdigest()[:16]
    if (code := load_cached(cache_name(__name__, source, variant))) is None:
        code = _standalone_object(llvm, _compiled())
        store_cached(__name__, source, variant, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine(llvm))
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    if not (address := engine.get_function_address(_SYMBOL)):
        raise LookupError(f"the object file has no {_SYMBOL}")
    return _function(address, engine)


def _function(address: int, owner: object) -> Callable[..., int]:
    function: Any = _PROTOTYPE(address)
    function.owner = owner  # the code lives only as long as its owner
    return function  # type: ignore[no-any-return]


def _target_machine(llvm: Any) -> Any:
    # Generic code for the architecture, so that the nodes of a cluster can share one cache.
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _standalone_object(llvm: Any, compiled: Any) -> bytes:
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for function in module.functions:
        if function.name == compiled.native_name:
            function.name = _SYMBOL
        elif not function.is_declaration:
            function.linkage = "internal"
    for variable in module.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    machine = _target_machine(llvm)
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    symbols = (*module.functions, *module.global_variables)
    if any(symbol.is_declaration and not symbol.name.startswith("llvm.") for symbol in symbols):
        raise LookupError("the kernel still calls into Numba's runtime")
    return bytes(machine.emit_object(module))
