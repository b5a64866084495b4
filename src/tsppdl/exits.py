"""How commands and pipeline jobs end when they fail: a short message, and no traceback."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import InputError, TsppdlError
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
def short_job() -> Iterator[None]:
    """For a script that spends most of its time importing, which garbage collection only slows."""
    gc.set_threshold(200_000)
    with plain_errors():
        yield
    gc.freeze()  # or Python would sweep every object on its way out


def save_unless_interrupted(result: Result, path: str) -> None:
    """A job cut short by Ctrl-C must run again, not pass for one that used its whole budget."""
    if result.details.get("interrupted"):
        raise KeyboardInterrupt
    write_atomically(path, result.to_json())
