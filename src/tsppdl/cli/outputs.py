"""A command writes its results to standard output and to files, each independently."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable

from tsppdl.base.atomic import is_same_file, is_stream, require_writable
from tsppdl.base.errors import InputError
from tsppdl.base.exits import silence, tell_error

_INPUT_OPTIONS = ("file", "pairs", "matrix", "times", "start", "result", "source", "config")
_OUTPUT_OPTIONS = ("checkpoint", "write_tour", "write_route", "output")


def require_outputs(options: Namespace) -> None:
    """Refuse, before any work is done, an output path that cannot be written or must not be."""
    taken = [path for key in _INPUT_OPTIONS if (path := vars(options).get(key))]
    for key in _OUTPUT_OPTIONS:
        output = vars(options).get(key)
        if output is None:
            continue
        if not output:
            raise InputError(f"--{key.replace('_', '-')} needs a path, and has an empty one")
        require_writable(output)
        if is_stream(output):
            continue
        if any(is_same_file(output, other) for other in taken):
            raise InputError("is also an input or another output, and would be overwritten", output)
        taken.append(output)


def show(text: str) -> None:
    """Print to standard output. Raise `BrokenPipeError` if its reader has gone."""
    if sys.stdout is None:
        raise InputError("cannot be written: it is closed", "standard output")
    try:
        print(text, flush=True)
    except OSError as error:
        silence(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(f"cannot be written: {error.strerror}", "standard output") from error


def write_each(outputs: Iterable[Callable[[], None]]) -> None:
    """Try every output, whichever of them fail. Then report all failures, and raise the last."""
    failures: list[BaseException] = []
    for write in outputs:
        try:
            write()
        except (Exception, KeyboardInterrupt) as failure:
            failures.append(failure)
    for earlier in failures[:-1]:
        if not isinstance(earlier, BrokenPipeError | KeyboardInterrupt):
            tell_error(earlier)
    if failures:
        raise failures[-1]
