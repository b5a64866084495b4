"""These errors reach users as a short message, with no traceback."""

from collections.abc import Iterable
from os import PathLike


class TsppdlError(Exception):
    """This is the base class of the faults that the user can put right."""


class InputError(TsppdlError, ValueError):
    """A file, setting or argument is bad. The message reads `file:line: cause` if those are known.

    Attributes:
        cause: What is wrong.
        path: The file at fault, or None.
        line: The line at fault, counted from 1, or None.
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
    """Return a message that suggests the nearest known name, or else lists them all."""
    from difflib import get_close_matches

    names = [str(choice) for choice in known]
    if nearest := get_close_matches(str(name).lower(), names, n=1):
        return f"unknown {what} {name!r}; did you mean {nearest[0]!r}?"
    return f"unknown {what} {name!r}; use one of {', '.join(names)}"
