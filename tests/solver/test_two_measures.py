"""The vehicle's capacity and the stacks' each have their own loads."""

import numpy as np
import pytest
from stack_support import COSTS, optimum_by_recursion, stack_instance, with_two_measures

from tsppdl import InputError, bound, check, instance_from_matrix, solve, tour


@pytest.mark.parametrize("stacks", [1, 2])
@pytest.mark.parametrize("costs", COSTS)
def test_solve_and_tour_agree_with_recursion(stacks, costs):
    for seed in range(9):
        instance = with_two_measures(stack_instance(4 + seed % 2, seed, costs), stacks, seed)
        optimum = optimum_by_recursion(instance)
        result = solve(instance)
        verdict = check(instance, result)
        assert verdict.optimal or verdict.infeasible, (seed, verdict)
        assert (result.upper_bound if result.tour else np.inf) == pytest.approx(optimum), seed
        found = tour(instance)
        assert check(instance, found).holds
        assert not found.tour or found.upper_bound >= optimum - 1e-6


POINTS = np.array([0, 1, 2, 3, 11, 12, 13])
LINE = {"cost": np.abs(POINTS - POINTS[:, None]), "pairs": [(1, 6), (2, 5), (3, 4)]}


def test_one_stack_keeps_both_capacities():
    weight = {"loads": [6, 6, 1], "capacity": 10}
    volume = {"stack_loads": [1, 3, 3], "stack_capacity": 5}
    both = instance_from_matrix(**LINE, **weight, **volume)
    by_volume = solve(instance_from_matrix(**LINE, **volume))
    assert max(stop["on_stacks"] for stop in by_volume.route) == 4
    assert "overloaded" in check(both, list(by_volume.tour)).fault
    assert bound(both, solver="highs").lower_bound <= solve(both).upper_bound
    with pytest.raises(InputError, match="is for one capacity"):
        solve(both, method="arc")


def test_a_stack_load_must_fit_a_stack():
    with pytest.raises(InputError, match="above the stack capacity of 2"):
        instance_from_matrix(**LINE, stack_loads=[1, 3, 1], stack_capacity=2, stacks=2)
