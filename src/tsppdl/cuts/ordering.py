"""These heuristics separate `pi`, `sigma` and `order`, strengthened for LIFO in docs/method.md."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.cuts.arcs import Arcs, Point, mirror_vertices, mirrored
from tsppdl.cuts.cut import ArcRow, Cut, columns_between, distinct, row_between
from tsppdl.cuts.set_search import SetSearch, predecessor_arcs


class OrderingCut(Cut):
    """Every tour drives at least `least` arcs from a row of `tails` to that row of `heads`.

    By the degree equations, it then drives at most `most` from those tails to other vertices.
    """

    def __init__(self, family: str, sets: Mask, point: Point) -> None:
        self.family = family
        self.sets = sets
        if family == "sigma":
            mirror = mirror_vertices(point.n)
            tails, heads = predecessor_arcs(sets[:, mirror], lifo=True)
            self.tails, self.heads = heads[:, mirror], tails[:, mirror]
            self.tails[:, -1] = False
        else:
            self.tails, self.heads = predecessor_arcs(sets, lifo=family == "pi")
        self.least = len(sets) + 1 if family == "order" else 1
        self.most = int(self.tails.sum()) - self.least
        self.ratio = float((self.tails @ point.x * self.heads).sum()) / self.least

    @property
    def n(self) -> int:
        return int(self.sets.shape[1]) // 2 - 1

    @property
    def violation(self) -> float:
        return (1 - self.ratio) * self.least

    @property
    def key(self) -> Hashable:
        return frozenset(map(bytes, np.hstack([self.tails, self.heads])))

    def row(self, arcs: Arcs) -> ArcRow:
        if len(self.sets) == 1:
            return row_between(arcs, self.tails[0], ~self.heads[0], self.most)
        parts = zip(self.tails, ~self.heads, strict=True)
        return ArcRow(np.concatenate([columns_between(arcs, *part) for part in parts]), self.most)

    def describe(self) -> dict[str, Any]:
        sets = [np.flatnonzero(inside).tolist() for inside in self.sets]
        return {"class": self.family} | ({"sets": sets} if len(sets) > 1 else {"set": sets[0]})


def separate_pi(point: Point, instance: object = None) -> Iterator[Cut]:
    """Yield violated predecessor inequalities."""
    found = _search(point).predecessor_sets(point)
    return distinct(OrderingCut("pi", inside[None], point) for _, inside in found)


def separate_sigma(point: Point, instance: object = None) -> Iterator[Cut]:
    """Yield violated successor inequalities, which are `pi` for the tours driven backwards."""
    backwards = Point(mirrored(point.x))
    backwards.flows = point.flows
    mirror = mirror_vertices(point.n)
    found = _search(point).predecessor_sets(backwards)
    return distinct(OrderingCut("sigma", inside[None, mirror], point) for _, inside in found)


def separate_order(point: Point, instance: object = None) -> Iterator[Cut]:
    """Yield violated generalised order inequalities, each of two or three sets."""
    return distinct(OrderingCut("order", sets, point) for _, sets in _search(point).cycles(point))


def _search(point: Point) -> SetSearch:
    """Return a search whose random choices differ from point to point, yet repeat in a rerun."""
    support = point.x > 1e-6
    seed = [point.round, *support.argmax(axis=1).tolist()]
    return SetSearch(point.n, np.random.default_rng(seed), lifo=True)
