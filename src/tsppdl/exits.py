"""How commands and pipeline jobs end when they fail: a short message, and no traceback."""

import gc
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError, TsppdlError
from tsppdl.base.notices import Notice
from tsppdl.result import Result

ERROR_PREFIX = "tsppdl: error: "


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except TsppdlError as error:
        print(f"{ERROR_PREFIX}{error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except KeyboardInterrupt:
        sys.exit(130)


@contextmanager
def plain_notices() -> Iterator[None]:
    """Each notice as one line on standard error, however Python's warnings are set."""
    with warnings.catch_warnings():
        show_other = warnings.showwarning

        def show(message: Any, category: type[Warning], *place: Any, **options: Any) -> None:
            if issubclass(category, Notice):
                print(f"tsppdl: notice: {message}", file=sys.stderr)
            else:
                show_other(message, category, *place, **options)

        warnings.showwarning = show
        warnings.simplefilter("always", Notice)
        yield


@contextmanager
def short_job() -> Iterator[None]:
    """For a script that spends most of its time importing, which garbage collection only slows."""
    gc.set_threshold(200_000)
    with plain_errors(), plain_notices():
        yield
    gc.freeze()  # or Python would sweep every object on its way out


def save_unless_interrupted(result: Result, path: str) -> None:
    """A job cut short by Ctrl-C must run again, not pass for one that used its whole budget."""
    if result.details.get("interrupted"):
        raise KeyboardInterrupt
    write_atomically(path, result.to_json())
