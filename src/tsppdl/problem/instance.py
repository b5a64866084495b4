"""The instance type, and the pairing that makes one out of plain nodes."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath

MAX_REQUESTS = 2500  # the cost matrix then takes 200 MB


def require_size(requests: int, limit: int, path: FilePath | None = None) -> None:
    if requests < 1:
        raise InputError("there must be at least one request", path)
    if requests > limit:
        raise InputError(f"{requests} requests are more than the limit of {limit}", path)


@dataclass(frozen=True)
class Pairing:
    """The depots and each (pickup, delivery), as positions in a list of nodes."""

    start: int
    end: int
    requests: Sequence[tuple[int, int]]

    def vertex_order(self) -> list[int]:
        """Sorted by pickup, so that the order of a file's rows does not matter."""
        pickups, deliveries = zip(*sorted(self.requests), strict=True)
        return [self.start, *pickups, *deliveries, self.end]


@dataclass(frozen=True, eq=False)
class Instance:
    """Vertex 0 is the depot, 1..n the pickups, n+1..2n their deliveries, 2n+1 the end depot.

    `cost` is the (2n+2) x (2n+2) matrix over those vertices, and `nodes[v]` is the number that
    vertex v has in the user's file. `coordinates`, if known, has a row for each vertex, and
    `weight_type` is the TSPLIB rule that turns them into `cost`.
    """

    name: str
    cost: Floats
    nodes: tuple[int, ...]
    coordinates: Floats | None = None
    weight_type: str = "EXPLICIT"

    @property
    def n(self) -> int:
        """The number of requests."""
        return len(self.nodes) // 2 - 1

    @cached_property
    def has_integer_costs(self) -> bool:
        costs = self.cost[drivable_arcs(len(self.nodes))]
        return bool((costs == np.rint(costs)).all())

    @cached_property
    def digest(self) -> str:
        """Identifies the problem and its node numbers, whatever file or name it came under."""
        content = hashlib.sha256(np.array(self.nodes, dtype="<i8").tobytes())
        costs = self.cost[drivable_arcs(len(self.nodes))]
        content.update((costs + 0.0).astype("<f8").tobytes())  # -0.0 becomes 0.0
        return content.hexdigest()


def drivable_arcs(size: int) -> Mask:
    """All arcs but loops, those into the start or out of the end, and start to end."""
    drivable = ~np.eye(size, dtype=bool)
    drivable[:, 0] = drivable[-1, :] = drivable[0, -1] = False
    return drivable
