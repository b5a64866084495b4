"""Two requests can be served in at most six orders. Those that are in time narrow the windows."""

from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.problem.instance import Instance
from tsppdl.problem.times import NEVER

_ROUNDS = 3
# The stops 0 and 1 are the pickup and the delivery of one request, and 2 and 3 those of the other.
_APART = ((0, 1, 2, 3), (2, 3, 0, 1))
_NESTED = ((0, 2, 3, 1), (2, 0, 1, 3))
_CROSSING = ((0, 2, 1, 3), (2, 0, 3, 1))


class Windows(NamedTuple):
    """Every tour keeps these windows, and visits i before j if `precedes[i, j]`."""

    earliest: Indices
    latest: Indices
    precedes: Mask


def implied_windows(instance: Instance, shortest: Indices) -> Windows:
    assert instance.times is not None
    n = instance.n
    ticks = instance.times.ticks
    earliest = np.maximum(ticks.earliest, ticks.earliest[0] + shortest[0])
    latest = np.minimum(ticks.latest, ticks.latest[-1] - shortest[:, -1])
    windows = Windows(earliest, latest, np.zeros(shortest.shape, bool))
    for _ in range(_ROUNDS):
        windows = _narrowed(instance, shortest, windows)
    windows.precedes[np.arange(1, n + 1), np.arange(n + 1, 2 * n + 1)] = True
    windows.precedes[0, 1:] = windows.precedes[:-1, -1] = True
    return windows


def _narrowed(instance: Instance, shortest: Indices, windows: Windows) -> Windows:
    """Narrow each window to what every other request allows. Arrays are by the two requests."""
    n = instance.n
    own, other = np.indices((n, n)) + 1
    stops = (own, n + own, other, n + other)
    loads = np.array(instance.units.loads)
    fit_together = loads[own] + loads[other] <= instance.units.capacity
    soonest = np.full((2, n, n), NEVER)
    last_chance = np.full((2, n, n), -NEVER)
    may_precede = np.eye(2 * n + 2, dtype=bool)
    for order in (*_APART, *_NESTED, *(_CROSSING if instance.rule.stack_count > 1 else ())):
        starts = {k: windows.earliest[stops[k]] for k in order}
        deadlines = {k: windows.latest[stops[k]] for k in order}
        for tail, head in pairwise(order):
            arrival = starts[tail] + shortest[stops[tail], stops[head]]
            starts[head] = np.maximum(starts[head], arrival)
        for head, tail in pairwise(reversed(order)):
            departure = deadlines[head] - shortest[stops[tail], stops[head]]
            deadlines[tail] = np.minimum(deadlines[tail], departure)
        is_possible = np.all([starts[k] <= deadlines[k] for k in order], axis=0)
        is_possible &= fit_together | (order in _APART)
        for k in (0, 1):
            np.minimum(soonest[k], starts[k], out=soonest[k], where=is_possible)
            np.maximum(last_chance[k], deadlines[k], out=last_chance[k], where=is_possible)
        for first, second in combinations(order, 2):
            may_precede[stops[first][is_possible], stops[second][is_possible]] = True
    are_two = own != other
    earliest, latest = windows.earliest.copy(), windows.latest.copy()
    earliest[1:-1] = np.maximum(
        earliest[1:-1], soonest.max(2, where=are_two, initial=-NEVER).ravel()
    )
    latest[1:-1] = np.minimum(
        latest[1:-1], last_chance.min(2, where=are_two, initial=NEVER).ravel()
    )
    precedes = np.zeros_like(may_precede)
    precedes[1:-1, 1:-1] = ~may_precede.T[1:-1, 1:-1] & np.tile(are_two, (2, 2))
    return Windows(earliest, latest, precedes)
