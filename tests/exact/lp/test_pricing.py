"""Pricing skips most steps, so it is held to a plain search over all of them."""

from collections import Counter

import numpy as np
import pytest
from support import loaded, random_instance

from tsppdl.exact.families.cut_batch import CutBatch
from tsppdl.exact.families.tree_cut import on_blocks
from tsppdl.exact.lp.columns import nesting_columns
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.exact.lp.model import Charges
from tsppdl.exact.lp.pricing import price_walks

N = 12


def random_cut(contexts, rng):
    chosen = np.tile(rng.random(N + 1) < rng.choice([0, 0.2, 0.5]), contexts.levels + 1)
    chosen[:: N + 1] = False
    open_steps = np.argwhere((contexts.opened > 0) & ~chosen[:, None] & ~chosen[contexts.opened])
    named = rng.permutation(open_steps)[: rng.integers(4)]
    is_unless = rng.random(len(named)) < 0.3
    return on_blocks({"class": "made up"}, 1, chosen, np.column_stack([named, is_unless]))


def step_charges(context, contexts, charges, cuts, multipliers, links):
    """From block a to block b, where 0 is the start or the end."""
    k, opened, blocks = context % (N + 1), contexts.opened[context], np.arange(1, N + 1)
    steps = charges.arcs[np.ix_([k, *N + blocks], [N + k if k else 2 * N + 1, *blocks])]
    steps[:, 1:] += np.where((opened > 0) & charges.parents[k], links[opened], np.inf)[1:]
    for cut, multiplier in zip(cuts, multipliers, strict=True):
        inside = cut.chosen[opened] & ~cut.chosen[context]
        for _, block, is_unless in cut.named[cut.named[:, 0] == context]:
            inside[block] = True
            steps[:, block] += multiplier * is_unless
        steps -= multiplier * (inside & ~inside[:, None])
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
        contexts = Contexts(instance, layered=True)
        cuts = [random_cut(contexts, rng) for _ in range(10)]
        multipliers = rng.integers(0, rng.choice([20, 150]), len(cuts)).astype(float)
        arcs = np.where(rng.random(instance.cost.shape) < 0.1, np.inf, instance.cost)
        arcs[:, 1 : N + 1] -= rng.integers(rng.choice([200, 500, 900]), size=N)
        np.fill_diagonal(arcs[N + 1 : -1, 1 : N + 1], np.inf)
        parents = rng.random((N + 1, N + 1)) > 0.1
        parents[:, 3] &= (np.arange(N + 1) == 5) | (seed % 3 > 0)
        charges = Charges(arcs, parents, *CutBatch(cuts, contexts).paying_blocks(multipliers))
        links = rng.integers(200, 700, contexts.count).astype(float)

        value, wanted = price_walks(charges, contexts.opened, links, np.ones(contexts.count, bool))
        steps = {
            context: step_charges(context, contexts, charges, cuts, multipliers, links)
            for context in np.unique(contexts.opened)
        }
        least = np.full(N + 1, np.inf)
        beyond = {context: cheapest_walk(each) - links[context] for context, each in steps.items()}
        for context, amount in beyond.items():
            least[context % (N + 1)] = min(least[context % (N + 1)], amount)
        assert value == (-np.inf if least.min() == -np.inf else least.sum())
        outcomes[np.sign(value) * np.isinf(value)] += 1
        assert {c for c, amount in beyond.items() if amount < 0} == set(wanted[:, 1].tolist())
        for column in nesting_columns(N, wanted):
            _, head, context, after, block = column[column[:, 1] > 0].T
            if len(head) > 1:
                link = links[context[0]] * (after == 0).any()
                assert steps[context[0]][after, block].sum() < link
    assert outcomes[0] >= 15
    assert outcomes[-1] >= 3 or cargo == "unit"
