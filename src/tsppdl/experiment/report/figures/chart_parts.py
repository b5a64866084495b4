"""This module draws the axes, legends and messages that an experiment's charts share."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from tsppdl.formats.plots.canvas import printable


def log_x(axes: Axes, start: float, end: float) -> None:
    axes.set(xscale="log", xlim=(start, end))
    plain_log_ticks(axes.xaxis, end / start)
    axes.grid()


def plain_log_ticks(axis: Axis, span: float) -> None:
    """Label a logarithmic axis with plain numbers, given the ratio of its two ends."""
    axis.set_major_locator(LogLocator(subs=_few_ticks(span)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def _few_ticks(span: float) -> tuple[float, ...]:
    """Return the multiples of each power of ten to label, as a panel has room for about four."""
    if span < 4:
        return 1, 1.5, 2, 3, 5, 7
    if span < 20:
        return 1, 2, 5
    return (1, 3) if span < 100 else (1,)


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Name the rows 0, 1, ... from the top down."""
    axes.set_yticks(range(len(labels)), map(printable, labels))
    axes.set_ylim(len(labels) - 0.3, -0.7)


def add_legend(figure: Figure, handles: Sequence[Any], names: Sequence[str]) -> None:
    labels = [printable(name) for name in names]
    # About 105 characters fit across the page, and a handle takes the room of nine.
    columns = max(1, min(len(labels), 105 // (9 + max(map(len, labels)))))
    columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))
    blanks = [" "] * len(labels)  # matplotlib would drop a label that starts with an underscore
    legend = figure.legend(
        handles, blanks, loc="outside upper center", ncols=columns, handlelength=3
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def say(figure: Figure, message: str) -> None:
    figure.text(0.5, 0.5, message, ha="center", va="center")
