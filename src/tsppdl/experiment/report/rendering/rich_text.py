"""This module makes strings that also carry their LaTeX form and whether they are bold."""

from collections.abc import Sequence

from tsppdl.experiment.report.rendering.latex_text import escape


class _RichText(str):
    latex: str
    is_bold = False


def typeset(plain: str, latex: str) -> str:
    """Return `plain`, which LaTeX is to set as `latex`. Never pass a user's text as the latter."""
    text = _RichText(plain)
    text.latex = latex
    return text


def latex_of(text: str) -> str:
    return text.latex if isinstance(text, _RichText) else escape(text)


def sentence(*parts: str) -> str:
    """Join the parts that are not empty with spaces, and keep the LaTeX of each."""
    present = [part for part in parts if part]
    return typeset(" ".join(present), " ".join(map(latex_of, present)))


def marked(number: str, mark: str) -> str:
    """Return a number with a star or a dagger after it, which leaves the digits aligned."""
    symbol = r"\ast" if mark == "*" else r"\dagger"
    return typeset(number + mark, rf"{escape(number)}\rlap{{$^{symbol}$}}") if mark else number


def is_bold(text: str) -> bool:
    return isinstance(text, _RichText) and text.is_bold


def bold_least(cells: Sequence[str], eligible: Sequence[bool] | None = None) -> list[str]:
    """Return these numbers with the least of them in bold, judged as they are printed.

    By default every cell that is not blank is eligible, unless they are all the same.
    """
    if eligible is None:
        eligible = [bool(cell) and len(set(cells)) > 1 for cell in cells]
    values = [_value(cell) if flag else None for cell, flag in zip(cells, eligible, strict=True)]
    least = min((value for value in values if value is not None), default=None)
    return [
        _bold(cell) if value is not None and value == least else cell
        for cell, value in zip(cells, values, strict=True)
    ]


def _value(cell: str) -> float:
    """Return the number in a cell. A cell such as <0.01 counts as half of its limit."""
    return float(cell[1:]) / 2 if cell.startswith("<") else float(cell)


def _bold(cell: str) -> str:
    text = _RichText(cell)
    text.latex = rf"\textbf{{{latex_of(cell)}}}"
    text.is_bold = True
    return text
