"""One pass over the tour finds the cheapest way to insert a request, on any stack.

A load can go on a stack on one leg and come off on a later one if the stack has the same top load
on both, and has room all the way between. So the pass keeps, for each stack, the least detour for
loading onto its present top.
"""

import numpy as np

from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.heuristics.annealing.arrays import Problem, Scratch
from tsppdl.solver.heuristics.random_numbers import Rng, exponential, integer_below

_AT_ONCE = np.inf  # in place of a pickup's detour, if the delivery follows it directly


@kernel
def insert(
    problem: Problem, work: Scratch, size: int, request: int, blink_share: float, rng: Rng
) -> None:
    """Insert the request at its cheapest place in the trial tour, which has `size` vertices."""
    least_pickup, least_delivery = fill_detours(problem, work, size, request)
    blink_at(work, size, blink_share, rng)
    first_stack = integer_below(rng, problem.stack_count)
    delivery_leg, stack, pickup_detour = _cheapest_delivery(
        problem, work, size, request, first_stack, least_pickup, least_delivery
    )
    pickup_leg = _pickup_leg(problem, work, delivery_leg, stack, pickup_detour)
    place(problem, work, size, request, pickup_leg, delivery_leg, stack)


@kernel
def blink_at(work: Scratch, size: int, share: float, rng: Rng) -> None:
    """Overlook this share of the places for a pickup, and of those for a delivery."""
    for detours in (work.pickup_detour, work.delivery_detour):
        blink = exponential(rng) / share
        while blink < size - 1:
            detours[int(blink)] = np.inf
            blink += exponential(rng) / share


@kernel
def place(
    problem: Problem,
    work: Scratch,
    size: int,
    request: int,
    pickup_leg: int,
    delivery_leg: int,
    stack: int,
) -> None:
    """Put the request's two stops on these legs of the trial tour, and its load on this stack."""
    delivery = problem.delivery_of[request]
    order = work.trial.order
    _shift(work, delivery_leg + 1, size, 2)
    _shift(work, pickup_leg + 1, delivery_leg + 1, 1)
    order[pickup_leg + 1] = request
    order[delivery_leg + 2] = delivery
    for leg in (pickup_leg, pickup_leg + 1, delivery_leg + 1, delivery_leg + 2):
        work.legs[leg] = problem.cost[order[leg], order[leg + 1]]
    work.trial.stack_of[request] = stack if problem.has_rule else problem.stack_count
    work.trial.stack_of[delivery] = work.trial.stack_of[request]


@kernel
def fill_detours(problem: Problem, work: Scratch, size: int, request: int) -> tuple[float, float]:
    """Fill in each leg's detours, and return the least for the pickup and for the delivery."""
    delivery = problem.delivery_of[request]
    into_pickup = problem.cost_into[request]
    into_delivery = problem.cost_into[delivery]
    out_of_pickup = problem.cost[request]
    out_of_delivery = problem.cost[delivery]
    direct = out_of_pickup[delivery]
    least_pickup = np.inf
    least_delivery = np.inf
    heads = work.trial.order[1:]
    for leg in range(size - 1):
        tail = work.trial.order[leg]
        to_pickup = into_pickup[tail] - work.legs[leg]
        from_delivery = out_of_delivery[heads[leg]]
        pickup_detour = to_pickup + out_of_pickup[heads[leg]]
        delivery_detour = into_delivery[tail] + from_delivery - work.legs[leg]
        work.pickup_detour[leg] = pickup_detour
        work.delivery_detour[leg] = delivery_detour
        work.double_detour[leg] = to_pickup + direct + from_delivery
        least_pickup = min(least_pickup, pickup_detour)
        least_delivery = min(least_delivery, delivery_detour)
    return least_pickup, least_delivery


@kernel
def _cheapest_delivery(
    problem: Problem,
    work: Scratch,
    size: int,
    request: int,
    first_stack: int,
    least_pickup: float,
    least_delivery: float,
) -> tuple[int, int, float]:
    """Return the best delivery's leg, stack and pickup detour. Ties favour `first_stack` onward."""
    stack_count = problem.stack_count
    room = work.room
    best_pickup = work.best_pickup
    room_on_board = problem.capacity - problem.load_change[request]
    for stack in range(len(room)):
        room[stack] = problem.stack_capacity - problem.stack_change[request]
        work.last_full[stack] = -1
        best_pickup[stack] = np.inf

    best = np.inf
    best_place = (0, first_stack, _AT_ONCE)
    last_full_on_board = -1
    heads = work.trial.order[1:]
    for leg in range(size - 1):
        if room_on_board < 0:
            last_full_on_board = leg
            for stack in range(stack_count):
                best_pickup[stack] = np.inf
        else:
            delivery_detour = work.delivery_detour[leg]
            double_detour = work.double_detour[leg]
            if double_detour < best or delivery_detour + least_pickup < best:
                cheapest = np.inf
                for stack in range(stack_count):
                    cheapest = min(cheapest, best_pickup[stack])
                if double_detour < best or delivery_detour + cheapest < best:
                    is_at_once = double_detour < delivery_detour + cheapest
                    wanted = _AT_ONCE if is_at_once else cheapest
                    stack = _stack_with(work, stack_count, first_stack, wanted)
                    if stack < stack_count:
                        best = min(double_detour, delivery_detour + cheapest)
                        best_place = (leg, stack, wanted)
            pickup_detour = work.pickup_detour[leg]
            if pickup_detour + least_delivery < best:
                for stack in range(stack_count):
                    offered = pickup_detour if room[stack] >= 0 else np.inf
                    best_pickup[stack] = min(best_pickup[stack], offered)

        # A pickup covers its stack's top, and a delivery uncovers one. This does both, unbranched.
        stop = heads[leg]
        own = work.trial.stack_of[stop]
        room_on_board -= problem.load_change[stop]
        is_cut_off = work.loaded_on[stop] < max(work.last_full[own], last_full_on_board)
        uncovered = work.best_beneath[stop]
        work.best_beneath[problem.delivery_of[stop]] = best_pickup[own]
        work.loaded_on[problem.delivery_of[stop]] = leg
        best_pickup[own] = np.inf if is_cut_off else uncovered
        room[own] -= problem.stack_change[stop]
        last_full = work.last_full[own]
        work.last_full[own] = leg + 1 if room[own] < 0 else last_full
    return best_place


@kernel
def _stack_with(work: Scratch, stack_count: int, first_stack: int, pickup_detour: float) -> int:
    """Return the first stack with room and with this pickup detour, or `stack_count` if none."""
    for turn in range(first_stack, first_stack + stack_count):
        stack = turn if turn < stack_count else turn - stack_count
        if work.room[stack] >= 0 and pickup_detour in (_AT_ONCE, work.best_pickup[stack]):
            return stack
    return stack_count


@kernel
def _pickup_leg(
    problem: Problem, work: Scratch, delivery_leg: int, stack: int, pickup_detour: float
) -> int:
    """Return the latest leg with this detour on which the stack has the same top as at delivery."""
    if pickup_detour == _AT_ONCE:
        return delivery_leg
    depth = 0
    for leg in range(delivery_leg - 1, 0, -1):
        head = work.trial.order[leg + 1]
        change = -1 if problem.delivery_of[head] else 1
        depth += change if work.trial.stack_of[head] == stack else 0
        if work.pickup_detour[leg] == pickup_detour and depth == 0:
            return leg
    return 0


@kernel
def _shift(work: Scratch, first: int, end: int, places: int) -> None:
    """Move the trial tour's stops from `first` to before `end`, and their legs, `places` later."""
    for step in range(end - first):
        source = np.uintp(end - 1 - step)
        target = np.uintp(end - 1 - step + places)
        work.trial.order[target] = work.trial.order[source]
        work.legs[target] = work.legs[source]
