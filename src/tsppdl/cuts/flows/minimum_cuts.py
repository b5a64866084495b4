"""Minimum cuts: the problems that separators pose, and the compiled engine that answers them."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.clock import Clock
from tsppdl.cuts.flows.machine_code import flow_kernel

Integers = NDArray[np.int32]
VertexSet = NDArray[np.bool_]

NO_PIVOT, ABSORBING = -1, -2


class Network(NamedTuple):
    size: int
    tails: Integers
    heads: Integers
    capacities: Floats

    @classmethod
    def support_of(cls, capacity: Floats) -> "Network":
        """The arcs of a square matrix that carry something."""
        size = len(capacity)
        carrying = np.flatnonzero(capacity > 1e-10).astype(np.int32)
        return cls(size, *np.divmod(carrying, size), capacity.take(carrying))

    def around(self, pivot: int) -> "Network":
        """For `lifo`: lead (i, n+i) and the arcs into i to the end depot, and delete n+i."""
        partner = pivot + self.size // 2 - 1
        to_end = (self.heads == pivot) | ((self.tails == pivot) & (self.heads == partner))
        heads = np.where(to_end, np.int32(self.size - 1), self.heads)
        kept = (heads != partner) & (self.tails != partner)
        return Network(self.size, self.tails[kept], heads[kept], self.capacities[kept])


def flow_problems(rows: Iterable[tuple[int, int, int, int, int, bool]]) -> Integers:
    """Each row is (source, other source, sink, other sink, pivot, is_fallback).

    Repeat a vertex for a single source or sink. A problem with a pivot is posed on
    `network.around(pivot)`, with the pivot as its other source and the end depot as its other
    sink. A fallback is skipped if the problem before it gave a cut.

    With ABSORBING for a pivot, a problem's source is a sink of all later problems. That keeps their
    flows short, and still finds a cut if there is any between the first sink and some source.
    """
    return np.fromiter(rows, dtype=np.dtype((np.int32, 6)))


def absorbing_problems(sources: Indices, sink: int) -> Integers:
    problems = np.tile(np.array([0, 0, sink, sink, ABSORBING, False], np.int32), (len(sources), 1))
    problems[:, :2] = sources[:, None]
    return problems


class SmallCut(NamedTuple):
    problem: int
    value: float
    source_side: VertexSet  # the smallest one, where several are minimal


class Flows(Protocol):
    problems_decided: int

    def small_cuts(
        self, network: Network, problems: Integers, threshold: float, limit: int | None = None
    ) -> list[SmallCut]:
        """The first `limit` distinct minimum cuts below `threshold`, in the problems' order."""
        ...


class CompiledFlows:
    def __init__(self, clock: Clock | None = None) -> None:
        self.problems_decided = 0
        self._clock = clock or Clock()
        self._kernel = flow_kernel()

    def small_cuts(
        self, network: Network, problems: Integers, threshold: float, limit: int | None = None
    ) -> list[SmallCut]:
        self._clock.check()
        limit = len(problems) if limit is None else min(limit, len(problems))
        if limit <= 0:
            return []
        size, arcs = network.size, len(network.tails)
        # The kernel takes bare addresses, so these arrays must be typed, dense and kept alive.
        tails, heads, problems = (
            np.ascontiguousarray(array, np.int32)
            for array in (network.tails, network.heads, problems)
        )
        capacities = np.ascontiguousarray(network.capacities, np.float64)
        space = np.empty(4 * size + 4 * arcs + 2, np.int32), np.empty(4 * arcs)
        found, values = np.empty(limit + 1, np.int32), np.empty(limit)
        sides = np.empty((limit, size), np.bool_)
        hits = self._kernel(
            *(size, arcs, tails.ctypes.data, heads.ctypes.data, capacities.ctypes.data),
            *(len(problems), problems.ctypes.data, threshold, limit),
            *(array.ctypes.data for array in (*space, found, values, sides)),
        )
        self.problems_decided += int(found[limit])
        return list(map(SmallCut, found[:hits].tolist(), values[:hits].tolist(), sides[:hits]))
