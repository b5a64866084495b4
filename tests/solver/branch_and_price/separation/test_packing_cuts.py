"""Bin-packing cuts, held to enumeration and to the checker."""

import json
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support import bins_by_enumeration, random_instance

from tsppdl import check, instance_from_matrix, solve
from tsppdl.checking.tree.bin_packing import least_bins
from tsppdl.checking.tree.contexts import Contexts
from tsppdl.checking.tree.tree_rows import read_cut
from tsppdl.solver.branch_and_price.separation import packing_cuts
from tsppdl.solver.branch_and_price.separation.bin_completion import needs_more_bins
from tsppdl.solver.branch_and_price.separation.exit_cuts import exit_cut
from tsppdl.solver.branch_and_price.separation.packing_cuts import (
    fewest_bins,
    first_fit_exits,
    packing_cut,
)

N = 7


def test_the_fewest_bins_are_those_of_enumeration():
    rng = np.random.default_rng(0)
    for size in [*range(1, 9)] * 8:
        loads = rng.integers(0, 70, size)
        assert fewest_bins(loads, 100) == bins_by_enumeration(loads.tolist(), 100)


@pytest.mark.parametrize("most_packed", [1, 12])
def test_a_cut_asks_for_no_more_trips_than_are_needed_and_the_checker_agrees(
    monkeypatch, most_packed
):
    """With one load packed, whatever is gained is the dual feasible function's doing."""
    monkeypatch.setattr(packing_cuts, "MOST_PACKED", most_packed)
    rng, stronger = np.random.default_rng(1), 0
    for _ in range(150):
        loads = rng.integers(26, rng.choice([45, 80]), N)
        instance = replace(random_instance(N, 0), loads=tuple(map(float, loads)), capacity=100.0)
        units, inside = instance.units, np.zeros(2 * N + 2, bool)
        inside[:-1] = rng.random(2 * N + 1) < np.repeat(rng.permutation([0.9, 0.1]), [N + 1, N])
        picked, delivered = inside[1 : N + 1], inside[N + 1 : -1]
        outward, inward = (
            bins_by_enumeration(loads[crossing].tolist(), 100)
            for crossing in (picked & ~delivered, delivered & ~picked)
        )
        needed = max(1, outward, inward + inside[0])
        cut, plain = packing_cut(inside, units), exit_cut("load", inside, units)
        assert plain.rhs <= cut.rhs <= needed
        assert cut.rhs == needed or most_packed == 1
        assert read_cut(json.loads(cut.key), Contexts(instance, 0)).row().rhs >= cut.rhs
        order = 1 + np.argsort(-loads)
        assert first_fit_exits(inside[None], order, np.array(units.loads), units.capacity) >= needed
        stronger += cut.rhs > plain.rhs
    assert stronger >= 10


def test_loads_of_exactly_four_trips_that_need_five_are_proven_at_the_root():
    loads = [370, 240, 310, 170, 570, 410, 410, 110, 130, 540, 220, 520]
    full = [set(some) for k in (2, 3, 4, 5) for some in combinations(range(12), k)]
    full = [some for some in full if sum(loads[a] for a in some) == 1000]
    assert sum(loads) == 4000
    assert not any(len(set().union(*four)) == 12 for four in combinations(full, 4))
    instance = instance_from_matrix([[0, 20], [20, 0]], [(0, 1)] * 12, loads=loads, capacity=1000)
    result = solve(instance)
    assert (result.upper_bound, result.details["nodes"]) == (200, 0)
    assert check(instance, result).optimal


def test_both_searches_of_packings_agree_with_the_programme_over_subsets():
    rng = np.random.default_rng(0)
    for _ in range(300):
        loads = np.sort(
            rng.integers(rng.choice([0, 20]), rng.choice([55, 101]), rng.integers(1, 13))
        )
        heaviest_first = tuple(loads[::-1].tolist())
        bins = fewest_bins(loads, 100)
        assert least_bins(heaviest_first, 100) == bins
        assert needs_more_bins(heaviest_first, bins - 1, 100) or not any(loads)
        assert not needs_more_bins(heaviest_first, bins, 100)
