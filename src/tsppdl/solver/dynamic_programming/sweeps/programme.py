"""The three sweeps together find the best tour below a target, or show that there is none."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.cuts.arcs import mirror_vertices, mirrored
from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import StackFinder, Stacks, Undecided
from tsppdl.problem.tour import Tour
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.layers import Layer, StateBudget
from tsppdl.solver.dynamic_programming.sweeps.relaxed import Direction, relaxed_sweep
from tsppdl.solver.dynamic_programming.sweeps.stacked import Hold, stacked_sweep

_WORK_TO_FIND_STACKS = 200_000


class Programme:
    def __init__(
        self, instance: Instance, arcs: Mask, duals: Duals, pool: ThreadPool, stop: StopSignal
    ) -> None:
        self._instance = instance
        self._measures = duals.measures
        self._pool = pool
        self._stop = stop
        backward_duals = duals.mirrored()
        self._proof = {"forward": duals.to_dict(), "backward": backward_duals.to_dict()}
        self._forward_bound = duals.bound
        self._backward_bound = backward_duals.bound
        must_precede = _must_precede(arcs)
        self._forward = Direction.of(duals, backward_duals, must_precede)
        self._backward = Direction.of(backward_duals, duals, mirrored(must_precede))

    def proof(self) -> dict[str, Any]:
        """Return the fields that a certificate needs beside its scale, target and states."""
        return self._proof

    def best_tour_below(self, target: int, budget: StateBudget) -> tuple[Tour, Stacks] | None:
        """Return the tour of least value with its stacks, or None if none is below the target."""
        rule = self._instance.rule
        layers = self.relaxed_layers(target, budget)
        tour = self._best_relaxed_tour(layers, target)
        if tour is None:
            return None
        if not rule.has_stacks:
            return tour, ()
        found = None
        finder = StackFinder(rule.stack_count, rule.stack_load.units, _WORK_TO_FIND_STACKS)
        with suppress(Undecided):
            if stacks := finder.stacks_of(tour):
                found = tour, stacks
        if found is None:
            hold = Hold.of(self._instance, self._measures.most_on_board())
            found = self.best_stacked_tour(hold, layers, target, budget)
        if found is None or rule.names_stacks:
            return found
        tour, _ = found
        return tour, ()

    def relaxed_layers(self, target: int, budget: StateBudget) -> list[Layer]:
        """Return layers with each state of each tour below the target, at no more than its cost."""
        means = budget, self._pool, self._stop
        backward = relaxed_sweep(self._backward, self._backward_bound, target, [], *means)
        return relaxed_sweep(self._forward, self._forward_bound, target, backward, *means)

    def best_stacked_tour(
        self, hold: Hold, layers: Sequence[Layer], target: int, budget: StateBudget
    ) -> tuple[Tour, Stacks] | None:
        found = stacked_sweep(self._backward, hold, target, layers, budget, self._stop)
        if found is None:
            return None
        backwards, stacks = found
        return tuple(mirror_vertices(self._instance.n)[list(backwards[::-1])].tolist()), stacks

    def _best_relaxed_tour(self, layers: Sequence[Layer], target: int) -> Tour | None:
        """Trace the best tour back from the end depot. Return None if none is below the target."""
        direction = self._forward
        code = 3**self._instance.n - 1
        tour = [2 * self._instance.n + 1]
        for layer in reversed(layers):
            first, end = np.searchsorted(layer.codes, [code, code + 1])
            lasts = layer.lasts[first:end]
            costs = layer.costs[first:end] + direction.cost[lasts, tour[-1]]
            if len(tour) == 1 and not (costs < target).any():
                return None
            tour.append(int(lasts[costs == costs.min()].min()))
            code -= direction.digit[tour[-1]]
        return (0, *reversed(tour))


def _must_precede(arcs: Mask) -> Mask:
    """Return, by j and i, whether every tour visits i before j."""
    n = len(arcs) // 2 - 1
    reaches = arcs | np.eye(len(arcs), dtype=bool)
    for via in range(len(reaches)):
        reaches |= reaches[:, via, None] & reaches[via]
    precedes = ~reaches
    pickups = np.arange(1, n + 1)
    precedes[n + pickups, pickups] = True
    return precedes
