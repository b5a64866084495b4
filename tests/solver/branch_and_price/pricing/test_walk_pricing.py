"""Pricing skips most steps, so it is held to a plain search over all of them."""

from collections import Counter

import numpy as np
import pytest
from support import loaded, random_instance

from tsppdl.solver.branch_and_price.formulation.columns import Steps, holds_step, nesting_columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.formulation.cut_rows import BlockCut
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts
from tsppdl.solver.branch_and_price.pricing.walk_pricing import price_walks

N = 12


def random_cut(contexts, rng):
    target = np.tile(rng.random(N + 1) < rng.choice([0, 0.2, 0.5]), contexts.levels + 1)
    target[:: N + 1] = False
    open_steps = np.argwhere((contexts.opened > 0) & ~target[:, None] & ~target[contexts.opened])
    listed = rng.permutation(open_steps)[: rng.integers(4)]
    is_subtracted = rng.random(len(listed)) < 0.3
    return BlockCut("made up", "", 1, target, *listed.T, is_subtracted)


def step_costs(context, contexts, costs, cuts, duals, links):
    """From block a to block b, where 0 is the start or the end."""
    k, opened, blocks = context % (N + 1), contexts.opened[context], np.arange(1, N + 1)
    steps = costs.arcs[np.ix_([k, *N + blocks], [N + k if k else 2 * N + 1, *blocks])]
    steps[:, 1:] += np.where((opened > 0) & costs.parents[k], links[opened], np.inf)[1:]
    for cut, dual in zip(cuts, duals, strict=True):
        inside = cut.target_contexts[opened] & ~cut.target_contexts[context]
        for entry in np.flatnonzero(cut.listed_contexts == context):
            block = cut.listed_blocks[entry]
            inside[block] = True
            steps[:, block] += dual * cut.is_subtracted[entry]
        steps -= dual * (inside & ~inside[:, None])
    return steps


def cheapest_walk(steps):
    reach = steps[0].copy()
    for _ in range(N + 1):
        before, reach = reach, np.minimum(reach, (reach[1:, None] + steps[1:]).min(axis=0))
    return reach[0] if (before == reach).all() else -np.inf


@pytest.mark.parametrize("cargo", ["never binds", "unit", "some zero"])
def test_the_value_and_the_columns_are_those_of_all_steps(cargo):
    outcomes = Counter()
    for seed in range(60):
        rng, instance = np.random.default_rng(seed), loaded(random_instance(N, seed), cargo, seed)
        contexts = Contexts(instance.units, instance.units.capacity * instance.units.binds)
        cuts = [random_cut(contexts, rng) for _ in range(10)]
        duals = rng.integers(0, rng.choice([20, 150]), len(cuts)).astype(float)
        arcs = np.where(rng.random(instance.cost.shape) < 0.1, np.inf, instance.cost)
        arcs[:, 1 : N + 1] -= rng.integers(rng.choice([200, 500, 900]), size=N)
        np.fill_diagonal(arcs[N + 1 : -1, 1 : N + 1], np.inf)
        parents = rng.random((N + 1, N + 1)) > 0.1
        parents[:, 3] &= (np.arange(N + 1) == 5) | (seed % 3 > 0)
        costs = ReducedCosts(arcs, parents, *CutMatrix(cuts, contexts).active_block_cuts(duals))
        links = rng.integers(200, 700, contexts.count).astype(float)

        is_linked = np.ones(contexts.count, bool)
        value, wanted = price_walks(costs, contexts.opened, links, is_linked, 3)
        steps = {
            context: step_costs(context, contexts, costs, cuts, duals, links)
            for context in np.unique(contexts.opened)
        }
        least = np.full(N + 1, np.inf)
        beyond = {context: cheapest_walk(each) - links[context] for context, each in steps.items()}
        for context, amount in beyond.items():
            least[context % (N + 1)] = min(least[context % (N + 1)], amount)
        assert value == (-np.inf if least.min() == -np.inf else least.sum())
        outcomes[np.sign(value) * np.isinf(value)] += 1
        assert {c for c, amount in beyond.items() if amount < 0} == set(wanted.context.tolist())
        for column in nesting_columns(N, wanted):
            _, head, context, after, block = Steps.of(column[holds_step(column)])
            if len(head) > 1:
                link = links[context[0]] * (after == 0).any()
                assert steps[context[0]][after, block].sum() < link
    assert outcomes[0] >= 15
    assert outcomes[-1] >= 3 or cargo == "unit"
