"""This module schedules the primal heuristics: the memetic algorithm, and dives through the LP."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.checking.log_fields import amount
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.lp.master import LpSolution
from tsppdl.solver.branch_and_price.parameters import PrimalParameters
from tsppdl.solver.branch_and_price.tree.diving import agreed_arcs, dive
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.core.search_state import SearchState
from tsppdl.solver.heuristics.memetic.algorithm import evolve
from tsppdl.solver.heuristics.memetic.population import Population
from tsppdl.solver.heuristics.memetic.search_space import SearchSpace
from tsppdl.solver.heuristics.memetic.successors import successors_of

_ITERATIONS_PER_LP = 8  # for each request: about what the memetic algorithm does in an LP's time
_SECONDS_PER_ITERATION = 3e-6  # roughly, with a capacity; the unit of `ColumnGeneration.work`
_RATIO_DECAY = 0.8  # after each run that finds nothing
_FAILURES_UNDONE = 4  # by one success, in a back-off


def uses_primal_heuristics(n: int, parameters: PrimalParameters, *, has_start: bool) -> bool:
    """Return whether to run them. A start replaces them, except for a large instance's dives."""
    if has_start:
        return n >= parameters.balanced_requests
    return n > parameters.programme_requests


@dataclass
class _Backoff:
    """A back-off says when a heuristic is next due, counted in the LPs solved for the tree.

    It waits for `wait_factor` times what its last run cost. Each failure multiplies that factor by
    `growth`.
    """

    wait_factor: float
    growth: float
    due: float

    def begin_run(self, now: float, expected_cost: float) -> None:
        """Postpone the next run, so that a search that is killed in this one does not repeat it."""
        self.due = now + self.wait_factor * expected_cost

    def record_run(self, now: float, cost: float, *, improved: bool) -> None:
        self.wait_factor *= self.growth ** (-_FAILURES_UNDONE if improved else 1)
        self.due = now + self.wait_factor * cost

    def to_log(self, now: float) -> dict[str, float | None]:
        wait = max(0, self.due - now) if self.due < math.inf else None
        return {"wait_factor": self.wait_factor, "wait": wait}

    def resume(self, logged: Mapping[str, Any]) -> None:
        self.wait_factor = amount(logged["wait_factor"])
        self.due = math.inf if logged["wait"] is None else amount(logged["wait"])


class PrimalHeuristics:
    """The heuristics count work, not time, so that a search on one thread repeats exactly."""

    def __init__(self, state: SearchState, parameters: PrimalParameters, *, dives: bool) -> None:
        self._n = n = state.instance.n
        self._incumbent = state.incumbent
        self._global_bound = state.global_bound
        self._stop = state.stop
        self._parameters = parameters
        self._space = SearchSpace(state.instance)
        self._elite = Population(self._space, 0, ThreadPool(1))
        self._runs = 0
        self._now = 0
        self.has_run_memetic = False
        self._has_dived = False
        self._rng = np.random.default_rng(0)
        self._iterations = min(parameters.first_iterations * n**2, parameters.most_first_iterations)
        self._time_share = parameters.time_share
        ends_at_limit = state.stop.clock.remaining < math.inf and not state.gap
        if ends_at_limit and state.instance.units.binds and n >= parameters.unprovable_requests:
            # No proof is to be expected, and one long run finds a better tour than several short.
            self._iterations = parameters.long_iterations * n**2
            self._time_share = parameters.long_time_share
        self._lps_in_dives = 0
        self._work = 0.0
        self._ratio = parameters.most_work_ratio
        # The larger the instance, the rarer the memetic algorithm, and the sooner the dives.
        size = (n / parameters.balanced_requests) ** 3
        first_dive = 300 / size - 50 if dives else math.inf
        self._memetic_backoff = _Backoff(wait_factor=max(1, 2 * size), growth=1.5, due=math.inf)
        self._dive_backoff = _Backoff(wait_factor=4 / size, growth=1.25, due=first_dive)

    def to_log(self) -> dict[str, Any]:
        return {
            "runs": self._runs,
            "iterations": self._iterations,
            "work": self._work,
            "ratio": self._ratio,
            "has_run_memetic": self.has_run_memetic,
            "has_dived": self._has_dived,
            "memetic": self._memetic_backoff.to_log(self._now),
            "dives": self._dive_backoff.to_log(self._now),
        }

    def resume(self, logged: Mapping[str, Any], seed: int) -> None:
        """Restore the logged state. No earlier run may have given its dives the same `seed`."""
        self.has_run_memetic = bool(logged["has_run_memetic"])
        # A first run that was cut short gets its seed again, as its tour shapes the whole tree.
        self._runs = int(amount(logged["runs"])) if self.has_run_memetic else 0
        self._iterations = max(1, int(amount(logged["iterations"])))
        self._work = amount(logged["work"])
        self._ratio = amount(logged["ratio"])
        self._has_dived = bool(logged["has_dived"])
        self._memetic_backoff.resume(logged["memetic"])
        self._dive_backoff.resume(logged["dives"])
        self._rng = np.random.default_rng(seed)

    def run_memetic(self, pool: ThreadPool, now: int = 0) -> None:
        """Run the memetic algorithm with a new seed, and double the iterations for its next run."""
        before = self._incumbent.length
        clock = Clock(max(1e-3, self._time_share * self._stop.clock.remaining))
        self._time_share = self._parameters.time_share
        self._runs += 1
        population = Population(self._space, self._runs, pool)
        next_cost = 2 * self._iterations / (_ITERATIONS_PER_LP * self._n)
        self._memetic_backoff.begin_run(now, next_cost)
        self._work += _SECONDS_PER_ITERATION * self._iterations
        for _ in evolve(population, self._iterations, clock):
            self._offer_best(population)
        self._elite.add(successors_of(population.best_tour))
        self.has_run_memetic = True
        self._iterations *= 2
        is_rerun = now > 0
        improved = is_rerun and self._incumbent.length < before
        self._memetic_backoff.record_run(now, next_cost, improved=improved)

    def keep_up_with(self, tree_work: float, pool: ThreadPool) -> None:
        """Run the memetic algorithm until it has had its share of the work, given a capacity."""
        parameters = self._parameters
        while self._work + _SECONDS_PER_ITERATION * self._iterations <= self._ratio * tree_work:
            before = self._incumbent.length
            self.run_memetic(pool)
            self._recombine_elite()
            if self._incumbent.length < before:
                self._ratio = parameters.most_work_ratio
            else:
                self._ratio = max(parameters.least_work_ratio, _RATIO_DECAY * self._ratio)

    def run_if_due(self, processor: NodeProcessor, root: TreeNode, solution: LpSolution) -> None:
        """Run a heuristic if one is due. With no capacity, this follows each branching."""
        simplex = processor.lp.master.simplex
        lps_before = simplex.solve_count
        length_before = self._incumbent.length
        self._now = now = lps_before - self._lps_in_dives
        if now >= self._memetic_backoff.due:
            self.run_memetic(ThreadPool(1), now)
        elif now >= self._dive_backoff.due and self._incumbent.tour:
            self._dive_backoff.begin_run(now, expected_cost=self._n)
            self._dive(processor, root, solution.support.arcs.x, self._incumbent.tour)
            cost = simplex.solve_count - lps_before
            self._lps_in_dives += cost
            improved = self._incumbent.length < length_before
            self._dive_backoff.record_run(now, cost, improved=improved)

    def _dive(self, processor: NodeProcessor, root: TreeNode, x: Floats, tour: Tour) -> None:
        """Dive, and recombine the best tours. The first dive keeps nothing of the incumbent."""
        parameters = self._parameters
        kept_share = 0.0
        if self._has_dived:
            kept_share = self._rng.uniform(parameters.least_kept, parameters.most_kept)
        self._has_dived = True
        processor.lp.add_tour(tour)
        kept = agreed_arcs(successors_of(tour), x, kept_share, self._rng)
        assert self._global_bound.at_root is not None
        leeway = parameters.leeway * (self._incumbent.length - self._global_bound.at_root)
        arcs = dive(processor, root, kept, leeway, parameters, self._rng)
        if arcs is None:
            return
        if self._incumbent.tour and self._incumbent.length < self._elite.best_length:
            self._elite.add(successors_of(self._incumbent.tour))
        self._elite.adopt(arcs)  # which repairs them into a tour
        self._recombine_elite()

    def _recombine_elite(self) -> None:
        elite = self._elite
        elite.select_survivors(self._parameters.elite_size)
        for _ in range(self._parameters.elite_rounds):
            self._offer_best(elite)
            elite.recombine_all(self._parameters.elite_iterations * self._n // len(elite), 0.0)
        self._offer_best(elite)

    def _offer_best(self, population: Population) -> None:
        if population.best_length < self._incumbent.length:
            self._incumbent.offer(population.best_tour)
        self._stop.check()
