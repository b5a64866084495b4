"""This module names the built-in cut classes, and defines the interface that all classes share."""

from collections.abc import Callable, Iterable

from tsppdl.cuts.arcs import Point
from tsppdl.cuts.cut import Cut
from tsppdl.cuts.lifo import separate_lifo
from tsppdl.cuts.ordering import separate_order, separate_pi, separate_sigma
from tsppdl.cuts.prec import separate_prec
from tsppdl.cuts.sec import separate_sec
from tsppdl.problem.instance import Instance

Separator = Callable[[Point, Instance], Iterable[Cut]]
"""A separator yields a point's violated cuts of one class. It may stop at `point.limit` cuts."""

SEPARATORS: dict[str, Separator] = {
    "sec": separate_sec,
    "prec": separate_prec,
    "lifo": separate_lifo,
    "pi": separate_pi,
    "sigma": separate_sigma,
    "order": separate_order,
}
