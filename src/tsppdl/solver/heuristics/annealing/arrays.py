"""The annealing's kernels work on these arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, renumbered, separate_stacks
from tsppdl.solver.heuristics.costs import PenalisedCosts

Unsigned = NDArray[np.uint32]
"""Unsigned indices spare a kernel the test for a negative index."""

_NEIGHBOURS = 40


class Problem(NamedTuple):
    """A problem holds the data that no search changes. Its arrays are indexed by vertex.

    Attributes:
        cost: The costs by tail and head, which are large but finite on forbidden arcs.
        cost_into: The same by head and tail.
        neighbours: The nearest stops.
        delivery_of: The delivery of a pickup, and 0 for all other vertices.
        load_change: What the stop adds to the load on board. All are 0 if there is no capacity.
        stack_change: The same for its stack, in the units of `stack_capacity`.
        has_rule: Whether stacks restrict the tour. If not, insertion sees one stack, which stays
            empty because the loads are recorded on a spare one.
    """

    cost: Floats
    cost_into: Floats
    neighbours: Indices
    delivery_of: Unsigned
    load_change: Indices
    capacity: int
    stack_change: Indices
    stack_capacity: int
    stack_count: int
    has_rule: bool

    @classmethod
    def of(cls, instance: Instance, costs: PenalisedCosts) -> "Problem":
        n = instance.n
        distances = np.minimum(costs.cost, costs.cost_into)[:-1, 1:-1]
        if instance.times is not None and instance.has_deadlines:
            # Stops can follow each other only if the times allow it.
            in_time = instance.times.usable_arcs()
            distances = np.where((in_time & in_time.T)[:-1, 1:-1], distances, np.inf)
        nearest = 1 + np.argsort(distances, axis=1, kind="stable")[:, :_NEIGHBOURS]
        delivery_of = np.zeros(2 * n + 2, np.uint32)
        delivery_of[1 : n + 1] = np.arange(n + 1, 2 * n + 1)
        has_rule = instance.rule.stack_count < n
        return cls(
            costs.cost,
            costs.cost_into,
            np.ascontiguousarray(nearest),
            delivery_of,
            np.array(instance.units.changes),
            instance.units.capacity,
            np.array(instance.rule.stack_load.units.changes),
            instance.rule.stack_load.units.capacity,
            instance.rule.stack_count if has_rule else 1,
            has_rule,
        )


class StackedTour(NamedTuple):
    """A stacked tour holds the vertices in driving order, and by vertex its stack, from 0."""

    order: Unsigned
    stack_of: Unsigned

    @classmethod
    def on_one_stack(cls, tour: Tour) -> "StackedTour":
        return cls(np.array(tour, np.uint32), np.zeros(len(tour), np.uint32))

    def copy(self) -> "StackedTour":
        return StackedTour(self.order.copy(), self.stack_of.copy())

    def tour(self) -> Tour:
        return tuple(self.order.tolist())

    def stacks(self, instance: Instance) -> Stacks:
        """Return each request's stack, with the stacks numbered in the order of their first use."""
        if not instance.rule.names_stacks:
            return ()
        if instance.rule.stack_count == instance.n:
            return separate_stacks(self.tour())
        return renumbered(self.tour(), self.stack_of[1 : instance.n + 1].tolist())


class Scratch(NamedTuple):
    """Each thread has these scratch arrays. Leg g runs from place g of the order to the next.

    Attributes:
        trial: The tour that a move changes.
        legs: The cost of each of its legs.
        place_of: By vertex, its place in the current tour.
        removed: The requests that a ruin has taken out.
        is_removed: By vertex, whether its request is among those.
        pickup_detour: By leg, what it costs to make the new request's pickup on it.
        delivery_detour: The same for its delivery.
        double_detour: The same for both.
        room: By stack, what it could take beside the new load.
        last_full: By stack, the latest leg on which there was no room for the new load.
        best_pickup: By stack, the least detour for loading onto its present top.
        best_beneath: By delivery, `best_pickup` before its load came. It is infinite for pickups.
        loaded_on: By delivery, the leg that led to its pickup.
    """

    trial: StackedTour
    legs: Floats
    place_of: Indices
    removed: Indices
    is_removed: Mask
    pickup_detour: Floats
    delivery_detour: Floats
    double_detour: Floats
    room: Indices
    last_full: Indices
    best_pickup: Floats
    best_beneath: Floats
    loaded_on: Indices

    @classmethod
    def of(cls, problem: Problem) -> "Scratch":
        size = len(problem.cost)
        stacks = problem.stack_count + 1  # with the spare one
        return cls(
            trial=StackedTour.on_one_stack(tuple(range(size))),
            legs=np.zeros(size),
            place_of=np.zeros(size, np.intp),
            removed=np.zeros(size, np.intp),
            is_removed=np.zeros(size, bool),
            pickup_detour=np.zeros(size),
            delivery_detour=np.zeros(size),
            double_detour=np.zeros(size),
            room=np.zeros(stacks, np.intp),
            last_full=np.zeros(stacks, np.intp),
            best_pickup=np.zeros(stacks),
            best_beneath=np.full(size, np.inf),
            loaded_on=np.zeros(size, np.intp),
        )
