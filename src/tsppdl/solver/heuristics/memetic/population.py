"""The memetic algorithm's population has tours that depend on the seed, but not on the threads."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.problem.tour import Tour, one_by_one
from tsppdl.solver.heuristics.memetic.moves.annealing import anneal
from tsppdl.solver.heuristics.memetic.moves.capacity import weigh_tour
from tsppdl.solver.heuristics.memetic.moves.linked_tour import (
    LinkedTour,
    load_tour,
    new_linked_tour,
    store_tour,
)
from tsppdl.solver.heuristics.memetic.moves.pieces import remove_all_requests
from tsppdl.solver.heuristics.memetic.moves.recombination import adopt_arcs, recombine
from tsppdl.solver.heuristics.memetic.moves.recreate import recreate
from tsppdl.solver.heuristics.memetic.moves.workspace import Workspace, new_workspace
from tsppdl.solver.heuristics.memetic.overload_price import OverloadPrice
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace
from tsppdl.solver.heuristics.memetic.successors import Successors, successors_of, tour_of
from tsppdl.solver.heuristics.random_numbers import next_word, seeded


class Allotment(NamedTuple):
    """An allotment gives one member a number of iterations."""

    member: int
    iterations: int


Batch = Sequence[Allotment]
"""A batch has work on different members, which threads can do at the same time."""

_Operator = Callable[[LinkedTour, Workspace, int], object]
"""An operator changes a tour in the given number of iterations."""


class _Outcome(NamedTuple):
    """An operator leaves this outcome for a member. `shortest` is the best tour seen that fits."""

    successors: Successors
    length: float
    overload: int
    fitting_count: int
    shortest: Successors
    shortest_length: float


class Population:
    """A population holds tours, which may be overloaded, and keeps the shortest seen that fits.

    Temperatures and tolerances are multiples of the search space's unit of temperature.
    """

    def __init__(self, space: SearchSpace, seed: int, pool: ThreadPool) -> None:
        self.n = space.instance.n
        self.parameters = space.parameters
        self._space = space
        self._pool = pool
        self._has_capacity = space.instance.units.binds
        self._rng = seeded(seed)
        self._stops = np.arange(1, 2 * self.n + 1)
        self._linked_tour_of = cache(lambda thread: new_linked_tour(space.instance))
        self._workspace_of = cache(lambda thread: new_workspace(space.parameters))
        self._best = successors_of(one_by_one(self.n))
        self.best_length = math.fsum(space.arrays.cost[np.arange(len(self._best)), self._best])
        self._members = np.empty((0, len(self._best)), np.int16)
        self._lengths = np.empty(0)
        self._overloads = np.empty(0, np.int64)
        self._overload_price = OverloadPrice(space.instance.units, space.parameters.overload)

    def __len__(self) -> int:
        return len(self._members)

    @property
    def best_tour(self) -> Tour:
        return tour_of(self._best)

    def initialise(self, count: int) -> None:
        """Add members that are built by inserting all requests greedily, with no overload."""
        arrays = self._space.arrays

        def construct(tour: LinkedTour, work: Workspace, _: int) -> None:
            tour.overload_price = math.inf
            remove_all_requests(tour, arrays.cost)
            recreate(tour, arrays, work)

        self._apply(construct, self._append_copies(self._best, count))

    def add(self, successors: Successors) -> None:
        """Add this tour as it is."""
        self._apply(lambda *_: None, self._append_copies(successors, 1))

    def adopt(self, arcs: Successors) -> None:
        """Add the best tour, changed to drive as many of these arcs as it can; 0 is no arc.

        It is then annealed briefly, unless that makes it more expensive.
        """
        parameters = self.parameters.population
        member = len(self)

        def copy_arcs(tour: LinkedTour, work: Workspace, _: int) -> None:
            adopt_arcs(tour, self._space.arrays, work, arcs)

        self._apply(copy_arcs, self._append_copies(self._best, 1))
        adopted = self._members[member].copy()
        adopted_length = self._lengths[member]
        adopted_overload = self._overloads[member]
        iterations = parameters.adoption_iterations_per_stop * len(self._stops)
        self.anneal([Allotment(member, iterations)], parameters.adoption_temperature, 0.0)
        if adopted_length + self._price * adopted_overload < self._costs[member]:
            self._members[member] = adopted
            self._lengths[member] = adopted_length
            self._overloads[member] = adopted_overload

    def anneal(self, batch: Batch, start_temperature: float, end_temperature: float) -> None:
        unit = self._space.costs.temperature_unit(self.best_length)
        start = start_temperature * unit
        end = end_temperature * unit

        def operator(tour: LinkedTour, work: Workspace, iterations: int) -> None:
            anneal(tour, self._space.arrays, work, self._stops, iterations, start, end)

        self._apply(operator, batch)

    def recombine(self, batch: Batch, tolerance: float) -> None:
        """Recombine the batch's members, with all members as they were before it as donors."""
        arrays = self._space.arrays
        unit = self._space.costs.temperature_unit(self.best_length)
        temperature = self.parameters.crossover.temperature * unit

        def operator(tour: LinkedTour, work: Workspace, iterations: int) -> None:
            recombine(tour, arrays, work, self._members, iterations, temperature, tolerance * unit)

        self._apply(operator, batch)

    def recombine_all(self, iterations_each: int, tolerance: float) -> None:
        batch = [Allotment(member, iterations_each) for member in range(len(self))]
        self.recombine(batch, tolerance)

    def select_survivors(self, size: int) -> None:
        """Keep at most this many members, the cheapest."""
        if size < len(self):
            survivors = np.sort(np.argsort(self._costs, kind="stable")[:size])
            self._members = self._members[survivors]
            self._lengths = self._lengths[survivors]
            self._overloads = self._overloads[survivors]

    @property
    def _price(self) -> float:
        return self._overload_price.per_unit_of_load(
            self._space.costs.temperature_unit(self.best_length)
        )

    @property
    def _costs(self) -> Floats:
        return self._lengths + self._price * self._overloads

    def _append_copies(self, successors: Successors, count: int) -> Batch:
        """Append copies of a tour, and return a batch that must be applied to set their lengths."""
        first = len(self)
        self._members = np.vstack([self._members, np.tile(successors, (count, 1))])
        self._lengths = np.append(self._lengths, np.full(count, np.inf))
        self._overloads = np.append(self._overloads, np.zeros(count, np.int64))
        return [Allotment(member, 0) for member in range(first, first + count)]

    def _apply(self, operator: _Operator, batch: Batch) -> None:
        """Apply the operator. Each task has its own copy and seed, so any thread can do it."""
        states = [next_word(self._rng) for _ in batch]
        price = self._price
        outcomes: dict[int, _Outcome] = {}

        def do_task(thread: int, task: int) -> None:
            member, iterations = batch[task]
            tour = self._linked_tour_of(thread)
            work = self._workspace_of(thread)
            work.rng.state = states[task]
            self._begin(tour, member, price)
            operator(tour, work, iterations)
            outcomes[task] = self._outcome(tour)

        self._pool.for_each(do_task, range(len(batch)))
        for task, (member, _) in enumerate(batch):
            self._record(member, outcomes[task])
        iterations = sum(allotment.iterations for allotment in batch)
        if iterations:
            fitting_count = sum(outcome.fitting_count for outcome in outcomes.values())
            self._overload_price.adapt(fitting_count / iterations)

    def _begin(self, tour: LinkedTour, member: int, price: float) -> None:
        load_tour(tour, self._space.arrays.cost, self._members[member])
        tour.overload_price = price
        tour.overload = self._overloads[member]
        tour.fitting_count = 0
        tour.shortest_length = self.best_length

    def _outcome(self, tour: LinkedTour) -> _Outcome:
        successors = np.empty_like(self._best)
        length = store_tour(tour, successors)
        if not self._has_capacity:
            return _Outcome(successors, length, 0, 0, successors, length)
        overload = weigh_tour(tour)
        shortest = tour.shortest[: len(successors)].copy()
        return _Outcome(
            successors, length, overload, tour.fitting_count, shortest, tour.shortest_length
        )

    def _record(self, member: int, outcome: _Outcome) -> None:
        self._members[member] = outcome.successors
        self._lengths[member] = outcome.length
        self._overloads[member] = outcome.overload
        if outcome.shortest_length < self.best_length:
            self._best = outcome.shortest
            self.best_length = float(outcome.shortest_length)
