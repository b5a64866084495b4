"""Pricing for the nesting model: the cheapest walk of each context, one context at a time."""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled

_WALKS_A_CONTEXT = 3


@compiled
def price_walks(
    arcs: Floats,
    parents: Mask,
    blocks: Mask,
    unless: Indices,
    multipliers: Floats,
    opened: Indices,
    links: Floats,
    is_given: Mask,
) -> tuple[float, Indices]:
    """The least that the walks are charged beyond their links, and the steps worth adding.

    A context that the LP does not hold gets its cheapest walk as its link. A negative cycle makes
    the figure minus infinity. Each step is a context, `after` and `block`.
    """
    count, size = opened.shape
    exists = np.zeros(count, np.bool_)
    for context in range(count):
        for b in range(size):
            exists[opened[context, b]] = True
    least, has_cycle = np.full(size, np.inf), False
    previous, best_end = np.zeros((count, size), np.intp), np.zeros(count, np.intp)
    # A context, and the last block of a walk in it, or minus a block of a cycle.
    wanted, waiting = np.empty(((_WALKS_A_CONTEXT + 2) * count, 2), np.intp), 0
    step, reach = np.empty((size, size)), np.empty(size)
    for context in range(count - 1, -1, -1):
        if not exists[context]:
            continue
        k = context % size
        _charge_steps(step, context, arcs, parents, blocks, unless, multipliers, opened, links)
        on_cycle = _shortest_walks(step, reach, previous[context])
        if on_cycle:
            wanted[waiting, 0], wanted[waiting, 1] = context, -on_cycle
            waiting, has_cycle = waiting + 1, True
        for b in range(size):
            reach[b] = step[b, 0] + (reach[b] if b else 0.0)
        end = _cheapest(reach)
        best_end[context] = end
        if opened[0, k] >= size and not is_given[context]:
            links[context] = reach[end]
        if reach[end] < np.inf:
            least[k] = min(least[k], reach[end] - links[context])
        for _ in range(_WALKS_A_CONTEXT):
            end = _cheapest(reach)
            if reach[end] < links[context]:
                wanted[waiting, 0], wanted[waiting, 1] = context, end
                waiting += 1
            reach[end] = np.inf
    total = 0.0
    for k in range(size):
        total += least[k]
    steps = _steps_of(wanted, waiting, previous, best_end, opened, is_given.copy())
    return -np.inf if has_cycle else total, steps


@compiled
def _cheapest(values: Floats) -> int:
    best = 0
    for place in range(len(values)):
        best = place if values[place] < values[best] else best
    return best


@compiled
def _charge_steps(
    step: Floats,
    context: int,
    arcs: Floats,
    parents: Mask,
    blocks: Mask,
    unless: Indices,
    multipliers: Floats,
    opened: Indices,
    links: Floats,
) -> None:
    """`step[a, b]` is from block a, or the start, to block b, or the end."""
    size = len(step)
    n, k = size - 1, context % size
    entering, members = np.zeros(size), np.empty(size, np.intp)
    for b in range(1, size):
        child = opened[context, b]
        entering[b] = links[child] if child and parents[k, b] else np.inf
    for a in range(size):
        tail = n + a if a else k
        for b in range(1, size):
            step[a, b] = arcs[tail, b]
        step[a, 0] = arcs[tail, n + k if k else 2 * n + 1]
    for cut in range(len(multipliers)):
        multiplier, inside = multipliers[cut], 0
        for b in range(1, size):
            members[inside] = b
            inside += blocks[cut, context, b]
        for b in members[:inside]:
            entering[b] -= multiplier
        for a in members[:inside]:
            for b in members[:inside]:
                step[a, b] += multiplier
        if unless[cut, 0] == context and unless[cut, 1]:
            entering[unless[cut, 1]] += multiplier
    for a in range(size):
        for b in range(1, size):
            step[a, b] += entering[b]


@compiled
def _shortest_walks(step: Floats, reach: Floats, previous: Indices) -> int:
    """Bellman and Ford's method. Returns a block on a negative cycle, or 0 if there is none."""
    size = len(step)
    changed = np.empty(size, np.bool_)
    for b in range(size):
        reach[b], changed[b] = step[0, b], step[0, b] < np.inf
    while True:
        latest = 0
        for a in range(1, size):
            if changed[a]:
                changed[a], so_far = False, reach[a]
                for b in range(1, size):
                    if so_far + step[a, b] < reach[b]:
                        reach[b], previous[b], changed[b], latest = so_far + step[a, b], a, True, b
        if not latest:
            return 0
        for _ in range(size):
            latest = previous[latest]
        if latest:  # the way back never reached the start
            return latest


@compiled
def _steps_of(
    wanted: Indices,
    waiting: int,
    previous: Indices,
    best_end: Indices,
    opened: Indices,
    is_held: Mask,
) -> Indices:
    """A walk that opens a context which the LP lacks brings that context's cheapest walk along."""
    steps, count = np.zeros((previous.size + len(wanted), 3), np.intp), 0
    taken = np.zeros(previous.shape, np.bool_)
    while waiting:
        waiting -= 1
        context, block = wanted[waiting, 0], abs(wanted[waiting, 1])
        if wanted[waiting, 1] >= 0:
            steps[count, 0], steps[count, 1] = context, block
            count += 1
        while block and not taken[context, block]:
            taken[context, block] = True
            steps[count, 0], steps[count, 1], steps[count, 2] = (
                context,
                previous[context, block],
                block,
            )
            count += 1
            child = opened[context, block]
            if not is_held[child]:
                wanted[waiting, 0], wanted[waiting, 1] = child, best_end[child]
                waiting, is_held[child] = waiting + 1, True
            block = previous[context, block]
    return steps[:count]
