"""Loads the flow kernel as machine code, compiling it with Numba only the first time.

Importing Numba and reading its own cache takes longer than a typical run. So the kernel is kept
as an object file in the user's cache folder, which llvmlite links in a few milliseconds.
"""

import ctypes
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError

_SYMBOL = "tsppdl_minimum_cuts"
_COUNT, _ADDRESS = ctypes.c_int64, ctypes.c_void_p
_PROTOTYPE = ctypes.CFUNCTYPE(
    _COUNT,
    *(_COUNT, _COUNT, _ADDRESS, _ADDRESS, _ADDRESS),
    *(_COUNT, _ADDRESS, ctypes.c_double, _COUNT),
    *[_ADDRESS] * 5,
)
_CHECKSUM_BYTES = 32


@cache
def flow_kernel() -> Callable[..., int]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    path = _cache_path()
    code = _read_verified(path)
    if code is None:
        from numba import cfunc

        from tsppdl.cuts.flows import kernel as source

        compiled = cfunc(source.SIGNATURE, **source.OPTIONS)(source.entry)
        code = _standalone_object(compiled)
        if code is None:
            return _function(compiled.address, compiled)
        with suppress(InputError):  # with no writable cache, every process compiles for itself
            write_atomically(path, hashlib.sha256(code).digest() + code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _function(engine.get_function_address(_SYMBOL), engine)


def _function(address: int, owner: object) -> Callable[..., int]:
    function: Any = _PROTOTYPE(address)
    function.owner = owner  # the code lives only as long as its owner
    return function  # type: ignore[no-any-return]


def _target_machine() -> Any:
    # Generic code for the architecture, so that the nodes of a cluster can share one cache.
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def _cache_path() -> Path:
    key = hashlib.sha256(f"{llvmlite.__version__} {llvm.get_process_triple()}".encode())
    for source in (Path(__file__), Path(__file__).with_name("kernel.py")):
        key.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    return Path(home, "tsppdl", f"flows-{key.hexdigest()[:20]}.bin")


def _read_verified(path: Path) -> bytes | None:
    try:
        content = path.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


def _standalone_object(compiled: Any) -> bytes | None:
    """The kernel's object code, or None if it still calls into Numba's runtime."""
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for function in module.functions:
        if function.name == compiled.native_name:
            function.name = _SYMBOL
        elif not function.is_declaration:
            function.linkage = "internal"
    for variable in module.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    machine = _target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    symbols = (*module.functions, *module.global_variables)
    if any(symbol.is_declaration and not symbol.name.startswith("llvm.") for symbol in symbols):
        return None
    return bytes(machine.emit_object(module))
