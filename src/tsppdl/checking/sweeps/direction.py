"""This module states the problem in whole numbers, for tours driven forwards or backwards.

A set of requests is a *word*, whose bit r stands for request r+1.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.settings import MAX_SWEEP_VALUE
from tsppdl.checking.log_fields import Rejected
from tsppdl.problem.instance import Instance


class Weigher:
    """A weigher sums the weights of the requests in each word of an array, a byte at a time."""

    def __init__(self, weights: Sequence[int] | Indices) -> None:
        padded = np.pad(np.array(weights, np.int64), (0, -len(weights) % 8))
        self._tables = padded.reshape(-1, 8) @ (np.arange(256) >> np.arange(8)[:, None] & 1)

    def __call__(self, words: Indices) -> Indices:
        total = np.zeros(len(words), np.int64)
        for place, table in enumerate(self._tables):
            total += table[(words >> 8 * place & 255).astype(np.intp, copy=False)]
        return total


class Direction:
    """A direction is the problem or its reverse, which swaps pickups with deliveries, and depots.

    Attributes:
        mirror: The number of each vertex in the other direction.
        arcs: The arcs that a tour may drive.
        cost: The arc costs, rounded down to units of 2^-scale and capped at `MAX_SWEEP_VALUE`,
            which is also the cost of a forbidden arc.
        pickup_bit: By vertex, the word of its request if it is a pickup, and otherwise 0.
        delivery_bit: By vertex, the word of its request if it is a delivery, and otherwise 0.
    """

    def __init__(self, instance: Instance, scale: int, arcs: Mask, *, is_backward: bool) -> None:
        n = self.n = instance.n
        self.mirror = np.array([2 * n + 1, *range(n + 1, 2 * n + 1), *range(1, n + 1), 0])
        self.cost = _values(instance, arcs, scale)
        if is_backward:
            arcs = arcs[self.mirror][:, self.mirror].T
            self.cost = self.cost[self.mirror][:, self.mirror].T.copy()
        bits = [1 << request for request in range(n)]
        self.pickup_bit = np.array([0, *bits, *[0] * n, 0], np.int64 if n < 63 else object)
        self.delivery_bit = self.pickup_bit[self.mirror]
        self.arcs = arcs

        loads, capacity = instance.rule.stack_load.units
        over_half = [1 if 2 * load > capacity else 0 for load in loads]
        stacks = instance.rule.stack_count
        measures = [instance.units, (loads, stacks * capacity), (over_half, stacks)]
        self._measures = [(Weigher(w[1:]), limit) for w, limit in measures if sum(w) > limit]

    def trips(self, requests: Indices) -> Indices:
        """Return T, a lower bound on each word's trips. It is at most 1 for the loads on board."""
        trips: Indices = (requests != 0).astype(np.int64)
        for weigh, limit in self._measures:
            trips = np.maximum(trips, -(-weigh(requests) // limit))
        return trips


def _values(instance: Instance, arcs: Mask, scale: int) -> Indices:
    factor = Fraction(2) ** scale
    distinct, places = np.unique(instance.cost[arcs], return_inverse=True)
    values = [math.floor(Fraction(cost) * factor) for cost in distinct.tolist()]
    if min(values, default=0) < -MAX_SWEEP_VALUE:
        raise Rejected(f"at its scale, a cost is below -{MAX_SWEEP_VALUE}")
    matrix = np.full(arcs.shape, MAX_SWEEP_VALUE, np.int64)
    matrix[arcs] = np.array([min(value, MAX_SWEEP_VALUE) for value in values], np.int64)[places]
    return matrix
