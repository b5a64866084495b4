"""A selection rule and two cut classes of one's own, which docs/strategies.md explains."""

from collections.abc import Iterator, Sequence

import numpy as np

from tsppdl.plugins import Cut, Inequality, Instance, Point


def nearly_most_violated(cuts: Sequence[Cut], point: Point, margin: float = 0.25) -> list[Cut]:
    """Return every cut whose ratio is within the margin of the best."""
    best = min(cut.ratio for cut in cuts)
    return [cut for cut in cuts if cut.ratio <= best + margin]


def triangle(point: Point, instance: Instance) -> Iterator[Inequality]:
    """x(a,b) + x(b,c) + x(c,a) + 2 x(b,a) <= 2 for any three vertices.

    A tour cannot close the triangle, and one that drives (b,a) uses none of its sides.
    """
    x = point.x
    for b, a in zip(*x.nonzero(), strict=True):
        for c in x[b].nonzero()[0]:
            if c != a and x[a, b] + x[b, c] + x[c, a] + 2 * x[b, a] > 2:
                yield Inequality({(a, b): 1, (b, c): 1, (c, a): 1, (b, a): 2}, rhs=2)


def way_home(point: Point, instance: Instance) -> Iterator[Inequality]:
    """The way from a delivery to the end does not pass its pickup, so it crosses any such cut."""
    end = 2 * point.n + 1
    for pickup in range(1, point.n + 1):
        value, side = point.min_cut([point.n + pickup], [end], without=[pickup])
        if value < 1:
            beyond = set(range(end + 1)) - side - {pickup}
            coefficients = np.zeros_like(point.x)
            coefficients[np.ix_(list(side), list(beyond))] = -1
            yield Inequality(coefficients, rhs=-1)
