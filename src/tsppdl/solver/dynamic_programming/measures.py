"""The LP and the sweeps relax the stacks to limits on the weight that is on board."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.problem.instance import Instance


class Measures(NamedTuple):
    """Each measure weighs the loads, in a row by request, and limits the weight on board."""

    weights: Indices
    limits: Indices

    @classmethod
    def of(cls, instance: Instance) -> "Measures":
        """Return binding limits: of the vehicle, of all stacks, and on loads over half a stack."""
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
        """Return a lower bound on the trips that carry a set of requests, or each row of sets."""
        by_weight = -(-(requests @ self.weights.T) // self.limits)
        trips: Indices = np.maximum(requests.any(axis=-1), by_weight.max(axis=-1, initial=0))
        return trips

    def most_on_board(self) -> int:
        lightest_first = np.sort(self.weights, axis=1).cumsum(axis=1)
        return int((lightest_first <= self.limits[:, None]).all(axis=0).sum())
