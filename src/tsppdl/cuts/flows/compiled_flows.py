"""This module solves minimum-cut problems with the compiled kernel."""

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.cuts.flows.machine_code import flow_kernel
from tsppdl.cuts.flows.minimum_cuts import Integers, Network, SmallCut


class CompiledFlows:
    def __init__(self, clock: Clock | None = None) -> None:
        self.problems_decided = 0
        self._clock = clock or Clock()
        self._kernel = flow_kernel()

    def small_cuts(
        self, network: Network, problems: Integers, threshold: float, limit: int | None = None
    ) -> list[SmallCut]:
        self._clock.check()
        limit = len(problems) if limit is None else min(limit, len(problems))
        if limit <= 0:
            return []
        size = network.size
        arcs = len(network.tails)
        # The kernel takes bare addresses, so these arrays must be typed, dense and kept alive.
        tails, heads, problems = (
            np.ascontiguousarray(array, np.int32)
            for array in (network.tails, network.heads, problems)
        )
        capacities = np.ascontiguousarray(network.capacities, np.float64)
        space = np.empty(4 * size + 4 * arcs + 2, np.int32), np.empty(4 * arcs)
        found = np.empty(limit + 1, np.int32)
        values = np.empty(limit)
        sides = np.empty((limit, size), np.bool_)
        hits = self._kernel(
            *(size, arcs, tails.ctypes.data, heads.ctypes.data, capacities.ctypes.data),
            *(len(problems), problems.ctypes.data, threshold, limit),
            *(array.ctypes.data for array in (*space, found, values, sides)),
        )
        self.problems_decided += int(found[limit])
        return list(map(SmallCut, found[:hits].tolist(), values[:hits].tolist(), sides[:hits]))
