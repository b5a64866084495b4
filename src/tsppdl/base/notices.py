"""Telling the user what was left out of their input, or assumed for it."""

import warnings
from collections.abc import Iterable

from tsppdl.base.text import FilePath


class Notice(UserWarning):
    """The warning for whatever an input states that is left out, or that is assumed for it."""


def notice(text: str, path: FilePath, line: int | None = None) -> str:
    """Reads `file:line: text`, as an error does."""
    return f"{path}: {text}" if line is None else f"{path}:{line}: {text}"


def announce(notices: Iterable[str]) -> None:
    """For a public function to call, so that the warning names its caller's line."""
    for text in notices:
        warnings.warn(text, Notice, stacklevel=3)
