"""The separators and the pool against enumeration of all tours and all sets."""

from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import all_tours

from tsppdl import InputError
from tsppdl.checking.rows import paper_row
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.flows.compiled_flows import CompiledFlows
from tsppdl.cuts.ordering import OrderingCut
from tsppdl.cuts.pool import POOL_FAMILIES, PoolCut, separate_pool
from tsppdl.cuts.strategies.strategy import PAPER_CLASSES


def incidence(arcs, tours):
    vectors = np.zeros((len(tours), len(arcs)))
    columns = arcs.column[tours[:, :-1], tours[:, 1:]]
    assert (columns >= 0).all()
    np.put_along_axis(vectors, columns, 1, axis=1)
    return vectors


def excess(row, vectors):
    weights = np.ones(len(row.columns)) if row.coefficients is None else row.coefficients
    return vectors[..., row.columns] @ weights - row.rhs


def random_values(arcs, seed):
    """A mixture of LIFO tours and arbitrary assignments, so that it may or may not be cut off."""
    rng = np.random.default_rng(seed)
    tours = all_tours(arcs.n)
    parts = list(incidence(arcs, tours[rng.integers(len(tours), size=rng.integers(4))]))
    wanted = max(1, len(parts) + rng.integers(3))
    while len(parts) < wanted:
        columns = arcs.column[np.arange(arcs.size - 1), 1 + rng.permutation(arcs.size - 1)]
        if (columns >= 0).all():
            parts.append(np.bincount(columns, minlength=len(arcs)))
    return rng.dirichlet(np.ones(len(parts))) @ np.array(parts)


def violations_by_enumeration(family, x, n):
    """Left side less right side for every member of the class, as the paper states it."""
    requests = range(1, n + 1)
    for size in range(1, 2 * n + 1):
        for members in map(list, combinations(range(1, 2 * n + 1), size)):
            inside = x[np.ix_(members, members)].sum()
            if family == "sec":
                yield inside - (size - 1)
            if family == "prec" and any(n + i in members and i not in members for i in requests):
                yield inside + x[0, members].sum() - (size + 1 - 2)
            if family == "lifo" and any((j in members) != (n + j in members) for j in requests):
                for i in requests:
                    if i not in members and n + i not in members:
                        yield x[i, members].sum() + inside + x[members, n + i].sum() - size


@pytest.mark.parametrize("family", PAPER_CLASSES)
@given(n=st.integers(2, 4), seed=st.integers(0, 10**6), free_depot_arcs=st.booleans())
def test_separator_agrees_with_enumerating_all_sets(family, n, seed, free_depot_arcs):
    arcs = Arcs(n, free_depot_arcs)
    values = random_values(arcs, seed)
    point = arcs.point(values)
    worst = max(violations_by_enumeration(family, point.x, n))
    cuts = SEPARATORS[family](point)

    assert bool(cuts) == (worst > 1e-6)
    assert len({cut.key for cut in cuts}) == len(cuts)
    violations = [(2 if family == "prec" else 1) * (1 - cut.ratio) for cut in cuts]
    assert [excess(cut.row(arcs), values) for cut in cuts] == pytest.approx(violations)
    if cuts and family != "lifo":  # lifo skips a pair's second problem after a hit in its first
        assert max(violations) == pytest.approx(worst)


@pytest.mark.parametrize("family", PAPER_CLASSES)
def test_cuts_hold_on_every_tour_in_both_row_forms(family):
    arcs = Arcs(5)
    tours = incidence(arcs, all_tours(5))
    points = [arcs.point(random_values(arcs, seed)) for seed in range(80)]
    rows = [cut.row(arcs) for point in points for cut in SEPARATORS[family](point)]

    assert {row.rewritten_by is None for row in rows} == {True, False}
    assert all(excess(row, tours).max() <= 0 for row in rows)


@pytest.mark.parametrize("family", PAPER_CLASSES)
def test_a_limit_returns_the_first_cuts_and_saves_flows(family):
    arcs = Arcs(5)
    points = (arcs.point(random_values(arcs, seed)) for seed in range(200))
    point = next(p for p in points if len(SEPARATORS[family](p)) > 1)
    unlimited, limited = CompiledFlows(), CompiledFlows()

    point.flows = unlimited
    every = SEPARATORS[family](point)
    point.flows, point.limit = limited, 1
    assert [cut.key for cut in SEPARATORS[family](point)] == [every[0].key]
    assert limited.problems_decided < unlimited.problems_decided


def whole_pool(n):
    pairs = list(permutations(range(1, n + 1), 2))
    return [PoolCut(family, i, j) for family in POOL_FAMILIES for i, j in pairs]


@pytest.mark.parametrize("n", [2, 3, 5])
def test_pool_rows_hold_on_every_tour_and_are_tight_on_some(n):
    arcs = Arcs(n)
    tours = incidence(arcs, all_tours(n))
    assert {excess(cut.row(arcs), tours).max() for cut in whole_pool(n)} == {0}


@given(n=st.integers(2, 5), seed=st.integers(0, 10**6), free_depot_arcs=st.booleans())
def test_pool_separation_finds_exactly_the_violated_rows(n, seed, free_depot_arcs):
    arcs = Arcs(n, free_depot_arcs)
    values = random_values(arcs, seed)
    violated = {cut.key for cut in whole_pool(n) if excess(cut.row(arcs), values) > 1e-6}
    assert {cut.key for cut in separate_pool(arcs.point(values))} == violated


def test_the_arcs_are_exactly_those_that_tours_use():
    arcs = Arcs(4)
    assert len(arcs) == 3 * 4**2
    assert incidence(arcs, all_tours(4)).any(axis=0).all()


@pytest.mark.parametrize("family", SEPARATORS)
@pytest.mark.parametrize("free_depot_arcs", [False, True])
def test_a_cut_is_a_valid_inequality_that_the_checker_rebuilds(family, free_depot_arcs):
    arcs = Arcs(5, free_depot_arcs)
    tours = all_tours(5)
    found = 0
    for seed in range(40):
        point = arcs.point(random_values(arcs, seed))
        for cut in SEPARATORS[family](point):
            weights = np.zeros_like(point.x)
            weights[*zip(*cut.coefficients, strict=True)] = list(cut.coefficients.values())
            assert weights[tours[:, :-1], tours[:, 1:]].sum(axis=1).max() <= cut.rhs
            assert (weights * point.x).sum() - cut.rhs == pytest.approx(cut.violation)
            assert cut.efficacy == pytest.approx(cut.violation / np.linalg.norm(weights))
            listed, rhs = paper_row(cut.describe(), 5)
            assert sum(point.x[arc] for arc in listed) - rhs == pytest.approx(cut.violation)
            assert cut.violation > 0 and cut.family == family
            found += 1
    assert found > 2


def test_pi_and_sigma_dominate_the_papers_lifo_cuts():
    arcs = Arcs(5)
    stronger = 0
    for seed in range(60):
        point = arcs.point(random_values(arcs, seed))
        for cut in SEPARATORS["lifo"](point):
            rivals = [OrderingCut(name, cut.members[None], point) for name in ("pi", "sigma")]
            best = max(rival.violation for rival in rivals)
            assert best >= cut.violation - 1e-9
            stronger += best > cut.violation + 1e-6
    assert stronger


@given(seed=st.integers(0, 10**6), sizes=st.tuples(*[st.integers(1, 3)] * 2, st.integers(0, 2)))
def test_min_cut_agrees_with_enumerating_all_sets(seed, sizes):
    arcs = Arcs(3)
    point = arcs.point(random_values(arcs, seed))
    order = np.random.default_rng(seed).permutation(arcs.size)
    sources, sinks, without, free = map(set, np.split(order, np.cumsum(sizes)))

    def capacity(side):
        others = set(order) - side - without
        return sum(point.x[tail, head] for tail in side for head in others)

    sides = [sources | set(more) for k in range(len(free) + 1) for more in combinations(free, k)]
    least = min(map(capacity, sides))
    value, side = point.min_cut(sources, sinks, without=without)
    assert value == pytest.approx(least, abs=1e-9)
    assert side == next(each for each in sides if capacity(each) < least + 1e-9)


@pytest.mark.parametrize("arguments", [([], 3), (1, [1, 2]), (1, 2, [2]), (1, 8), (-1, 2)])
def test_min_cut_refuses_vertices_that_make_no_sense(arguments):
    arcs = Arcs(3)
    with pytest.raises(InputError):
        arcs.point(random_values(arcs, 0)).min_cut(*arguments)
