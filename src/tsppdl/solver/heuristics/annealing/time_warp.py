"""With deadlines, the annealing may pass through late tours, and pays for their *time warp*.

A vehicle that is late is put back to the end of the window, and the warp is the sum of these jumps.
So one late stop does not make all those after it look late.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.problem.instance import Instance, drivable_arcs
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch, Unsigned
from tsppdl.solver.heuristics.annealing.insertion import blink_at, fill_detours, place
from tsppdl.solver.heuristics.random_numbers import Rng, integer_below


class Timing(NamedTuple):
    """This holds the times, in ticks that floats count exactly, and one thread's scratch arrays.

    Attributes:
        duration_into: The durations by head and tail.
        price: What a tick of warp costs.
        start: By place in the trial tour, when service begins.
        deadline: By place, the latest arrival that adds no warp from there on.
        delivery_from: By leg, the least that a delivery on it or a later leg can cost.
        estimate: By leg, what a pickup on it and a later delivery would cost each alone.
        room: By stack, what it could take beside the new load at the pickup's leg.
        room_later: The same at the delivery's leg, or -1 once the load could not be on that stack.
        cover: By stack, how many loads lie on the new one at the delivery's leg.
    """

    earliest: Floats
    latest: Floats
    duration: Floats
    duration_into: Floats
    price: float
    start: Floats
    deadline: Floats
    delivery_from: Floats
    estimate: Floats
    room: Indices
    room_later: Indices
    cover: Indices

    @classmethod
    def of(cls, instance: Instance, problem: Problem) -> "Timing":
        """Return the timing, at a price with which a typical arc's time costs what the arc does."""
        assert instance.times is not None
        ticks = instance.times.ticks
        duration = ticks.duration.astype(float)
        duration[0, -1] = 0  # the one leg of a tour with every request out
        arcs = drivable_arcs(len(duration)) & np.isfinite(instance.cost)
        costs = instance.cost[arcs] if arcs.any() else np.zeros(1)
        typical_time = np.median(duration[arcs]) if arcs.any() else 0
        price = (np.median(costs) - costs.min() or 1.0) / (typical_time or ticks.per_unit)
        by_place = np.zeros((4, len(duration)))
        by_stack = np.zeros((3, problem.stack_count + 1), np.intp)
        windows = ticks.earliest.astype(float), ticks.latest.astype(float)
        return cls(*windows, duration, duration.T.copy(), float(price), *by_place, *by_stack)

    def with_own_scratch(self) -> "Timing":
        scratch = self._fields[self._fields.index("start") :]
        return self._replace(**{field: getattr(self, field).copy() for field in scratch})


@kernel
def time_warp(timing: Timing, order: Unsigned) -> float:
    time = timing.earliest[0]
    warp = 0.0
    for leg in range(len(order) - 1):
        head = order[leg + 1]
        time = max(time + timing.duration[order[leg], head], timing.earliest[head])
        warp += max(0.0, time - timing.latest[head])
        time = min(time, timing.latest[head])
    return warp


@kernel
def late_stop(timing: Timing, order: Unsigned, warp: float) -> int:
    """Return the stop at which the tour's warp passes this amount, or else its last stop."""
    time = timing.earliest[0]
    for leg in range(len(order) - 2):
        head = order[leg + 1]
        time = max(time + timing.duration[order[leg], head], timing.earliest[head])
        warp -= max(0.0, time - timing.latest[head])
        time = min(time, timing.latest[head])
        if warp < 0:
            break
    return int(head)


@kernel
def insert_in_time(
    problem: Problem,
    timing: Timing,
    work: Scratch,
    size: int,
    request: int,
    blink_share: float,
    rng: Rng,
) -> None:
    """Insert the request where its detours and the warp that it adds cost least."""
    delivery = problem.delivery_of[request]
    order = work.trial.order
    fill_detours(problem, work, size, request)
    blink_at(work, size, blink_share, rng)
    _fill_times(timing, order, size)
    least_delivery = np.inf
    likeliest_leg = 0
    for leg in range(size - 2, -1, -1):
        start = timing.start[leg]
        timing.delivery_from[leg + 1] = least_delivery
        if work.delivery_detour[leg] < least_delivery:
            warp = _added_warp(timing, order, leg, start, order[leg], delivery)
            least_delivery = min(least_delivery, work.delivery_detour[leg] + timing.price * warp)
        warp = _added_warp(timing, order, leg, start, order[leg], request)
        estimate = work.pickup_detour[leg] + timing.price * warp + timing.delivery_from[leg + 1]
        timing.estimate[leg] = estimate
        if leg == size - 2 or estimate < timing.estimate[likeliest_leg]:
            likeliest_leg = leg

    # The first pass drives on only from the likeliest leg, which gives the second a good bound.
    first_stack = integer_below(rng, problem.stack_count)
    best = np.inf
    best_place = (0, 0, first_stack)
    for is_first in (True, False):
        room_on_board = problem.capacity - problem.load_change[request]
        for stack in range(len(timing.room)):
            timing.room[stack] = problem.stack_capacity - problem.stack_change[request]
        for leg in range(size - 1):
            tail = order[leg]
            room_on_board -= problem.load_change[tail]
            timing.room[work.trial.stack_of[tail]] -= problem.stack_change[tail]
            is_at_once = is_first and work.double_detour[leg] < best
            is_apart = timing.estimate[leg] < best and is_first == (leg == likeliest_leg)
            if room_on_board < 0 or not (is_at_once or is_apart):
                continue
            time = timing.start[leg] + timing.duration_into[request, tail]
            time = max(time, timing.earliest[request])
            paid = timing.price * max(0.0, time - timing.latest[request])
            time = min(time, timing.latest[request])
            for stack in range(len(timing.room)):
                timing.room_later[stack] = timing.room[stack]
                timing.cover[stack] = 0
            if is_at_once:
                warp = _added_warp(timing, order, leg, time, request, delivery)
                cost = paid + work.double_detour[leg] + timing.price * warp
                stack = _free_stack(timing, first_stack) if cost < best else -1
                if stack >= 0:
                    best = cost
                    best_place = (leg, leg, stack)
            if is_apart:
                paid += work.pickup_detour[leg]
                cost, delivery_leg, stack = _later_delivery(
                    problem,
                    timing,
                    work,
                    size,
                    request,
                    leg,
                    time,
                    best - paid,
                    room_on_board,
                    first_stack,
                )
                if stack >= 0:
                    best = paid + cost
                    best_place = (leg, delivery_leg, stack)
    pickup_leg, delivery_leg, stack = best_place
    place(problem, work, size, request, pickup_leg, delivery_leg, stack)


@kernel
def _fill_times(timing: Timing, order: Unsigned, size: int) -> None:
    timing.start[0] = timing.earliest[0]
    timing.deadline[size - 1] = timing.latest[order[size - 1]]
    for leg in range(size - 1):
        head = order[leg + 1]
        time = max(timing.start[leg] + timing.duration[order[leg], head], timing.earliest[head])
        timing.start[leg + 1] = min(time, timing.latest[head])
        back = size - 2 - leg
        tail = order[back]
        time = timing.deadline[back + 1] - timing.duration[tail, order[back + 1]]
        timing.deadline[back] = max(min(time, timing.latest[tail]), timing.earliest[tail])


@kernel
def _added_warp(
    timing: Timing, order: Unsigned, leg: int, time: float, tail: int, stop: int
) -> float:
    """Return the warp that is added from this leg on, if it runs from `tail` through `stop`."""
    head = order[leg + 1]
    deadline = timing.deadline[leg + 1]
    time = max(time + timing.duration_into[stop, tail], timing.earliest[stop])
    warp: float = max(0.0, time - timing.latest[stop])
    warp += max(0.0, min(time, timing.latest[stop]) + timing.duration[stop, head] - deadline)
    if timing.start[leg + 1] < deadline:
        return warp
    warp -= max(0.0, timing.start[leg] + timing.duration[order[leg], head] - deadline)
    return warp


@kernel
def _later_delivery(
    problem: Problem,
    timing: Timing,
    work: Scratch,
    size: int,
    request: int,
    pickup_leg: int,
    time: float,
    best: float,
    room_on_board: int,
    first_stack: int,
) -> tuple[float, int, int]:
    """Drive on from the pickup. Return the cost, leg and stack of a delivery that beats `best`."""
    delivery = problem.delivery_of[request]
    order = work.trial.order
    found = (np.inf, 0, -1)
    tail = request
    paid = 0.0
    open_stacks = 0
    for stack in range(problem.stack_count):
        open_stacks += 1 if timing.room_later[stack] >= 0 else 0
    for leg in range(pickup_leg + 1, size - 1):
        stop = order[leg]
        room_on_board -= problem.load_change[stop]
        own = work.trial.stack_of[stop]
        if own < problem.stack_count and timing.room_later[own] >= 0:
            timing.room_later[own] -= problem.stack_change[stop]
            timing.cover[own] += 1 if problem.delivery_of[stop] else -1
            if timing.cover[own] < 0 or timing.room_later[own] < 0:
                timing.room_later[own] = -1
                open_stacks -= 1
        time = max(time + timing.duration[tail, stop], timing.earliest[stop])
        if time > timing.latest[stop]:
            before = timing.start[leg - 1] + timing.duration[order[leg - 1], stop]
            paid += timing.price * (time - max(before, timing.latest[stop]))
            time = timing.latest[stop]
        tail = stop
        if room_on_board < 0 or not open_stacks or paid + timing.delivery_from[leg] >= best:
            break
        cost = paid + work.delivery_detour[leg]
        stack = _free_stack(timing, first_stack) if cost < best else -1
        if stack >= 0:
            cost += timing.price * _added_warp(timing, order, leg, time, stop, delivery)
            if cost < best:
                best = cost
                found = (cost, leg, stack)
    return found


@kernel
def _free_stack(timing: Timing, first_stack: int) -> int:
    """Return the first stack on which the new load would be on top, or -1 if there is none."""
    count = len(timing.room) - 1
    for turn in range(first_stack, first_stack + count):
        stack = turn if turn < count else turn - count
        if timing.room_later[stack] >= 0 and not timing.cover[stack]:
            return stack
    return -1
