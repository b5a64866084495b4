"""Trees with different load levels, and the turns that they get."""

from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from support import COST_KINDS, loaded, random_instance

from tsppdl import check
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.levels import level_sequence
from tsppdl.solver.branch_and_price.parameters import LevelParameters, SearchParameters
from tsppdl.solver.branch_and_price.solve import solve_with
from tsppdl.solver.branch_and_price.tree.refinement import Refinement
from tsppdl.solver.core.subset_programme import optimal_tour


def units_of(loads, capacity):
    return LoadUnits((0, *loads), capacity)


def test_a_small_capacity_is_exact_at_any_size_that_pricing_can_afford():
    assert level_sequence(units_of([1] * 25, 4), LevelParameters()) == [4]
    for n in (60, 125, 250):
        assert level_sequence(units_of([1] * n, 4), LevelParameters()) == [0, 4]
    assert level_sequence(units_of([1] * 500, 4), LevelParameters()) == [0]
    assert level_sequence(units_of([1] * 4, 4), LevelParameters()) == [0]


@pytest.mark.parametrize("n", [10, 60, 125, 250])
def test_kilograms_get_ever_more_levels_within_the_limit_on_steps(n):
    loads = np.random.default_rng(n).integers(50, 901, n).tolist()
    sequence = level_sequence(units_of(loads, 2000), parameters := LevelParameters())
    assert sequence[0] == 0 < sequence[1] and sequence == sorted(set(sequence))
    assert sequence[-1] <= min(128, parameters.most_steps // n**3) < 2 * sequence[-1]


def test_levels_that_would_round_most_of_the_load_away_are_passed_over():
    parcels = np.random.default_rng(0).integers(1, 30, 100).tolist()
    sequence = level_sequence(units_of(parcels, 300), LevelParameters())
    assert sequence[0] == 0 and sequence[1] > 20


def simulated_search(trees, target):
    """`trees` gives each one's root work, root bound and gain for each doubling of its work."""

    def new_tree(levels):
        pool = SimpleNamespace(inherit=lambda _: None)
        return SimpleNamespace(contexts=SimpleNamespace(levels=levels), cut_pool=pool)

    state = SimpleNamespace(target_bound=target)
    refinement = Refinement(state, list(trees), new_tree, LevelParameters())
    while True:
        turn = refinement.next_turn()
        tree = turn.contender.tree
        root_work, root_bound, gain = trees[tree.contexts.levels]
        tree.work = max(root_work, turn.until_work)
        tree.bound = root_bound + gain * np.log2(tree.work / root_work)
        turn.contender.end_turn()
        if tree.bound >= target:
            return tree.contexts.levels, refinement.work


@pytest.mark.parametrize(
    ("trees", "winner", "its_work"),
    [
        ({0: (1, 97, 1), 6: (5, 97, 1), 16: (20, 97, 1), 40: (80, 97, 1)}, 0, 8),
        ({0: (1, 85, 0.5), 6: (5, 92, 0.5), 16: (20, 97, 0.5), 40: (80, 99.5, 0.5)}, 40, 160),
        ({0: (1, 90, 0.7), 6: (5, 96, 0.7), 16: (50, 96, 0.7), 40: (5000, 96, 0.7)}, 6, 263),
        ({0: (1, 96, 1), 16: (30, 98, 0.1), 40: (80, 98.2, 0.1)}, 0, 16),
    ],
)
def test_the_quickest_tree_gets_most_of_the_work(trees, winner, its_work):
    levels, work = simulated_search(trees, 100)
    assert levels == winner
    assert work < 3 * its_work


@pytest.mark.parametrize("threads", [1, 2])
def test_whichever_tree_ends_the_search_certifies_the_optimum(threads):
    """With so short a horizon, no tree is expected to finish, and so each is soon refined."""
    levels = LevelParameters(
        targets=(0, 3, 9, 27), least_modelled_share=0, small_capacity=0, horizon=0.01
    )
    parameters = SearchParameters(levels=levels)
    levels_used = set()
    for seed, kind in enumerate(COST_KINDS * 2):
        instance = loaded(random_instance(9, seed, kind), "mixed", seed)
        result = solve_with(instance, parameters, threads=threads)
        verdict = check(instance, result)
        assert verdict.optimal
        assert verdict.tour_length == pytest.approx(optimal_tour(instance.cost, instance.units)[0])
        bounds = [point["lower_bound"] for point in result.details["trace"]]
        assert all(earlier <= later for earlier, later in pairwise(bounds))
        levels_used.add(result.details["certificate"]["levels"])
    assert len(levels_used) >= 2
