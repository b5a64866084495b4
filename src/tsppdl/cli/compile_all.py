"""`tsppdl compile` compiles every kernel that any command can need, ahead of its first use."""

from pathlib import Path

from tsppdl.base.compiling.cache_files import cache_folders, writable_cache_folder
from tsppdl.base.compiling.precompilation import Kernels, on_first_compilation, precompile
from tsppdl.base.errors import InputError
from tsppdl.checking.tree.warm_up import warm_up as warm_up_checker
from tsppdl.solver.branch_and_price.warm_up import needed_kernels
from tsppdl.solver.dynamic_programming.warm_up import all_kernels as kernels_for_stacks


def compile_all() -> Path | None:
    """Compile all kernels. Return the folder that they went to, or None if all were cached."""
    folder = writable_cache_folder()
    was_cold = []

    def begin() -> None:
        was_cold.append(True)
        if folder is None:
            tried = " or ".join(map(str, cache_folders()))
            raise InputError(f"the code cannot be written to {tried}; set NUMBA_CACHE_DIR")

    one_stack = needed_kernels(with_capacity=True, with_heuristics=True)
    with on_first_compilation(begin):
        precompile([*one_stack, *kernels_for_stacks(), Kernels(warm_up_checker, seconds=6)])
    return folder if was_cold else None
