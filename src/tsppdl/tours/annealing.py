"""Simulated annealing over ruin and recreate: the state of a search, and its inner loop."""

import math

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.compilation import compiled
from tsppdl.problem.instance import Instance, drivable_arcs, require_costs
from tsppdl.problem.tour import Tour
from tsppdl.tours.generator import Generator, exponential, seeded, uniform
from tsppdl.tours.pieces import Changes, Positions, Vertices
from tsppdl.tours.recreate import recreate
from tsppdl.tours.ruin import cut_nest, cut_strings

NEIGHBOURS = 32

MOST_REQUESTS = 30
"""The most single requests that one ruin takes out."""

NEST_PERCENT = 60
"""The chance that a ruin takes out a long piece, and then of each further one."""

NEST_REQUESTS = 5
"""A ruin with long pieces takes out fewer single requests than this."""

HOT, COLD = 4.0, 0.03
"""The first and last temperature of a round, in the unit that `Annealer.run` explains."""


class Annealer:
    """Holds the current and the best tour, so that a search can be run in short steps."""

    def __init__(self, instance: Instance, seed: int) -> None:
        n = instance.n
        cost = _drivable_costs(instance)
        self._floor = _reduction_bound(cost[:-1, 1:])
        cost[0, -1] = 0.0  # the one leg of a tour with every request out
        self._cost = cost
        self._cost_into = np.ascontiguousarray(cost.T)
        self._near = np.empty((2 * n, min(2 * n, NEIGHBOURS)), dtype=np.uint32)
        _find_neighbours(cost, self._cost_into, self._near, np.empty(self._near.shape[1]))
        self._rng = seeded(seed)
        loads, capacity = units = instance.units
        # None makes Numba compile the kernels with no test of the capacity in them.
        self._changes = (
            np.array([*loads, *(-q for q in loads[1:]), capacity]) if units.binds else None
        )

        self._current = np.array(one_by_one(n), dtype=np.uint32)
        self._best = self._current.copy()
        self._lengths = np.full(2, math.fsum(cost[self._best[:-1], self._best[1:]]))
        self._scratch = (
            np.zeros((2, 2 * n + 2), dtype=np.uint32),
            np.zeros((2, 2 * n + 2), dtype=np.int64),
            np.zeros((2, 2 * n + 2), dtype=np.float64),
        )

    @property
    def best_tour(self) -> Tour:
        return tuple(self._best.tolist())

    @property
    def best_length(self) -> float:
        return float(self._lengths[1])

    def restart(self) -> None:
        """Replace the current tour by one built from nothing, in a random order of requests."""
        n = len(self._current) // 2 - 1
        _, (order, _), (legs, openings) = self._scratch
        requests = np.array(one_by_one(n)[1:-1], dtype=np.uint32)
        bounds = np.arange(2 * n + 1, dtype=np.int64)
        self._current[1] = 2 * n + 1
        self._lengths[0] = length = recreate(
            self._cost, self._cost_into, self._current, 2, requests, bounds, n, self._rng,
            order, legs, openings, self._changes,
        )  # fmt: skip
        if length < self.best_length:
            self._best[:], self._lengths[1] = self._current, length

    def run(self, iterations: int, cooled: float) -> None:
        """Iterate at the temperature that lies `cooled` of the way (0 to 1) through a round."""
        # The mean excess of a leg over a simple lower bound: a unit that follows the costs when
        # they are scaled, and ignores a constant added to them all.
        unit = max(0.0, self.best_length - self._floor) / (len(self._best) - 1)
        left = 1.0 - cooled
        temperature = unit * (COLD + (HOT - COLD) * left * left)
        _anneal(
            self._cost, self._cost_into, self._near, self._current, self._best, self._lengths,
            iterations, temperature, self._rng, *self._scratch, self._changes,
        )  # fmt: skip


def one_by_one(n: int) -> Tour:
    """The tour that delivers each request straight after picking it up."""
    return (0, *(vertex for i in range(1, n + 1) for vertex in (i, n + i)), 2 * n + 1)


def _drivable_costs(instance: Instance) -> Floats:
    """A copy of the costs, infinite on the arcs that no tour drives.

    An arc that cannot be driven costs just more than any tour can save by it, so the search can
    pass through such arcs, and its temperature returns to the real costs once it is rid of them.
    """
    cost = np.array(instance.cost, dtype=np.float64, order="C")
    drivable = drivable_arcs(len(cost))
    require_costs(instance)
    if (barred := drivable & np.isinf(cost)).any():
        real = cost[drivable & ~barred]
        highest, spread = (real.max(), np.ptp(real)) if len(real) else (0.0, 0.0)
        cost[barred] = highest + len(cost) * (spread or abs(highest) or 1.0)
    cost[~drivable] = np.inf
    return cost


def _reduction_bound(cost: Floats) -> float:
    """What any tour pays to leave each vertex, and beyond that to enter each."""
    leaving = cost.min(axis=1)
    return math.fsum(leaving) + math.fsum((cost - leaving[:, None]).min(axis=0))


@compiled
def _anneal(
    cost: Floats,
    cost_into: Floats,
    near: Vertices,
    current: Vertices,
    best: Vertices,
    lengths: Floats,
    iterations: int,
    temperature: float,
    rng: Generator,
    spare_vertices: Vertices,
    spare_positions: Positions,
    spare_floats: Floats,
    changes: Changes | None,
) -> None:
    """Update `current`, `best` and their two `lengths` in place."""
    tour, vertices = spare_vertices[0], spare_vertices[1]
    position, bounds = spare_positions[0], spare_positions[1]
    legs, openings = spare_floats[0], spare_floats[1]
    most = min(MOST_REQUESTS, 3 + len(tour) // 4)
    for _ in range(iterations):
        _copy(current, tour)
        # Not the literal 0, for which Numba would compile the kernels below a second time.
        size, count = len(tour), bounds[0]
        around = near[int(uniform(rng) * len(near))]
        wanted = 1 + int(uniform(rng) * most)
        vertex = around[0]
        while uniform(rng) * 100 < NEST_PERCENT:
            size, count = cut_nest(tour, size, vertex, vertices, bounds, count, position, rng)
            vertex = around[int(uniform(rng) * len(around))]
            wanted = int(uniform(rng) * NEST_REQUESTS)
        if wanted > 0:
            size, count = cut_strings(
                tour, size, around, wanted, vertices, bounds, count, position, rng
            )
        length = recreate(
            cost,
            cost_into,
            tour,
            size,
            vertices,
            bounds,
            count,
            rng,
            position,
            legs,
            openings,
            changes,
        )
        if length <= lengths[0] + temperature * exponential(rng):
            _copy(tour, current)
            lengths[0] = length
            if length < lengths[1]:
                _copy(tour, best)
                lengths[1] = length


@compiled
def _copy(source: Vertices, target: Vertices) -> None:
    """A slice assignment does the same, but takes seconds to compile."""
    for k in range(len(source)):
        target[k] = source[k]


@compiled
def _find_neighbours(cost: Floats, cost_into: Floats, near: Vertices, distances: Floats) -> None:
    """Row v - 1 of `near` gets v, then the stops closest to v in either direction."""
    stops, width = near.shape
    for vertex in range(1, stops + 1):
        row, filled = near[vertex - 1], 1
        row[0], distances[0] = vertex, -np.inf
        for other in range(1, stops + 1):
            distance = min(cost[vertex, other], cost_into[vertex, other])
            if other == vertex or (filled == width and distance >= distances[width - 1]):
                continue
            filled = min(filled + 1, width)
            k = filled - 1
            while k > 1 and distances[k - 1] > distance:
                row[k], distances[k] = row[k - 1], distances[k - 1]
                k -= 1
            row[k], distances[k] = other, distance
