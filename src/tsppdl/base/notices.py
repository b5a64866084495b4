"""Notices tell the user what was left out of their input, or assumed for it."""

import warnings
from collections.abc import Iterable

from tsppdl.base.text import FilePath


class Notice(UserWarning):
    """This warning says that part of an input was left out, or that something was assumed."""


def notice(text: str, path: FilePath, line: int | None = None) -> str:
    """Return the text in the form `file:line: text`, which errors have too."""
    return f"{path}: {text}" if line is None else f"{path}:{line}: {text}"


def announce(notices: Iterable[str]) -> None:
    """Issue each notice as a warning. Call this from a public function, to name its caller."""
    for text in notices:
        warnings.warn(text, Notice, stacklevel=3)
