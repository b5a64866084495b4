"""The LP and the sweeps relax the stacks to limits on the weight that is on board."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.problem.instance import Instance


class Measures(NamedTuple):
    """Ways to weigh the loads, each with the most that can be on board. A row is by request."""

    weights: Indices
    limits: Indices

    @classmethod
    def of(cls, instance: Instance) -> "Measures":
        """Those that can bind, of: all loads, the room on all stacks, and loads of over half."""
        loads, capacity = instance.rule.stack_load.units
        stacks = instance.rule.stack_count
        measures = [
            instance.units,
            (loads, stacks * capacity),
            ([int(2 * load > capacity) for load in loads], stacks),
        ]
        binding = [(weights[1:], limit) for weights, limit in measures if sum(weights) > limit]
        weights = np.array([weights for weights, _ in binding], np.intp).reshape(-1, instance.n)
        return cls(weights, np.array([limit for _, limit in binding], np.intp))

    def trips(self, requests: Mask) -> Indices:
        """The fewest trips that carry a set of requests, or each row of such sets."""
        by_weight = -(-(requests @ self.weights.T) // self.limits)
        trips: Indices = np.maximum(requests.any(axis=-1), by_weight.max(axis=-1, initial=0))
        return trips

    def most_on_board(self) -> int:
        lightest_first = np.sort(self.weights, axis=1).cumsum(axis=1)
        return int((lightest_first <= self.limits[:, None]).all(axis=0).sum())
