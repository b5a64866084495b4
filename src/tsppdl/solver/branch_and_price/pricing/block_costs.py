"""This module gives the reduced costs of one context's steps, in memory for n² steps, not n³.

A block cut takes its dual off each step that enters its set from outside. That is the same as to
take it off every step into the set, and to add it back to the steps within the set. The sets are
nearly the same for all contexts of one level, so these share one matrix. Where a context's own set
differs, it gets *corrections*: one that undoes the shared set, and one for its own.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.solver.branch_and_price.pricing.bellman_ford import BlockGraph, add_on_set, bellman_ford
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts

_FAR = 2.0**50  # the first label of a block that no context can start with


class LevelCosts(NamedTuple):
    """The contexts of one level share these costs.

    Attributes:
        in_set: By cut and block, whether the block opens one of the cut's target contexts.
        set_duals: By block, the sum of the duals of the cuts whose sets hold it.
        between: The cost from block to block, without that of entering the second.
        potentials: In a context with no listed block, no path from a to b costs less than the
            potential of b less that of a. They are infinite where that cannot be said.
    """

    in_set: Mask
    set_duals: Floats
    between: Floats
    potentials: Floats


@compiled
def level_costs(
    level: int, costs: ReducedCosts, opened: Indices, linking_duals: Floats
) -> LevelCosts:
    arcs, parents, cuts, duals = costs
    size = len(parents)
    n = size - 1
    child = np.zeros(size, np.intp)  # the context that each block opens from this level
    parent_count = np.zeros(size, np.intp)
    for k in range(size):
        for b in range(size):
            child[b] = max(child[b], opened[level * size + k, b])
            parent_count[b] += parents[k, b]
    in_set = np.empty((len(duals), size), np.bool_)
    for b in range(size):
        for cut in range(len(duals)):
            in_set[cut, b] = cuts.is_target[child[b], cut]

    set_duals = np.zeros(size)
    between = np.empty((size, size))
    entering = np.empty(size)
    labels = np.full(size, _FAR)
    thresholds = np.empty(size)
    for a in range(size):
        for b in range(size):
            between[a, b] = arcs[n + a, b]
            labels[b] = min(labels[b], arcs[a, b])
        for cut in range(len(duals)):
            if in_set[cut, a]:
                set_duals[a] += duals[cut]
                add_on_set(between[a], in_set, cut, duals[cut])
        # A block with one parent left can have so large a dual that it makes cycles for all others.
        is_shared = child[a] > 0 and parent_count[a] > 1
        entering[a] = linking_duals[child[a]] - set_duals[a] if is_shared else np.inf
        thresholds[a] = np.inf if is_shared else -np.inf

    # The potentials are the shortest paths from the start of any context.
    uncorrected = BlockGraph(between, entering, in_set, np.empty(0))
    on_cycle = bellman_ford(uncorrected, labels, np.zeros(size, np.intp), thresholds)
    potentials = np.empty(size)
    for b in range(size):
        potentials[b] = np.inf if on_cycle else labels[b] + entering[b]
    return LevelCosts(in_set, set_duals, between, potentials)


@compiled
def context_graph(
    context: int, shared: LevelCosts, costs: ReducedCosts, opened: Indices, linking_duals: Floats
) -> BlockGraph:
    _, parents, cuts, duals = costs
    size = len(parents)
    entering = np.empty(size)
    for b in range(size):
        child = opened[context, b]
        can_load = child and parents[context % size, b]
        entering[b] = linking_duals[child] - shared.set_duals[b] if can_load else np.inf

    entry = cuts.first_entry[context]
    last_entry = cuts.first_entry[context + 1]
    most_corrections = 2 * (last_entry - entry)
    for cut in range(len(duals)):
        most_corrections += cuts.is_target[context, cut]
    in_correction = np.empty((most_corrections, size), np.bool_)
    corrections = np.empty(most_corrections)
    count = 0
    for cut in range(len(duals)):
        lists_blocks = entry < last_entry and cuts.listed_cut[entry] == cut
        if lists_blocks or cuts.is_target[context, cut]:  # the shared set does not apply here
            for b in range(size):
                in_correction[count, b] = shared.in_set[cut, b]
            corrections[count] = -duals[cut]
            count += 1
        if lists_blocks:  # the shared set with the listed blocks takes its place
            for b in range(size):
                in_correction[count, b] = shared.in_set[cut, b]
            while entry < last_entry and cuts.listed_cut[entry] == cut:
                block = cuts.listed_block[entry]
                in_correction[count, block] = True
                if cuts.is_subtracted[entry]:
                    entering[block] += duals[cut]
                entry += 1
            corrections[count] = duals[cut]
            count += 1
    for correction in range(count):
        add_on_set(entering, in_correction, correction, -corrections[correction])
    return BlockGraph(shared.between, entering, in_correction, corrections[:count])


@compiled
def pruning_thresholds(
    context: int,
    potentials: Floats,
    costs: ReducedCosts,
    starting: Floats,
    entering: Floats,
    ending: Floats,
    target: float,
) -> Floats:
    """Return, for each block, the label from which no walk can end at a cost below `target`.

    `starting` and `ending` are the costs from the context's start to each block, and from each
    block to its end. A negative cycle has to pass a listed block, so those are kept within reach.
    """
    _, _, cuts, duals = costs
    size = len(starting)
    cheapest_end = np.inf
    for b in range(size):
        if entering[b] < np.inf:
            to_end = ending[b] + potentials[b] if potentials[b] < np.inf else -np.inf
            cheapest_end = min(cheapest_end, to_end)
    allowance = target - cheapest_end if target < np.inf else np.inf
    listed_duals = 0.0
    for entry in range(cuts.first_entry[context], cuts.first_entry[context + 1]):
        b = cuts.listed_block[entry]
        if entering[b] < np.inf and allowance < np.inf:
            allowance = max(allowance, starting[b] + entering[b] - potentials[b])
            listed_duals += duals[cuts.listed_cut[entry]]
    thresholds = np.empty(size)
    for b in range(size):
        if entering[b] < np.inf:
            thresholds[b] = allowance + listed_duals + potentials[b] - entering[b]
        else:
            thresholds[b] = -np.inf
    return thresholds
