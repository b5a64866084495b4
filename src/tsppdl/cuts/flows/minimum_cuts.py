"""This module defines the minimum-cut problems that separators pose, and their answers."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices

Integers = NDArray[np.int32]
VertexSet = NDArray[np.bool_]

NO_PIVOT = -1
ABSORBING = -2


class Network(NamedTuple):
    size: int
    tails: Integers
    heads: Integers
    capacities: Floats

    @classmethod
    def support_of(cls, capacity: Floats) -> "Network":
        """Return the network of the arcs that have a positive capacity in a square matrix."""
        size = len(capacity)
        carrying = np.flatnonzero(capacity > 1e-10).astype(np.int32)
        return cls(size, *np.divmod(carrying, size), capacity.take(carrying))

    def around(self, pivot: int) -> "Network":
        """Redirect (i, n+i) and the arcs into the pivot i to the end depot, and delete n+i."""
        partner = pivot + self.size // 2 - 1
        to_end = (self.heads == pivot) | ((self.tails == pivot) & (self.heads == partner))
        heads = np.where(to_end, np.int32(self.size - 1), self.heads)
        kept = (heads != partner) & (self.tails != partner)
        return Network(self.size, self.tails[kept], heads[kept], self.capacities[kept])


class FlowProblem(NamedTuple):
    """A problem asks for a minimum cut from two sources to two sinks. For one, repeat a vertex.

    A problem with a `pivot` is posed on `network.around(pivot)`, with the pivot as its other source
    and the end depot as its other sink. A fallback is skipped if the problem before it gave a cut.

    With ABSORBING for a pivot, a problem's source is a sink of all later problems. That keeps their
    flows short, and still finds a cut if there is any between the first sink and some source.
    """

    source: int
    other_source: int
    sink: int
    other_sink: int
    pivot: int = NO_PIVOT
    is_fallback: bool = False


PROBLEM_FIELDS = len(FlowProblem._fields)


def flow_problems(problems: Iterable[FlowProblem]) -> Integers:
    """Return an array with a row for each problem, as `Flows` takes them."""
    return np.fromiter(problems, dtype=np.dtype((np.int32, PROBLEM_FIELDS)))


def absorbing_problems(sources: Indices, sink: int) -> Integers:
    problems = np.empty((len(sources), PROBLEM_FIELDS), np.int32)
    problems[:] = FlowProblem(0, 0, sink, sink, ABSORBING)
    for field in ("source", "other_source"):
        problems[:, FlowProblem._fields.index(field)] = sources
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
        """Return the first `limit` distinct minimum cuts below `threshold`, in problem order."""
        ...
