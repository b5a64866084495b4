"""Rows, bounds and fixing are checked against every tour, not just the optimal one."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from support import COST_KINDS, all_tours, carrabs, random_instance

from tsppdl.base.clock import Clock
from tsppdl.exact.families.metric_cuts import MetricCuts, metric_row
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.formulation import Formulation
from tsppdl.exact.lp.fixing import least_surcharges
from tsppdl.exact.lp.master import Master
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.lp.pricing import price_paths
from tsppdl.exact.methods import BY_NAME
from tsppdl.exact.root import solve_root
from tsppdl.exact.standing import Standing
from tsppdl.tours.annealing import one_by_one

N = 5


@cache
def model(nesting):
    """A formulation, and the point of every tour in it."""
    formulation = Formulation(N, nesting=nesting)
    return formulation, np.array([formulation.point_of(tuple(tour)) for tour in all_tours(N)])


def begin(instance, formulation, tour):
    return Standing(instance, tour, -np.inf, Clock()), Objective(instance, formulation, tour)


def slacks(row, points):
    return points[:, row.columns] @ row.weights - row.bound


def random_cover(formulation, rng):
    """An integer point that obeys the equations, with subtours and cycles of any kind."""
    n, columns = formulation.n, []
    order = (1 + rng.permutation(n)).tolist()
    children = {k: [] for k in range(n + 1)}
    for a in order:
        others = [k for k in range(min(n + 1, 3)) if k != a]
        children[0 if a == order[0] else rng.choice(others)].append(a)
    for k, blocks in children.items():
        if not blocks:
            columns.append(formulation.arc[k, n + k])
            continue
        path, cycle = (blocks[:-2], blocks[-2:]) if len(blocks) > 2 else (blocks, [])
        columns += [
            formulation.arc[k, path[0]],
            formulation.arc[n + path[-1], formulation.close[k]],
        ]
        columns += list(formulation.sibling[k, path[:-1], path[1:]])
        columns += list(formulation.sibling[k, cycle, cycle[::-1]])
    return formulation.point_from(np.array(columns), np.ones(len(columns)))


@pytest.mark.parametrize("nesting", [True, False])
def test_every_tour_obeys_the_equations_and_is_fixed_by_its_columns(nesting):
    formulation, points = model(nesting)
    assert not points[:, ~formulation.usable].any()
    assert points[:, formulation.usable].any(axis=0).all()
    assert all(not slacks(row, points).any() for row in formulation.degree_equations())
    weights = np.random.default_rng(0).normal(size=formulation.size)
    assert points @ formulation.fold(weights) == pytest.approx(points @ weights)
    for point in points[::7]:
        columns = np.flatnonzero(point * formulation.is_column)
        assert (formulation.point_from(columns, np.ones(len(columns))) == point).all()
        assert sorted(formulation.enters[columns]) == sorted(formulation.leaves[columns])


def test_every_family_cuts_off_its_point_and_no_tour():
    formulation, points = model(True)
    rng, found = np.random.default_rng(1), Counter()
    separation, families = Separation(formulation, Clock()), BY_NAME["nesting"].root_families
    for seed in range(60):
        instance = random_instance(N, seed, "clustered")
        standing, objective = begin(instance, formulation, one_by_one(N))
        master = Master(standing, formulation, objective)
        master.add_columns(formulation.is_column)
        covers = [random_cover(formulation, rng) for _ in range(1 + seed % 3)]
        for point in (master.optimise()[0], rng.dirichlet(np.ones(len(covers))) @ covers):
            rows = separation.violated(point, families, 20)
            for row in rows + MetricCuts(standing, formulation).violated(point):
                assert row.slack(point) < 0
                assert slacks(row, points).min() > -1e-12
                found[row.family] += 1
    assert all(found[family] >= 10 for family in BY_NAME["nesting"].families), found


def test_a_metric_cut_is_valid_even_for_distances_that_are_no_metric():
    formulation, points = model(False)
    rng = np.random.default_rng(2)
    for size in [1, 2, 3, 4, 5] * 8:
        cluster, requests = rng.integers(5, size=2 * N + 2), 1 + rng.permutation(N)[:size]
        row = metric_row(formulation, cluster, rng.integers(9, size=(5, 5)) ** 3.0, requests)
        assert slacks(row, points).min() >= 0
        assert size < N or slacks(row, points).min() == 0


def test_surcharges_never_exceed_what_a_tour_pays_and_beat_plain_reduced_costs():
    formulation, points = model(True)
    rng, used = np.random.default_rng(3), points * formulation.is_column > 0
    for dead in (0.0, 0.1, 0.3):
        alive = formulation.is_column & (rng.random(formulation.size) >= dead)
        reduced = np.where(alive, rng.exponential(size=formulation.size) ** 2, np.inf)
        paid = np.where(used, reduced, 0.0).sum(axis=1)
        cheapest = np.where(used, paid[:, None], np.inf).min(axis=0)
        surcharges = least_surcharges(formulation, reduced)
        assert (surcharges <= cheapest + 1e-9).all()
        assert (surcharges[alive] > reduced[alive] + 1e-9).mean() > 0.9


def test_pricing_leaves_the_value_of_every_tour_unchanged():
    formulation, points = model(True)
    rng, used = np.random.default_rng(4), points * formulation.is_column > 0
    for mean in (3.0, 1.0, 0.0):  # the lower ones bring negative cycles
        alive = formulation.is_column & (rng.random(formulation.size) > 0.2)
        lengths = np.where(alive, rng.normal(mean, size=formulation.size), np.inf)
        reduced, wanted = price_paths(formulation, lengths)
        assert np.where(used, reduced, 0).sum(axis=1) == pytest.approx(
            np.where(used, lengths, 0).sum(axis=1)
        )
        assert wanted.any() == (reduced < -1e-6).any()


@pytest.mark.parametrize("kind", COST_KINDS)
def test_pricing_reaches_the_optimum_over_all_columns(kind):
    instance, formulation = random_instance(12, 0, kind), Formulation(12, nesting=True)
    standing, objective = begin(instance, formulation, one_by_one(12))
    values = []
    for first in (formulation.point_of(standing.tour) > 0, formulation.is_column):
        master = Master(standing, formulation, objective)
        master.add_columns(first)
        point, prices = master.optimise()
        values += [objective.costs @ point, prices.bound]
    assert values == pytest.approx([values[0]] * 4, abs=1e-4)


@pytest.mark.parametrize("method", BY_NAME)
def test_fixing_spares_every_better_tour(method):
    formulation, points = model(BY_NAME[method].nesting)
    used, fixed, spared = points * formulation.is_column > 0, 0, 0
    for seed, kind in enumerate(COST_KINDS * 3):
        instance, tours = random_instance(N, seed, kind), all_tours(N)
        lengths = instance.cost[tours[:, :-1], tours[:, 1:]].sum(axis=1)
        start = tuple(tours[np.argsort(lengths)[5 * seed]].tolist())
        standing, objective = begin(instance, formulation, start)
        standing.offer = lambda tour: None  # so that the better tours stay better
        root = solve_root(standing, formulation, objective, BY_NAME[method])
        for index in np.flatnonzero(lengths < standing.upper_bound - 1e-9):
            value = objective.value_of(tuple(tours[index]))
            assert value < objective.cutoff(start)
            assert max(root.bound, root.floor[used[index]].max()) <= value + 1e-6
            spared += 1
        fixed += (root.floor[formulation.is_column] >= objective.cutoff(start)).sum()
    assert min(fixed, spared) > 100


@pytest.mark.parametrize("source", ["brd14051", "nrw1379"])
def test_the_arc_root_reaches_the_bound_of_the_cutting_plane(source):
    instance, reference = carrabs(source, 25)
    formulation = Formulation(instance.n, nesting=False)
    standing, objective = begin(instance, formulation, one_by_one(instance.n))
    solve_root(standing, formulation, objective, BY_NAME["arc"])
    assert standing.lower_bound == np.ceil(float(reference["lp_bound_with_pool"]))
