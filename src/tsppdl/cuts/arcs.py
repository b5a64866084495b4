"""The arcs that are columns of the relaxation, and points over them."""

from functools import cached_property

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.cuts.flows.minimum_cuts import Network
from tsppdl.problem.instance import lifo_arcs
from tsppdl.problem.tour import Tour


class Arcs:
    """The 3n² arcs that a LIFO tour can use, and 0→D and P→e too if `free_depot_arcs`.

    `column[tail, head]` is an arc's place in `tails` and `heads`, or -1 where there is no arc.
    """

    def __init__(self, n: int, free_depot_arcs: bool = False) -> None:
        self.n, self.size = n, 2 * n + 2
        exists = lifo_arcs(n)
        exists[0, n + 1 : -1] = exists[1 : n + 1, -1] = free_depot_arcs
        self.tails, self.heads = np.nonzero(exists)
        self.column = np.full(exists.shape, -1)
        self.column[exists] = np.arange(len(self.tails))

    def __len__(self) -> int:
        return len(self.tails)

    def point(self, values: Floats) -> "Point":
        x = np.zeros((self.size, self.size))
        x[self.tails, self.heads] = values
        return Point(x)


class Point:
    """A solution of the degree equations: `x[tail, head]` over the vertices 0..2n+1."""

    def __init__(self, x: Floats) -> None:
        self.x = x
        self.n = len(x) // 2 - 1

    @cached_property
    def network(self) -> Network:
        return Network.support_of(self.x)


def heaviest_walk(x: Floats) -> Tour:
    """From the depot, always along the arc with the greatest value. It need not be a tour."""
    successor, walk = x.argmax(axis=1).tolist(), [0]
    while len(walk) < len(x):
        walk.append(successor[walk[-1]])
    return tuple(walk)
