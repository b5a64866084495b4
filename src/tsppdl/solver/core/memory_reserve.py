"""A search sets memory aside, so that its result can be written if the rest runs out."""

import mmap
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

_SIZES = (64 * 2**20, 16 * 2**20, 4 * 2**20)  # in bytes; the first that is to be had


@contextmanager
def memory_reserve() -> Iterator[None]:
    """Hold untouched memory, which counts against a limit such as `ulimit -v` but takes no RAM."""
    with ExitStack() as stack:
        for size in _SIZES:
            # The search must be left at least as much as is set aside.
            with suppress(OSError, MemoryError), _mapped(size):
                stack.enter_context(_mapped(size))
                break
        yield


def _mapped(size: int) -> mmap.mmap:
    return mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
