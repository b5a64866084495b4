"""The errors that reach users as a short message, with no traceback."""

from os import PathLike


class TsppdlError(Exception):
    """A fault that the user can put right."""


class InputError(TsppdlError, ValueError):
    """A bad file, setting or argument. Reads `file:line: cause` where those are known."""

    def __init__(
        self, cause: str, path: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.cause, self.path, self.line = cause, path, line
        place = ":".join(str(part) for part in (path, line) if part is not None)
        super().__init__(f"{place}: {cause}" if place else cause)


class SolverError(TsppdlError):
    """A solver could not start or could not finish, for instance over its licence."""
