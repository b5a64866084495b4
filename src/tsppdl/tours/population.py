"""The tours that a search works on. Its results depend on the seed, and not on the threads."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from tsppdl.problem.tour import Tour
from tsppdl.tours.crew import Crew
from tsppdl.tours.landscape import Landscape
from tsppdl.tours.moves.annealing import anneal, build
from tsppdl.tours.moves.breeding import adopt, breed
from tsppdl.tours.moves.draft import Draft, Successors, load_tour, store_tour
from tsppdl.tours.moves.generator import seeded, split

Shares = Sequence[tuple[int, int]]
"""Different members, each with its number of iterations."""

_Change = Callable[[Draft, Successors, float, int], object]
_ADOPTION = 0.4, 4  # the first temperature after it, and the iterations for each stop


class Population:
    """Temperatures are in the landscape's unit. The shortest tour seen is kept apart."""

    def __init__(self, landscape: Landscape, seed: int, crew: Crew) -> None:
        self.n, self._landscape, self._crew = landscape.n, landscape, crew
        self._rng, self._stops = seeded(seed), np.arange(1, 2 * self.n + 1)
        self._draft_of = cache(lambda thread: landscape.new_draft())
        self._best = successors_of(one_by_one(self.n))
        self.best_length = math.fsum(landscape.costs[0, np.arange(len(self._best)), self._best])
        self._tours, self._lengths = np.empty((0, len(self._best)), np.int16), np.empty(0)

    def __len__(self) -> int:
        return len(self._tours)

    @property
    def best_tour(self) -> Tour:
        successor, tour = self._best.tolist(), [0]
        for _ in successor:
            tour.append(successor[tour[-1]])
        return tuple(tour)

    def found(self, count: int) -> None:
        """Add tours that are built from nothing."""
        costs = self._landscape.costs
        self._change(lambda draft, *_: build(draft, costs), self._add(count, self._best))

    def add(self, tour: Successors) -> None:
        self._change(lambda *_: None, self._add(1, tour))

    def adopt(self, arcs: Successors) -> None:
        """Add the best tour, changed to drive as many of these arcs as it can; 0 is no arc."""
        costs, (hot, iterations) = self._landscape.costs, _ADOPTION
        [(member, _)] = shares = self._add(1, self._best)
        self._change(lambda draft, *_: adopt(draft, costs, arcs), shares)
        kept = self._tours[member].copy(), self._lengths[member]
        self.anneal([(member, iterations * len(self._stops))], hot, 0.0)
        if kept[1] < self._lengths[member]:
            self._tours[member], self._lengths[member] = kept

    def anneal(self, shares: Shares, hot: float, cold: float) -> None:
        def change(draft: Draft, tour: Successors, unit: float, iterations: int) -> None:
            anneal(draft, self._landscape.costs, self._stops, iterations, hot * unit, cold * unit)

        self._change(change, shares)

    def breed(self, shares: Shares, tolerance: float) -> None:
        """Each with the members as they are now, whatever becomes of them meanwhile."""

        def change(draft: Draft, tour: Successors, unit: float, iterations: int) -> None:
            costs = self._landscape.costs
            breed(draft, costs, tour, self._tours, iterations, unit, tolerance * unit)

        self._change(change, shares)

    def cull(self, size: int) -> None:
        if size < len(self):
            kept = np.sort(np.argsort(self._lengths, kind="stable")[:size])
            self._tours, self._lengths = self._tours[kept], self._lengths[kept]

    def _add(self, count: int, tour: Successors) -> Shares:
        self._tours = np.vstack([self._tours, np.tile(tour, (count, 1))])
        self._lengths = np.append(self._lengths, np.full(count, self.best_length))
        return [(member, 0) for member in range(len(self) - count, len(self))]

    def _change(self, change: _Change, shares: Shares) -> None:
        members = [member for member, _ in shares]
        tours, lengths = self._tours[members], self._lengths[members]
        states, unit = split(self._rng, len(shares)), self._landscape.unit(self.best_length)

        def work(thread: int, task: int) -> None:
            draft, tour = self._draft_of(thread), tours[task]
            draft.rng[0] = states[task]
            load_tour(draft, self._landscape.costs, tour)
            change(draft, tour, unit, shares[task][1])
            lengths[task] = store_tour(draft, tour)

        self._crew.share(work, range(len(shares)))
        self._tours[members], self._lengths[members] = tours, lengths
        if lengths[best := lengths.argmin()] < self.best_length:
            self._best, self.best_length = tours[best], float(lengths[best])


def one_by_one(n: int) -> Tour:
    """The tour that delivers each request straight after picking it up."""
    return (0, *(vertex for i in range(1, n + 1) for vertex in (i, n + i)), 2 * n + 1)


def successors_of(tour: Tour) -> Successors:
    successors = np.empty(len(tour) - 1, np.int16)
    successors[list(tour[:-1])] = tour[1:]
    return successors
