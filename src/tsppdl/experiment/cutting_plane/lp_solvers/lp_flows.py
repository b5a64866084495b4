"""This module solves maximum flows as LPs, as the paper did, and reuses one model for them all."""

from collections import defaultdict

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.cuts.flows.minimum_cuts import NO_PIVOT, Integers, Network, SmallCut, VertexSet
from tsppdl.experiment.cutting_plane.lp_solvers.lp import LpSolver

_EMPTY = 1e-9


class LpFlows:
    """This class finds small cuts with an LP that has a flow conservation row for each vertex.

    Columns 2v and 2v+1 supply and drain vertex v. An arc gets a column when it first enters a
    support graph. Only upper bounds change between problems, so the dual simplex is warm-started.
    """

    def __init__(self, solver: LpSolver, size: int, clock: Clock) -> None:
        self.problems_decided = 0
        self._clock, self._size = clock, size
        self._lp = solver.with_zero_equations(size)
        for vertex in range(size):
            self._lp.add_column(-1, [vertex], [1])
            self._lp.add_column(0, [vertex], [-1])
        self._column: dict[tuple[int, int], int] = {}
        self._capacity: dict[tuple[int, int], float] = {}
        self._open_terminals: list[int] = []

    @property
    def iterations(self) -> int:
        return self._lp.iterations

    def small_cuts(
        self, network: Network, problems: Integers, threshold: float, limit: int | None = None
    ) -> list[SmallCut]:
        found: dict[tuple[int, bytes], SmallCut] = {}
        loaded, violated = None, False
        for index, (*terminals, pivot, is_fallback) in enumerate(problems.tolist()):
            if len(found) == limit:
                break
            if is_fallback and violated:
                continue
            if pivot != loaded:
                self._load(network if pivot == NO_PIVOT else network.around(pivot))
                loaded = pivot
            flow = self._maximum_flow(terminals[:2], terminals[2:])
            if violated := flow < threshold:
                side = self._residual_reach(terminals[:2])
                found.setdefault((pivot, side.tobytes()), SmallCut(index, flow, side))
        return list(found.values())

    def _load(self, network: Network) -> None:
        capacity: dict[tuple[int, int], float] = defaultdict(float)
        for tail, head, amount in zip(*(array.tolist() for array in network[1:]), strict=True):
            capacity[tail, head] += amount
        for arc in capacity:
            if arc not in self._column:
                self._column[arc] = 2 * self._size + len(self._column)
                self._lp.add_column(0, list(arc), [-1, 1])
        bounds = dict.fromkeys(self._capacity, 0.0) | capacity
        self._lp.set_upper_bounds([self._column[arc] for arc in bounds], list(bounds.values()))
        self._capacity = capacity

    def _maximum_flow(self, sources: list[int], sinks: list[int]) -> float:
        self._clock.check()
        terminals = [2 * source for source in sources] + [2 * sink + 1 for sink in sinks]
        ample = float(self._size)  # more than all arcs together carry
        bounds = dict.fromkeys(self._open_terminals, 0.0) | dict.fromkeys(terminals, ample)
        self._lp.set_upper_bounds(list(bounds), list(bounds.values()))
        self._open_terminals = terminals
        self.problems_decided += 1
        return -self._lp.solve(self._clock.remaining)

    def _residual_reach(self, sources: list[int]) -> VertexSet:
        flows = self._lp.values().tolist()
        neighbours = defaultdict(list)
        for (tail, head), capacity in self._capacity.items():
            flow = flows[self._column[tail, head]]
            if flow < capacity - _EMPTY:
                neighbours[tail].append(head)
            if flow > _EMPTY:
                neighbours[head].append(tail)
        reached = np.zeros(self._size, dtype=bool)
        waiting = list(sources)
        while waiting:
            if not reached[vertex := waiting.pop()]:
                reached[vertex] = True
                waiting += neighbours[vertex]
        return reached
