"""Pricing for the nesting model finds the walk of least reduced cost, one context at a time."""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.solver.branch_and_price.formulation.columns import WalkSteps
from tsppdl.solver.branch_and_price.pricing.bellman_ford import bellman_ford
from tsppdl.solver.branch_and_price.pricing.block_costs import (
    context_graph,
    level_costs,
    pruning_thresholds,
)
from tsppdl.solver.branch_and_price.pricing.paths import (
    NEGATIVE_CYCLE,
    ONE_BLOCK_WALK,
    SHORTEST_WALK,
    PathStack,
    push,
    steps_of_paths,
)
from tsppdl.solver.branch_and_price.pricing.reduced_costs import LARGEST_DUAL, ReducedCosts

_OTHER_PATHS = 3  # of a context: a walk over one block, a cycle, and a walk that is brought along


@compiled
def price_walks(
    costs: ReducedCosts,
    opened: Indices,
    linking_duals: Floats,
    is_linked: Mask,
    walks_per_context: int,
) -> tuple[float, WalkSteps]:
    """Return the sum of each request's least reduced cost of a walk, and the steps worth adding.

    A walk's reduced cost is what its steps cost, less its context's linking dual. If the LP does
    not use a context, the cost of its cheapest walk is written in as that dual. The levels
    go from the top down, so that it is ready before a step needs it. A negative cycle makes
    the sum minus infinity.
    """
    context_count, size = opened.shape
    n = size - 1
    exists = np.zeros(context_count, np.bool_)
    for child in opened.ravel():
        exists[child] = True
    least_reduced_cost = np.full(size, np.inf)
    has_cycle = False
    previous = np.zeros((context_count, size), np.intp)
    best_last_block = np.zeros(context_count, np.intp)
    room = (walks_per_context + _OTHER_PATHS) * context_count
    paths = PathStack(np.empty(room, np.intp), np.empty(room, np.intp), np.empty(room, np.intp))
    path_count = 0
    labels = np.empty(size)
    ending = np.empty(size)
    walk_costs = np.empty(size)  # by last block, with 0 for the empty walk

    for level in range(context_count // size - 1, -1, -1):
        shared = level_costs(level, costs, opened, linking_duals)
        for k in range(size):
            context = level * size + k
            if not exists[context]:
                continue
            graph = context_graph(context, shared, costs, opened, linking_duals)
            entering = graph.entering
            end = n + k if k else 2 * n + 1

            # Walks over one block or none give a cost to beat, and so prune the search.
            for b in range(size):
                labels[b] = costs.arcs[k, b]
                ending[b] = costs.arcs[n + b, end]
                walk_costs[b] = labels[b] + entering[b] + ending[b]
            walk_costs[0] = costs.arcs[k, end]
            only_block = _argmin(walk_costs)
            if only_block and walk_costs[only_block] < linking_duals[context]:
                path_count = push(paths, path_count, context, ONE_BLOCK_WALK, only_block)
            target = max(walk_costs[only_block], linking_duals[context])

            thresholds = pruning_thresholds(
                context, shared.potentials, costs, labels, entering, ending, target
            )
            on_cycle = bellman_ford(graph, labels, previous[context], thresholds)
            if on_cycle:
                has_cycle = True
                path_count = push(paths, path_count, context, NEGATIVE_CYCLE, on_cycle)

            for b in range(1, size):
                walk_costs[b] = labels[b] + entering[b] + ending[b]
            last_block = _argmin(walk_costs)
            best_last_block[context] = last_block
            cheapest = walk_costs[last_block]
            raises_level = opened[0, k] >= size
            if raises_level and not is_linked[context]:
                linking_duals[context] = min(cheapest, LARGEST_DUAL)
            if cheapest < np.inf:
                reduced_cost = cheapest - linking_duals[context]
                least_reduced_cost[k] = min(least_reduced_cost[k], reduced_cost)
            for _ in range(walks_per_context):
                if not walk_costs[last_block] < linking_duals[context]:
                    break
                path_count = push(paths, path_count, context, SHORTEST_WALK, last_block)
                walk_costs[last_block] = np.inf
                last_block = _argmin(walk_costs)

    total = 0.0
    for k in range(size):
        total += least_reduced_cost[k]
    steps = steps_of_paths(paths, path_count, previous, best_last_block, opened, is_linked.copy())
    return -np.inf if has_cycle else total, steps


@compiled
def _argmin(values: Floats) -> int:
    """Return `np.argmin(values)`, by code that is quicker to compile."""
    best = 0
    least = values[0]
    for place in range(len(values)):
        if values[place] < least:
            best = place
            least = values[place]
    return best
