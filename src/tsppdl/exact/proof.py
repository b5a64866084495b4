"""The steps of a proof: a heuristic tour, the root, then tree searches with a rising limit."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.exact.formulation import Formulation
from tsppdl.exact.lp.objective import Objective, OutOfScale
from tsppdl.exact.methods import Method
from tsppdl.exact.root import Root, solve_root
from tsppdl.exact.standing import Standing
from tsppdl.exact.tree import search_tree
from tsppdl.tours.annealing import Annealer
from tsppdl.tours.schedule import spend

_FIRST_COLUMNS = 40  # for each request, in the first tree
_LEAST_ADVANCE = 1e-3  # of the gap, for when many columns tie
_ITERATIONS = 15  # of the heuristic's first run, for each pair of requests
_HEURISTIC_SHARE = 0.3  # the most that one run may take of the time that is left


def prove(standing: Standing, method: Method, *, use_heuristic: bool) -> None:
    """Return once `standing.tour` is optimal, or raise TimeLimitReached."""
    heuristic_runs = count() if use_heuristic else None
    _run_heuristic(standing, heuristic_runs)
    formulation = Formulation(standing.instance.n, nesting=method.nesting)
    while not standing.proven:
        with suppress(OutOfScale):
            _branch_and_cut(standing, method, formulation, heuristic_runs)
    if standing.root_bound is None:
        standing.root_bound = standing.lower_bound


def _branch_and_cut(
    standing: Standing,
    method: Method,
    formulation: Formulation,
    heuristic_runs: Iterator[int] | None,
) -> None:
    objective = Objective(standing.instance, formulation, standing.tour)
    root = solve_root(standing, formulation, objective, method)
    reached, columns = root.bound, _FIRST_COLUMNS * formulation.n
    _conclude(standing, objective, reached)
    standing.root_bound = standing.lower_bound
    while not standing.proven:
        _run_heuristic(standing, heuristic_runs)
        limit = objective.cutoff(standing.tour)
        if method.nesting:
            limit = _limit_for(columns, root, reached, limit)
        if limit > reached:
            search_tree(standing, formulation, objective, method, root, limit)
            reached, columns = limit, 2 * columns
        _conclude(standing, objective, reached)


def _conclude(standing: Standing, objective: Objective, bound: float) -> None:
    """No tour that beats the best one is worth less than `bound`."""
    closed = bound >= objective.cutoff(standing.tour)
    standing.raise_bound(standing.upper_bound if closed else objective.length_bound(bound))


def _limit_for(columns: int, root: Root, reached: float, cutoff: float) -> float:
    """A limit that leaves about so many columns, so that a poor tour does not mean a huge model.

    The search below that limit either finds the optimum or raises the bound to the limit.
    """
    floors = np.sort(root.floor[root.floor < cutoff])
    if len(floors) <= 1.5 * columns:
        return cutoff
    least = reached + _LEAST_ADVANCE * (cutoff - reached)
    return max(float(floors[columns]), least) if least > reached else cutoff


def _run_heuristic(standing: Standing, runs: Iterator[int] | None) -> None:
    """Each run has a new seed and twice the effort, to keep pace with the growing trees."""
    standing.check()
    if runs is None:
        return
    n, run = standing.instance.n, next(runs)
    annealer = Annealer(standing.instance, run)
    clock = Clock(max(1e-3, _HEURISTIC_SHARE * standing.clock.remaining))
    for _ in spend(annealer, n, _ITERATIONS * n * n << run, clock):
        if annealer.best_length < standing.upper_bound:
            standing.offer(annealer.best_tour)
        standing.check()
