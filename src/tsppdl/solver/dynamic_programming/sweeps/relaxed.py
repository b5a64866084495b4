"""The relaxed sweeps ignore the stacks, and ask only that the loads on board are not too heavy.

The *priority* of a state is twice its cost, plus the estimate of the rest of the tour, less the
estimate of the part behind it. No move lowers it. On a tour whose value is below the target, each
state has a priority below the target in one direction or the other.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import kernel
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.cuts.arcs import mirror_vertices, mirrored
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.estimates import Estimator, needs, trips, words
from tsppdl.solver.dynamic_programming.sweeps.layers import (
    Layer,
    StateBudget,
    bytes_of,
    first_at_least,
)

_CHUNK = 8192  # states to expand in one call
_BYTES_TO_SORT = 50  # for each new state, at the peak
_UNREACHED = 2**62


class Direction(NamedTuple):
    """A direction holds all that a sweep reads. Arrays are by vertex, in its own numbering.

    Attributes:
        least_rise: By arc, how much a move along it raises the priority at least.
        pickups_before: The pickups that every tour makes before this vertex, as a word.
        deliveries_before: The same for deliveries.
        digit: What a visit adds to a code.
        potential: What the duals of leaving and entering add to the priority at the start.
        visited_change: How that changes if this stop has been visited and left.
        last_change: How it changes if this is the last stop.
    """

    cost: Indices
    least_rise: Indices
    pickups_before: Indices
    deliveries_before: Indices
    digit: Indices
    potential: int
    visited_change: Indices
    last_change: Indices
    ahead: Estimator
    behind: Estimator

    @classmethod
    def of(cls, duals: Duals, opposite: Duals, must_precede: Mask) -> "Direction":
        n = duals.n
        mirror = mirror_vertices(n)
        leave_behind = opposite.leave[mirror]
        enter_behind = opposite.enter[mirror]
        return cls(
            duals.cost,
            duals.reduced_cost + mirrored(opposite.reduced_cost),
            *words(must_precede),
            np.concatenate([[0], 3 ** np.arange(n), 3 ** np.arange(n), [0]]),
            int(duals.leave[1:].sum() + duals.enter.sum() - enter_behind[0]),
            -(duals.leave + duals.enter + leave_behind + enter_behind),
            -(duals.enter + leave_behind),
            Estimator.of(duals),
            Estimator.of(opposite),
        )


def relaxed_sweep(
    direction: Direction,
    start_priority: int,
    target: int,
    guide: list[Layer],
    budget: StateBudget,
    pool: ThreadPool,
    stop: StopSignal,
) -> list[Layer]:
    """Return the layers of 1 to 2n stops, emptying `guide`, which has the other direction's."""
    layers: list[Layer] = []
    layer = Layer.of_zeros(1)
    priorities = np.array([start_priority])
    for _ in range(len(direction.cost) - 2):
        opposite = guide.pop() if guide else Layer.of_zeros(0)
        parts = _children(direction, layer, priorities, opposite, target, budget, pool, stop)
        budget.held_bytes -= bytes_of(opposite)
        codes, lasts, costs, priorities = _sorted_by_code(parts)
        layer = Layer(codes, lasts, costs)
        layers.append(layer)
        budget.held_bytes += bytes_of(layer)
        budget.relaxed_states += len(codes)
    return layers


def _children(
    direction: Direction,
    layer: Layer,
    priorities: Indices,
    opposite: Layer,
    target: int,
    budget: StateBudget,
    pool: ThreadPool,
    stop: StopSignal,
) -> list[list[np.ndarray]]:
    """Expand the layer in chunks. Return, for each of the children's four fields, its parts."""
    size = len(direction.cost)
    starts = np.unique(np.searchsorted(layer.codes, layer.codes[::_CHUNK])).tolist() or [0]
    chunks = list(pairwise([*starts, len(layer.codes)]))
    parts: list[Sequence[np.ndarray]] = [()] * len(chunks)
    counts = [0] * pool.threads

    def expand(thread: int, number: int) -> None:
        stop.check()
        first, end = chunks[number]
        room = (end - first) * size // 2  # each request has at most one stop that can come next
        children = Layer(np.empty(room, np.intp), np.empty(room, np.uint8), np.empty(room, np.intp))
        new_priorities = np.empty(room, np.intp)
        count = _expand(
            direction,
            Layer(layer.codes[first:end], layer.lasts[first:end], layer.costs[first:end]),
            priorities[first:end],
            opposite,
            target,
            children,
            new_priorities,
            np.empty((3, size), np.intp),
        )
        parts[number] = [field[:count].copy() for field in (*children, new_priorities)]
        counts[thread] += count
        budget.require(priorities.nbytes + _BYTES_TO_SORT * sum(counts))

    pool.for_each(expand, range(len(chunks)))
    return [list(field) for field in zip(*parts, strict=True)]


def _sorted_by_code(parts: list[list[np.ndarray]]) -> list[np.ndarray]:
    """Join and sort the fields one at a time, emptying `parts`, to keep the memory low."""
    codes = np.concatenate(parts.pop(0))
    order = np.argsort(codes)
    fields = [codes[order]]
    del codes
    while parts:
        fields.append(np.concatenate(parts.pop(0))[order])
    return fields


@kernel
def _expand(
    direction: Direction,
    layer: Layer,
    priorities: Indices,
    opposite: Layer,
    target: int,
    children: Layer,
    new_priorities: Indices,
    scratch: Indices,
) -> int:
    """Write the children that are kept, and return their number.

    All ways to a child come from states with one code, so each child is made just once.
    """
    size = len(direction.cost)
    n = size // 2 - 1
    everyone = (1 << n) - 1
    last_code = 3 * direction.digit[n] - 1
    cost_to = scratch[0]
    least_priority = scratch[1]
    cost_from = scratch[2]
    count = 0
    state = 0
    met = len(opposite.codes)
    if len(layer.codes):
        met = first_at_least(opposite.codes, last_code - layer.codes[0] + 1)
    while state < len(layer.codes):
        code = layer.codes[state]
        for stop in range(size):
            cost_to[stop] = _UNREACHED
            least_priority[stop] = _UNREACHED
            cost_from[stop] = _UNREACHED
        while state < len(layer.codes) and layer.codes[state] == code:
            costs = direction.cost[layer.lasts[state]]
            rises = direction.least_rise[layer.lasts[state]]
            cost = layer.costs[state]
            priority = priorities[state]
            for stop in range(size):
                cost_to[stop] = min(cost_to[stop], cost + costs[stop])
                least_priority[stop] = min(least_priority[stop], priority + rises[stop])
            state += 1
        while met > 0 and opposite.codes[met - 1] >= last_code - code:
            met -= 1
            if opposite.codes[met] == last_code - code:
                last = opposite.lasts[met]
                cost_from[last + n if last <= n else last - n] = opposite.costs[met]

        waiting, undelivered, potential = _unvisited(direction, code)
        for request in range(n):
            bit = 1 << request
            at_pickup = waiting & bit
            at_delivery = undelivered & ~waiting & bit
            stop = request + 1 if at_pickup else n + request + 1
            is_met = cost_to[stop] + cost_from[stop] < target
            if not undelivered & bit or not (is_met or least_priority[stop] < target):
                continue
            if waiting & direction.pickups_before[stop]:
                continue
            if undelivered & direction.deliveries_before[stop]:
                continue
            if at_pickup and trips(direction.ahead, undelivered & ~waiting | bit) > 1:
                continue
            priority = 2 * cost_to[stop] + potential + direction.last_change[stop]
            priority += needs(
                direction.ahead,
                waiting & ~at_pickup,
                undelivered & ~at_delivery,
                at_pickup,
                at_delivery,
            )
            priority -= needs(
                direction.behind,
                everyone & ~undelivered,
                everyone & ~waiting,
                at_delivery,
                at_pickup,
            )
            if is_met or priority < target:
                children.codes[count] = code + direction.digit[stop]
                children.lasts[count] = stop
                children.costs[count] = cost_to[stop]
                new_priorities[count] = priority
                count += 1
    return count


@kernel
def _unvisited(direction: Direction, code: int) -> tuple[int, int, int]:
    """Return the words of the unvisited pickups and deliveries, and the potential of this code."""
    n = len(direction.cost) // 2 - 1
    waiting = 0
    undelivered = 0
    potential = direction.potential
    for request in range(n):
        digit = code % 3
        code //= 3
        waiting |= 1 << request if digit == 0 else 0
        undelivered |= 1 << request if digit < 2 else 0
        of_pickup = direction.visited_change[request + 1]
        of_delivery = direction.visited_change[n + request + 1]
        potential += of_pickup if digit > 0 else 0
        potential += of_delivery if digit == 2 else 0
    return waiting, undelivered, potential
