"""The errors that reach users as a short message, with no traceback."""

from collections.abc import Iterable
from os import PathLike


class TsppdlError(Exception):
    """A fault that the user can put right."""


class InputError(TsppdlError, ValueError):
    """A bad file, setting or argument. Reads `file:line: cause` where those are known.

    Attributes:
        cause: What is wrong.
        path: The file at fault, or None.
        line: Its line, from 1, or None.
    """

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.cause, self.path, self.line = cause, path, line
        place = ":".join(str(part) for part in (path, line) if part is not None)
        super().__init__(f"{place}: {cause}" if place else cause)


class SolverError(TsppdlError):
    """A solver could not start or could not finish, for instance over its licence."""


def unknown_name(what: str, name: object, known: Iterable[object]) -> str:
    """A message that suggests the nearest known name, or else lists them."""
    from difflib import get_close_matches

    names = [str(choice) for choice in known]
    if nearest := get_close_matches(str(name).lower(), names, n=1):
        return f"unknown {what} {name!r}; did you mean {nearest[0]!r}?"
    return f"unknown {what} {name!r}; use one of {', '.join(names)}"
