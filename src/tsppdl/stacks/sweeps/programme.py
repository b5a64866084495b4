"""The three sweeps together, which find the best tour below a target or show that there is none."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from tsppdl.base.thread_pool import ThreadPool
from tsppdl.cuts.arcs import mirror_vertices, mirrored
from tsppdl.problem.stack_assignment import StackFinder, Undecided
from tsppdl.problem.tour import Stacks, Tour
from tsppdl.searching.stop_signal import StopSignal
from tsppdl.stacks.lp.duals import Duals
from tsppdl.stacks.model import Model
from tsppdl.stacks.sweeps.layers import Layer, StateBudget
from tsppdl.stacks.sweeps.relaxed import Direction, relaxed_sweep
from tsppdl.stacks.sweeps.stacked import Hold, stacked_sweep

_WORK_TO_FIND_STACKS = 200_000


class Programme:
    def __init__(self, model: Model, duals: Duals, pool: ThreadPool, stop: StopSignal) -> None:
        self._model = model
        self._pool = pool
        self._stop = stop
        backward_duals = duals.mirrored()
        self._forward_bound = duals.bound
        self._backward_bound = backward_duals.bound
        must_precede = model.must_precede()
        self._forward = Direction.of(duals, backward_duals, must_precede)
        self._backward = Direction.of(backward_duals, duals, mirrored(must_precede))

    def best_tour_below(self, target: int, budget: StateBudget) -> tuple[Tour, Stacks] | None:
        """The tour of least value, with its stacks, if that value is below the target."""
        instance = self._model.instance
        layers = self.relaxed_layers(target, budget)
        tour = self._best_relaxed_tour(layers, target)
        if tour is None:
            return None
        if not instance.has_several_stacks:
            return tour, ()
        with suppress(Undecided):
            if stacks := StackFinder(instance, _WORK_TO_FIND_STACKS).stacks_of(tour):
                return tour, stacks
        hold = Hold.of(instance, self._model.measures.most_on_board())
        return self.best_stacked_tour(hold, layers, target, budget)

    def relaxed_layers(self, target: int, budget: StateBudget) -> list[Layer]:
        """They hold each state of each tour below the target, at no more than its cost there."""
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
        return tuple(mirror_vertices(self._model.n)[list(backwards[::-1])].tolist()), stacks

    def _best_relaxed_tour(self, layers: Sequence[Layer], target: int) -> Tour | None:
        """Traced back from the end depot."""
        direction = self._forward
        code = 3**self._model.n - 1
        tour = [2 * self._model.n + 1]
        for layer in reversed(layers):
            first, end = np.searchsorted(layer.codes, [code, code + 1])
            lasts = layer.lasts[first:end]
            costs = layer.costs[first:end] + direction.cost[lasts, tour[-1]]
            if len(tour) == 1 and not (costs < target).any():
                return None
            tour.append(int(lasts[costs == costs.min()].min()))
            code -= direction.digit[tour[-1]]
        return (0, *reversed(tour))
