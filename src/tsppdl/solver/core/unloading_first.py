"""These functions reorder the stops of each call, so that the driver unloads before loading.

The best order of a call unloads what came on board earlier, then serves one by one the requests
that begin and end there, and then loads the rest. If any order fits the stacks and the capacities,
this one fits them too, so no load has to change its stack.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations

from tsppdl.problem.instance import Instance
from tsppdl.problem.route import calls_of
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour, tour_fault

_WORK = 1_000_000  # in stops of the tours that are tested


def unloading_first(instance: Instance, tour: Tour, stacks: Stacks = ()) -> Tour:
    """Return a tour with the same calls, stacks and length that unloads first wherever it may.

    On Ctrl-C or a lack of memory, return the best tour so far.
    """
    best = tour
    with suppress(KeyboardInterrupt, MemoryError):
        for better in _improvements(instance, tour, stacks):
            best = better
    return best


def _improvements(instance: Instance, tour: Tour, stacks: Stacks) -> Iterator[Tour]:
    """Yield the tour with all calls in their best order, or else improve it a call at a time."""
    calls = calls_of(instance, tour[1:-1])

    def joined(calls: Sequence[Tour]) -> Tour:
        return (tour[0], *chain.from_iterable(calls), tour[-1])

    def is_allowed(changed: Tour) -> bool:
        return _is_as_long(instance, changed, tour) and not tour_fault(instance, changed, stacks)

    ideal = joined([_best_order(call, instance.n) for call in calls])
    if ideal == tour or is_allowed(ideal):
        yield ideal
        return
    tests_left = _WORK // len(tour)
    for number, call in enumerate(calls):
        orders = _better_orders(call, instance.n)
        while tests_left and (order := next(orders, None)):
            tests_left -= 1
            changed = joined([*calls[:number], order, *calls[number + 1 :]])
            if is_allowed(changed):
                calls[number] = order
                orders = _better_orders(order, instance.n)
                yield changed


def _best_order(call: Tour, n: int) -> Tour:
    here = set(call)
    arriving = [stop for stop in call if stop > n and stop - n not in here]
    local = [end for stop in call if stop <= n and stop + n in here for end in (stop, stop + n)]
    leaving = [stop for stop in call if stop <= n and stop + n not in here]
    return (*arriving, *local, *leaving)


def _better_orders(call: Tour, n: int) -> Iterator[Tour]:
    """Yield the best order, and then each that moves one stop to put an unloading earlier."""
    best = _best_order(call, n)
    if best == call:
        return
    yield best
    for early, late in combinations(range(len(call)), 2):
        if call[early] <= n < call[late]:
            before = call[:early]
            between = call[early + 1 : late]
            after = call[late + 1 :]
            yield (*before, call[late], call[early], *between, *after)
            if between:
                yield (*before, *between, call[late], call[early], *after)


def _is_as_long(instance: Instance, changed: Tour, tour: Tour) -> bool:
    """Compare the exact lengths, since a certificate does not forgive a rounding error."""
    added = instance.cost[changed[:-1], changed[1:]]
    removed = instance.cost[tour[:-1], tour[1:]]
    return math.fsum([*added.tolist(), *(-removed).tolist()]) == 0
