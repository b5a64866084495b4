"""This module provides the public `plot`, which draws a result's tour or LP solution."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.checking.check import usable_log
from tsppdl.checking.untimed import as_in_log
from tsppdl.formats.plots.plot import plot_fractional, plot_tour
from tsppdl.problem.instance import Instance, Node, require_instance
from tsppdl.problem.loaded_tour import loaded_tour
from tsppdl.problem.result import Result, as_log


def plot(
    instance: Instance,
    result: Result | Mapping[str, Any] | Iterable[Node],
    path: FilePath | None = None,
) -> Figure:
    """Draw a result's tour with its stacks and times, or the fractional LP solution of a bound.

    Args:
        instance: The instance that the result belongs to.
        result: A `Result`, a loaded JSON log, or a tour as a list of nodes.
        path: A file to save the figure to, whose name ends in .pdf, .png or .svg.

    Returns:
        A matplotlib figure, which a notebook shows.

    Raises:
        InputError: The result is not valid for this instance, or has nothing to draw.
    """
    require_instance(instance)
    log = as_log(result)
    instance = as_in_log(instance, log)
    log = usable_log(instance, log, "draw")
    if log.get("tour"):
        tour = loaded_tour(instance, log)
        return plot_tour(instance, tour.vertices, path, tour.stacks)
    if not log.get("solution"):
        raise InputError("holds neither a tour nor an LP solution")
    x = np.zeros_like(instance.cost)
    try:
        for tail, head, value in log["solution"]:
            x[tail, head] = value
    except (LookupError, TypeError, ValueError, OverflowError):
        raise InputError("its `solution` must list arcs as a tail, a head and a value") from None
    return plot_fractional(instance, x, path)
