"""This module compiles the kernels ahead of a search, on the idle cores too.

Numba compiles one function at a time in a process. So other processes compile a share of the
kernels into the disk cache, and this one then loads them from there.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import NamedTuple

from tsppdl.base.compiling.cache_files import writable_cache_folder
from tsppdl.base.machine import COMPILE_ALONE, usable_cores

_MOST_PROCESSES = 4  # each takes about 250 MB
_SECONDS_TO_START = 1.0
_HELPER = (
    "import os, sys; sys.path[:] = sys.argv[1].split(os.pathsep);"
    "from tsppdl.base.compiling.precompilation import run_described; run_described(sys.argv[2])"
)


class Kernels(NamedTuple):
    """A group of kernels compiles in about `seconds`, when the module-level `warm_up` calls it."""

    warm_up: Callable[..., object]
    seconds: float
    arguments: tuple[int | None, ...] = ()

    def describe(self) -> tuple[str, str, tuple[int | None, ...]]:
        return self.warm_up.__module__, self.warm_up.__name__, self.arguments


_loaded: set[Kernels] = set()


def precompile(groups: Sequence[Kernels]) -> None:
    """Load these kernels from the disk cache, and compile those that are not there."""
    while waiting := [group for group in groups if group not in _loaded]:
        own, *others = _shares(waiting)
        _load(own, others)


def run_described(descriptions: str) -> None:
    """Call the warm-up functions that a JSON text describes, as the work of a helper process."""
    for module, function, arguments in json.loads(descriptions):
        getattr(import_module(module), function)(*arguments)


@contextmanager
def on_first_compilation(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` when the block first compiles a kernel, and never if all are in the cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        is_due = True

        def on_start(self, _: object) -> None:
            if self.is_due:
                self.is_due = False
                action()

        def on_end(self, _: object) -> None:
            """Do nothing, though Numba requires this method."""

    with event.install_listener("numba:compile", Listener()):
        yield


def _load(own: Sequence[Kernels], others: Sequence[Sequence[Kernels]]) -> None:
    """Load the `own` kernels. If one must be compiled, have helpers compile the `others`."""
    helpers: list[subprocess.Popen[bytes]] = []
    try:
        with on_first_compilation(lambda: helpers.extend(_started(others))):
            for group in own:
                group.warm_up(*group.arguments)
                _loaded.add(group)
        for helper in helpers:
            helper.wait()  # whatever it has failed to compile is left for the next round
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def _shares(groups: Sequence[Kernels]) -> list[list[Kernels]]:
    """Share out the groups, longest first. The first share is this process's, the rest helpers'."""
    count = 1 if os.environ.get(COMPILE_ALONE) else min(usable_cores(), _MOST_PROCESSES)
    shares: list[list[Kernels]] = [[] for _ in range(count)]
    ends = [0.0] + [_SECONDS_TO_START] * (count - 1)
    for group in sorted(groups, key=lambda group: -group.seconds):
        earliest = ends.index(min(ends))
        shares[earliest].append(group)
        ends[earliest] += group.seconds
    return [share for share in shares if share]


def _started(shares: Sequence[Sequence[Kernels]]) -> Iterator["subprocess.Popen[bytes]"]:
    if not sys.executable or getattr(sys, "frozen", False) or writable_cache_folder() is None:
        return
    for share in shares:
        descriptions = json.dumps([group.describe() for group in share])
        command = [sys.executable, "-c", _HELPER, os.pathsep.join(map(str, sys.path)), descriptions]
        nowhere = subprocess.DEVNULL
        with suppress(OSError):
            yield subprocess.Popen(
                command,
                stdin=nowhere,
                stdout=nowhere,
                stderr=nowhere,
                env=os.environ | {COMPILE_ALONE: "1", "OPENBLAS_NUM_THREADS": "1"},
            )
