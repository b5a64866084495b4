"""Commands and pipeline jobs that fail end here, with a short message and no traceback."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from tsppdl.base.errors import InputError, TsppdlError
from tsppdl.base.notices import Notice
from tsppdl.base.signals import Terminated

ERROR_PREFIX = "tsppdl: error: "


def tell(line: str) -> None:
    """Print to standard error. If that is closed or full, the line is lost, and nothing else."""
    _write_error_stream(f"{line}\n")


def _write_error_stream(text: str) -> None:
    if sys.stderr is None:
        return
    try:
        sys.stderr.write(text)
        sys.stderr.flush()
    except (OSError, ValueError):
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Send a failed stream to the null device, or Python would fail on it again at exit."""
    with suppress(OSError, ValueError), Path(os.devnull).open("w") as null:
        os.dup2(null.fileno(), stream.fileno())


@contextmanager
def plain_errors() -> Iterator[None]:
    if sys.stderr is None:
        # Otherwise the next file to be opened would get its descriptor, and libraries' messages.
        sys.stderr = Path(os.devnull).open("w", errors="backslashreplace")  # noqa: SIM115
    try:
        yield
    except (TsppdlError, MemoryError) as error:
        tell_error(error)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except Terminated as termination:
        sys.exit(128 + termination.signal_number)
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        _write_error_stream("")  # what others have left in its buffer


def tell_error(error: BaseException) -> None:
    cause = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
    tell(f"{ERROR_PREFIX}{cause}")


@contextmanager
def plain_notices() -> Iterator[None]:
    """Print each notice as one line on standard error, however Python's warnings are set."""
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Any, category: type[Warning], *place: Any, **options: Any) -> None:
            if issubclass(category, Notice):
                tell(f"tsppdl: notice: {message}")
            else:
                show_other(message, category, *place, **options)

        warnings.showwarning = show
        warnings.simplefilter("always", Notice)
        yield
