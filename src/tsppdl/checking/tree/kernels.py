"""The checker's inner loops use 64-bit integers. NUMBA_DISABLE_JIT=1 runs them as plain Python.

Nothing overflows. An arc costs at most 2 LIMIT. A loading dual, a linking dual and all rows
together each move a step's reduced cost by at most LIMIT. So a step that is allowed lies within
5 LIMIT of zero. A walk has at most n + 1 <= 646 steps, and 646 * 5 LIMIT is well below 2^63.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Mask
from tsppdl.base.compiling.kernels import compiled

LIMIT = 2**51
FORBIDDEN = 2**55  # marks a step that is left out; no duals can bring it down to _HIGHEST_STEP
EVERY_CONTEXT = -1

_HIGHEST_STEP = 5 * LIMIT
_NO_WALK = 2**55  # stands for an infinite D, and is as valid as any other number below D
_NO_CONTEXT = 2**57  # likewise, for a request that can be loaded nowhere
_UNREACHED = 2**63 - 1

Whole = NDArray[np.int64]


class StepGraph(NamedTuple):
    """A step graph holds the steps that a leaf allows."""

    reduced_costs: Whole  # by tail and head, after the loading duals and the arc cuts
    allowed_parents: Mask  # by k and b: whether b may be loaded directly on k
    opened: Whole  # by context and request: the context that loading it opens, or 0


class LinkingDuals(NamedTuple):
    """This holds each context's linking dual. `least_walks` may set those that a leaf omits."""

    values: Whole
    is_listed: Mask


class BlockCuts(NamedTuple):
    """This holds a leaf's `context` and `descent` cuts. `BlockCut` explains what each says."""

    duals: Whole  # by cut
    target_contexts: Mask  # by cut and context
    only_context: Whole  # by cut; or EVERY_CONTEXT
    required_request: Whole  # by cut; or 0
    # The requests that cuts list for their sets, in the order of the contexts and then the cuts.
    first_listed: Whole  # by context, where its part of the next two arrays starts
    listed_cuts: Whole
    listed_requests: Whole


@compiled
def subtract_arc_cut(reduced_costs: Whole, weights: NDArray[np.int16], dual: int) -> None:
    for tail in range(len(weights)):
        for head in range(len(weights)):
            reduced_costs[tail, head] -= dual * np.int64(weights[tail, head])


@compiled
def least_walks(
    graph: StepGraph, linking: LinkingDuals, cuts: BlockCuts, most_cycles: int
) -> tuple[Whole, int]:
    """Return for each k the least D(c) - z(c), cheapest walk less linking dual, of its contexts c.

    Also return how many contexts have a negative cycle. Once there are more than `most_cycles`,
    it gives up, and the first result means nothing.
    """
    context_count, size = graph.opened.shape
    is_opened = np.zeros(context_count, np.bool_)
    is_opened[0] = True
    for opened in graph.opened.ravel():
        is_opened[opened] = True
    least = np.full(size, _NO_CONTEXT)
    steps = np.empty((size, size), np.int64)
    cycles = 0
    for context in range(context_count - 1, -1, -1):
        if not is_opened[context]:
            continue
        _fill_steps(steps, context, graph, linking)
        _subtract_block_cuts(steps, context, graph, cuts)
        cheapest, has_cycle = _bellman_ford(steps)
        if has_cycle:
            cycles += 1
        if cycles > most_cycles:
            break
        k = context % size
        # Any linking dual is valid if all steps see the same one. Where k raises the level, the
        # contexts that open this one have lower numbers, and so are still to come.
        raises_level = graph.opened[0, k] >= size
        if raises_level and not linking.is_listed[context]:
            linking.values[context] = max(-LIMIT, min(cheapest, LIMIT))
        least[k] = min(least[k], cheapest - linking.values[context])
    return least, cycles


@compiled
def _fill_steps(steps: Whole, context: int, graph: StepGraph, linking: LinkingDuals) -> None:
    """Set `steps[a, b]` to the reduced cost of step (a, b) in this context, before block cuts."""
    n = len(steps) - 1
    k = context % (n + 1)
    last_head = n + k if k else 2 * n + 1
    opening = np.full(n + 1, FORBIDDEN)
    for b in range(1, n + 1):
        opened = graph.opened[context, b]
        if opened and graph.allowed_parents[k, b]:
            opening[b] = linking.values[opened]
    for a in range(n + 1):
        from_tail = graph.reduced_costs[n + a if a else k]
        from_a = steps[a]
        for b in range(n + 1):
            from_a[b] = from_tail[b] + opening[b]
        from_a[0] = from_tail[last_head]


@compiled
def _subtract_block_cuts(steps: Whole, context: int, graph: StepGraph, cuts: BlockCuts) -> None:
    """Take each cut's dual off the steps that go into its set W from outside."""
    size = len(steps)
    opened = graph.opened[context]
    is_member = np.zeros(size, np.bool_)
    dual_on_members = np.zeros(size, np.int64)
    for_every_tail = np.zeros(size, np.int64)  # by b, what is to be added to all steps (a, b)
    position = cuts.first_listed[context]
    for cut in range(len(cuts.duals)):
        first = position
        while position < cuts.first_listed[context + 1] and cuts.listed_cuts[position] == cut:
            position += 1
        is_target = cuts.target_contexts[cut]
        if is_target[context] or cuts.only_context[cut] not in (EVERY_CONTEXT, context):
            continue
        for b in range(size):
            is_member[b] = is_target[opened[b]]
        for listed in range(first, position):
            is_member[cuts.listed_requests[listed]] = True
        dual = cuts.duals[cut]
        for b in range(size):
            dual_on_members[b] = dual if is_member[b] else 0
        if 2 * is_member.sum() > size:
            for a in range(size):
                if not is_member[a]:
                    _subtract(steps[a], dual_on_members)
        else:
            # The same in fewer passes: take it off all steps into W, and give it back within W.
            _subtract(for_every_tail, dual_on_members)
            for a in range(size):
                if is_member[a]:
                    _add(steps[a], dual_on_members)
        if cuts.required_request[cut]:
            for_every_tail[cuts.required_request[cut]] += dual
    if for_every_tail.any():
        for a in range(size):
            _add(steps[a], for_every_tail)


@compiled
def _add(values: Whole, amounts: Whole) -> None:
    for b in range(len(values)):
        values[b] += amounts[b]


@compiled
def _subtract(values: Whole, amounts: Whole) -> None:
    for b in range(len(values)):
        values[b] -= amounts[b]


@compiled
def _bellman_ford(steps: Whole) -> tuple[int, bool]:
    """Return the least cost from 0 to 0 via at most n requests, and whether a cycle is negative."""
    n = len(steps) - 1
    # By the request that it loads last: the cheapest walk so far, and the same a round earlier.
    distance = np.full(n + 1, _UNREACHED)
    earlier = np.full(n + 1, _UNREACHED)
    has_improved = np.zeros(n + 1, np.bool_)
    _extend(distance, 0, steps[0])
    for _ in range(n):
        # In round r, `earlier` has the walks over r requests or fewer, and `distance` gets r + 1.
        for a in range(1, n + 1):
            has_improved[a] = distance[a] < earlier[a]
            earlier[a] = distance[a]
        if not has_improved.any():
            break
        for a in range(1, n + 1):
            if has_improved[a]:
                _extend(distance, earlier[a], steps[a])
    # A step to 0 ends a walk, and no walk continues from there.
    cheapest = min(distance[0], _NO_WALK)
    has_cycle = False
    for a in range(1, n + 1):
        if distance[a] < earlier[a]:  # only a walk that repeats a request has n + 1 of them
            has_cycle = True
    return int(cheapest), has_cycle


@compiled
def _extend(distance: Whole, so_far: int, onward: Whole) -> None:
    """Let a walk that has cost `so_far` take each allowed step of `onward`."""
    for b in range(len(distance)):
        extended = so_far + onward[b] if onward[b] <= _HIGHEST_STEP else _UNREACHED
        distance[b] = min(distance[b], extended)


class ClusterProblem(NamedTuple):
    """A cluster problem has a few requests, with each vertex replaced by its cluster."""

    distances: Whole  # by two clusters
    pickups: Whole  # by request, the cluster of its pickup
    deliveries: Whole
    load_levels: Whole  # by request
    levels: int  # the most on board
    start: int
    end: int


@compiled
def shortest_cluster_tour(problem: ClusterProblem) -> int:
    """Return the shortest LIFO tour's length, by dynamic programming over subsets of requests.

    `best[room, subset, u, v]` is the shortest way from cluster u to v that serves `subset`, a set
    of bits, with at most `room` levels on board. It loads some request a, serves a part of the
    others on top of it, unloads it, and serves the rest.
    """
    distances = problem.distances
    clusters = len(distances)
    requests = len(problem.pickups)
    most_room = min(problem.levels, problem.load_levels.sum())
    best = np.full((most_room + 1, 1 << requests, clusters, clusters), LIMIT)
    for room in range(most_room + 1):
        for u in range(clusters):
            for v in range(clusters):
                best[room, 0, u, v] = distances[u, v]
    for subset in range(1, 1 << requests):
        for a in range(requests):
            if not subset & (1 << a):
                continue
            others = subset - (1 << a)
            for room in range(problem.load_levels[a], most_room + 1):
                for v in range(clusters):
                    onward = _after_loading(best, problem, a, others, room, v)
                    for u in range(clusters):
                        way = distances[u, problem.pickups[a]] + onward
                        best[room, subset, u, v] = min(best[room, subset, u, v], way)
    return int(best[most_room, (1 << requests) - 1, problem.start, problem.end])


@compiled
def _after_loading(
    best: Whole, problem: ClusterProblem, a: int, others: int, room: int, end: int
) -> int:
    """Return the least distance from a's pickup to `end` that delivers a and serves `others`."""
    pickup = problem.pickups[a]
    delivery = problem.deliveries[a]
    room_on_top = room - problem.load_levels[a]
    shortest = LIMIT
    on_top = others
    while True:
        way = best[room_on_top, on_top, pickup, delivery]
        way += best[room, others - on_top, delivery, end]
        shortest = min(shortest, way)
        if on_top == 0:
            return int(shortest)
        on_top = (on_top - 1) & others  # the next smaller subset of the others
