"""A selection rule and a cut class of one's own. docs/strategies.md shows their config entries."""

from collections.abc import Iterator, Sequence

from tsppdl.plugins import Cut, Inequality, Instance, Point


def nearly_most_violated(cuts: Sequence[Cut], point: Point) -> list[Cut]:
    """Every cut whose ratio is within 0.25 of the best."""
    best = min(cut.ratio for cut in cuts)
    return [cut for cut in cuts if cut.ratio <= best + 0.25]


def triangle(point: Point, instance: Instance) -> Iterator[Inequality]:
    """x(a,b) + x(b,c) + x(c,a) + 2 x(b,a) <= 2 for any three vertices.

    A tour cannot close the triangle, and one that drives (b,a) uses none of its sides.
    """
    x = point.x
    for b, a in zip(*x.nonzero(), strict=True):
        for c in x[b].nonzero()[0]:
            if c != a and x[a, b] + x[b, c] + x[c, a] + 2 * x[b, a] > 2:
                yield Inequality({(a, b): 1, (b, c): 1, (c, a): 1, (b, a): 2}, rhs=2)
