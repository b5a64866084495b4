"""Load levels, against all subsets of the requests, in the search and in the checker."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import feasible_tours, random_instance, steps_of

from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.tree.contexts import Contexts as CheckedContexts
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.levels import load_levels

LOADS = st.lists(st.integers(0, 100), min_size=2, max_size=5)


def with_loads(loads, capacity=100):
    instance = random_instance(len(loads), 0)
    return replace(instance, loads=tuple(map(float, loads)), capacity=float(capacity))


def highest_level(units, levels_of_loads):
    subsets = np.array(list(product((0, 1), repeat=len(units.loads))))
    return (subsets @ levels_of_loads)[subsets @ units.loads <= units.capacity].max()


@given(st.lists(st.integers(0, 100), min_size=2, max_size=9), st.integers(1, 128))
def test_loads_that_fit_stay_within_the_levels(loads, levels):
    units = with_loads(loads).units
    assume(units.binds)
    rounded = load_levels(units, levels)
    assert highest_level(units, rounded) <= levels
    assert (rounded >= np.array(units.loads) * levels // units.capacity).all()


def test_loads_of_just_over_a_third_are_kept_to_two_by_two_levels():
    assert load_levels(with_loads([34, 35, 36, 37]).units, 2).tolist() == [0, 1, 1, 1, 1]


@given(LOADS, st.integers(1, 20))
def test_the_search_and_the_checker_have_the_same_contexts_and_lose_no_tour(loads, levels):
    instance = with_loads(loads)
    contexts = Contexts(instance.units, levels)
    checked = CheckedContexts(instance, contexts.levels, contexts.load_levels[1:].tolist())
    assert (contexts.opened == checked.opened).all()
    for tour in feasible_tours(instance)[::7]:
        context, _, block = steps_of(tour, checked.opened).T
        assert checked.opened[context, block][block > 0].all()


@given(LOADS, st.integers(0, 6), st.data())
def test_the_checker_takes_just_the_load_levels_that_rule_out_nothing(loads, levels, data):
    instance = with_loads(loads)
    listed = [data.draw(st.integers(0, levels)) for _ in loads]
    if highest_level(instance.units, [0, *listed]) <= levels:
        assert CheckedContexts(instance, levels, listed).load_levels == [0, *listed]
    else:
        with pytest.raises(Rejected, match="rule out loads that fit"):
            CheckedContexts(instance, levels, listed)


@pytest.mark.parametrize("listed", [[1], [1, 1, 1], [1, -1], [1, 3], [1, 0.5], [1, True], "11", 1])
def test_malformed_load_levels_are_rejected(listed):
    with pytest.raises(Rejected):
        CheckedContexts(with_loads([60, 70]), 2, listed)
