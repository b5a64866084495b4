"""This module defines the arcs that are columns of the relaxation, and points over them."""

import math
import operator
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.errors import InputError
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Flows, Network, flow_problems
from tsppdl.problem.loading_rule import lifo_arcs
from tsppdl.problem.tour import Tour

Vertices = int | Iterable[int]

_DELETED = -1


class Arcs:
    """This numbers the 3n² arcs that a LIFO tour can use, as the columns of an LP.

    `free_depot_arcs` adds those from the depot to a delivery, and from a pickup to the end depot.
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


@lru_cache(maxsize=2)
def all_arcs(n: int) -> Arcs:
    """Return the arcs that the LP of any strategy may have."""
    return Arcs(n, free_depot_arcs=True)


class MinCut(NamedTuple):
    """This holds a minimum cut's capacity, and the smallest vertex set on the sources' side."""

    value: float
    source_side: frozenset[int]


class Point:
    """A point is a solution of the degree equations, at which violated cuts are looked for.

    Attributes:
        x: The value of each arc as `x[tail, head]`, over the vertices 0 to 2n+1.
        n: The number of requests.
        round: The number of the strategy's round, from 1. In a tree it starts again at each node.
        limit: How many cuts of the class that is being separated will be used; None for all.
    """

    def __init__(self, x: Floats) -> None:
        self.x = x
        self.n = len(x) // 2 - 1
        self.round = 1
        self.limit: int | None = None

    @cached_property
    def network(self) -> Network:
        return Network.support_of(self.x)

    @cached_property
    def flows(self) -> Flows:
        """The object that solves and counts the maximum flows. A run replaces it with its own."""
        return CompiledFlows()

    def min_cut(self, sources: Vertices, sinks: Vertices, without: Vertices = ()) -> MinCut:
        """Return a minimum cut between the sources and the sinks, with `x` as the capacities.

        The vertices in `without` are deleted first, so their arcs do not count. Each argument is a
        vertex or several.
        """
        sources, sinks, without = map(self._listed, (sources, sinks, without))
        if not sources or not sinks:
            raise InputError("a minimum cut needs a source and a sink")
        if len({*sources, *sinks, *without}) < len(sources) + len(sinks) + len(without):
            raise InputError("no vertex may be in two of `sources`, `sinks` and `without`")
        source = sources[0]
        sink = sinks[0]
        network = self.network
        if len(sources) + len(sinks) + len(without) > 2:
            merged = np.arange(network.size, dtype=np.int32)
            merged[sources] = source
            merged[sinks] = sink
            merged[without] = _DELETED
            tails = merged.take(network.tails)
            heads = merged.take(network.heads)
            kept = (tails != heads) & (np.minimum(tails, heads) != _DELETED)
            network = Network(network.size, tails[kept], heads[kept], network.capacities[kept])
        problem = flow_problems([FlowProblem(source, source, sink, sink)])
        (cut,) = self.flows.small_cuts(network, problem, math.inf)
        return MinCut(cut.value, frozenset(cut.source_side.nonzero()[0].tolist() + sources))

    def _listed(self, vertices: Vertices) -> list[int]:
        several = vertices if isinstance(vertices, Iterable) else [vertices]
        listed = sorted(set(map(operator.index, several)))
        if listed and not 0 <= listed[0] <= listed[-1] < len(self.x):
            raise InputError(f"the vertices are 0 to {len(self.x) - 1}, so {listed} is wrong")
        return listed


def heaviest_walk(x: Floats) -> Tour:
    """Return the walk from the depot along the arcs of greatest value. It need not be a tour."""
    successor, walk = x.argmax(axis=1).tolist(), [0]
    while len(walk) < len(x):
        walk.append(successor[walk[-1]])
    return tuple(walk)


def mirror_vertices(n: int) -> Indices:
    """Return each vertex's number in the reversed tours, where pickups and deliveries swap."""
    return np.array([2 * n + 1, *range(n + 1, 2 * n + 1), *range(1, n + 1), 0])


def mirrored(matrix: np.ndarray) -> np.ndarray:
    """Return a matrix over the arcs as it is for the tours driven backwards."""
    mirror = mirror_vertices(len(matrix) // 2 - 1)
    return np.ascontiguousarray(matrix[np.ix_(mirror, mirror)].T)
