"""The cuts and the estimate h, in the search and in the checker, against every tour."""

from itertools import pairwise, product

import numpy as np
import pytest
from stack_support import all_orders, has_stacks, random_cut, stack_instance

from tsppdl.checking.sweeps.direction import Direction
from tsppdl.checking.sweeps.estimate import Estimate, Words
from tsppdl.cuts.arcs import mirrored
from tsppdl.problem.instance import usable_arcs
from tsppdl.solver.dynamic_programming.lp.cuts import FAMILIES, SweepCut
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.search import sweep_costs
from tsppdl.solver.dynamic_programming.sweeps.estimates import Estimator, needs
from tsppdl.solver.dynamic_programming.targets import Targets

N = 4
CASES = list(product(FAMILIES, ["two", "three of one load", "two of kilograms, with a capacity"]))


def random_duals(instance, family, seed):
    rng = np.random.default_rng(seed)
    cut = SweepCut(family, tuple(map(tuple, random_cut(rng, N, family))))
    enter = rng.integers(-(2**22), 2**22, 2 * N + 2)
    plain = Duals.of_reduction(instance, sweep_costs(instance, None), usable_arcs(instance))
    return Duals(plain.cost, plain.measures, enter, {cut: int(rng.integers(1, 2**24))})


def moves_of_all_tours(instance):
    """Each as the state before it and the stop that it goes to. A state is two words and a stop."""
    moves = set()
    for tour in all_orders(N):
        if has_stacks(instance, tour):
            for place, (last, stop) in enumerate(pairwise(tour), start=1):
                unvisited = sum(1 << vertex - 1 for vertex in tour[place:-1])
                moves.add((unvisited % 2**N, unvisited >> N, last, stop))
    return np.array(sorted(moves)).T


@pytest.mark.parametrize(("family", "vehicle"), CASES)
def test_no_move_lowers_the_estimate_by_more_than_it_costs(family, vehicle):
    instance = stack_instance(N, 0, "asymmetric", vehicle)
    direction = Direction(
        instance, sweep_costs(instance, None).scale, usable_arcs(instance), is_backward=False
    )
    waiting, undelivered, lasts, stops = moves_of_all_tours(instance)
    after = Words(
        waiting ^ direction.pickup_bit[stops], undelivered ^ direction.delivery_bit[stops]
    )
    for seed in range(40):
        duals = random_duals(instance, family, seed)
        estimate = Estimate(duals.to_dict(), direction)
        before = estimate.at(Words(waiting, undelivered), lasts)
        rest = np.where(stops > 2 * N, 0, estimate.at(after, stops))
        reduced_costs = estimate.reduced_cost[lasts, stops]
        assert (reduced_costs >= 0).all()
        assert (before + reduced_costs <= direction.cost[lasts, stops] + rest).all()
        assert estimate.at_depot() == duals.bound


@pytest.mark.parametrize(("family", "vehicle"), CASES)
def test_the_search_and_the_checker_count_the_same_needs(family, vehicle):
    instance = stack_instance(N, 0, "asymmetric", vehicle)
    direction = Direction(
        instance, sweep_costs(instance, None).scale, usable_arcs(instance), is_backward=False
    )
    waiting, undelivered, lasts, _ = np.unique(moves_of_all_tours(instance), axis=1)
    at = Words(direction.pickup_bit[lasts], direction.delivery_bit[lasts])
    for seed in range(5):
        duals = random_duals(instance, family, seed)
        (cut,) = Estimate(duals.to_dict(), direction)._cuts
        estimator = Estimator.of(duals)
        counted = [
            needs(estimator, *state) for state in zip(waiting, undelivered, *at, strict=True)
        ]
        assert counted == (cut.multiplier * cut.need(Words(waiting, undelivered), at)).tolist()


@pytest.mark.parametrize(("family", "vehicle"), CASES)
def test_the_mirror_image_of_duals_is_as_good(family, vehicle):
    instance = stack_instance(N, 0, "asymmetric", vehicle)
    arcs = sweep_costs(instance, None).arcs
    for seed in range(20):
        duals = random_duals(instance, family, seed)
        backward = duals.mirrored()
        assert backward.bound >= duals.bound
        # It may take a little more from the arcs into a vertex, and then the same from all of them.
        taken = np.where(arcs, duals.reduced_cost - mirrored(backward.reduced_cost), np.nan)
        assert (np.nanmax(taken[:, 1:], axis=0) == np.nanmin(taken[:, 1:], axis=0)).all()


def test_targets_rise_to_the_final_one_in_few_runs():
    targets = Targets(0)
    counts = []
    while not counts or counts[-1] < 2**25:
        target = targets.next(1000, 1)
        counts.append(round(2 ** (target / 40)))
        targets.record(target, counts[-1])
    assert target == 1000
    assert sum(counts) < 1.6 * counts[-1]


def test_targets_end_close_below_what_the_memory_allows():
    targets = Targets(0)
    reached = 0
    while (target := targets.next(1000, 1)) is not None:
        if target > 800:
            targets.record_overflow(target)
        else:
            reached = target
            targets.record(target, round(2 ** (target / 40)))
    assert 750 < reached <= 800
