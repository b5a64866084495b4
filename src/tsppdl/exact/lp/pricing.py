"""Pricing for the nesting model: the cheapest walk of each context, one context at a time."""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.exact.lp.columns import MOST_STEPS
from tsppdl.exact.lp.model import LARGEST_MULTIPLIER, Charges
from tsppdl.exact.lp.walks import enter, level_of, shorten, worths

_WALKS_A_CONTEXT = 3


@compiled
def price_walks(
    charges: Charges, opened: Indices, links: Floats, is_given: Mask
) -> tuple[float, Indices]:
    """The least that the walks are charged beyond their links, and the steps worth adding.

    A context that the LP does not hold gets its cheapest walk as its link. A negative cycle makes
    the figure minus infinity. The steps are as `nesting_columns` takes them.
    """
    count, size = opened.shape
    n, arcs, exists = size - 1, charges.arcs, np.zeros(count, np.bool_)
    for child in opened.ravel():
        exists[child] = True
    least, has_cycle = np.full(size, np.inf), False
    previous, best_end = np.zeros((count, size), np.intp), np.zeros(count, np.intp)
    reach, ending = np.empty(size), np.empty(size)
    # A context; and the last block of a walk, `size` plus its only block, or minus a cycle's block.
    wanted, waiting = np.empty(((_WALKS_A_CONTEXT + 3) * count, 2), np.intp), 0
    for height in range(count // size - 1, -1, -1):
        level = level_of(height, charges, opened, links)
        for k in range(size):
            context = height * size + k
            if not exists[context]:
                continue
            entering, corrections = enter(context, level, charges, opened, links)
            close = n + k if k else 2 * n + 1
            alone, cheapest = 0, arcs[k, close]
            for b in range(size):
                reach[b], ending[b] = arcs[k, b], arcs[n + b, close]
                if reach[b] + entering[b] + ending[b] < cheapest:
                    alone, cheapest = b, reach[b] + entering[b] + ending[b]
            enough = max(cheapest, links[context])
            worth = worths(context, level, charges, reach, entering, ending, enough)
            on_cycle = shorten(
                reach, previous[context], worth, level.between, entering, corrections
            )
            has_cycle |= on_cycle > 0
            for last in (size + alone if alone and cheapest < enough else 0, -on_cycle):
                wanted[waiting, 0], wanted[waiting, 1] = context, last
                waiting += last != 0
            for b in range(size):
                reach[b] = reach[b] + entering[b] + ending[b] if b else arcs[k, close]
            end = best_end[context] = _cheapest(reach)
            if opened[0, k] >= size and not is_given[context]:
                links[context] = min(reach[end], LARGEST_MULTIPLIER)
            if reach[end] < np.inf:
                least[k] = min(least[k], reach[end] - links[context])
            for _ in range(_WALKS_A_CONTEXT):
                if not reach[end] < links[context]:
                    break
                wanted[waiting, 0], wanted[waiting, 1] = context, end
                waiting, reach[end] = waiting + 1, np.inf
                end = _cheapest(reach)
    total = 0.0
    for k in range(size):
        total += least[k]
    steps = _steps_of(wanted, waiting, previous, best_end, opened, is_given.copy())
    return -np.inf if has_cycle else total, steps


@compiled
def _cheapest(values: Floats) -> int:
    best, least = 0, values[0]
    for place in range(len(values)):
        if values[place] < least:
            best, least = place, values[place]
    return best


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
    steps, count = np.empty((previous.size + MOST_STEPS * len(wanted), 4), np.intp), 0
    taken, size = np.zeros(previous.shape, np.bool_), previous.shape[1]
    while waiting:
        waiting -= 1
        context, last = wanted[waiting, 0], wanted[waiting, 1]
        block = end = max(0, -last)  # a walk, followed backwards, begins and ends at 0
        after = last % size if last >= 0 else previous[context, block]
        length, reached = 1, after if last < size else 0
        while reached != end and length <= MOST_STEPS:
            length, reached = length + 1, previous[context, reached]
        is_whole = length <= MOST_STEPS
        for place in range(size + 1):
            if block and not is_whole:
                if taken[context, block]:
                    break
                taken[context, block] = True
            steps[count, 0], steps[count, 1] = place * is_whole, context
            steps[count, 2], steps[count, 3] = after, block
            count += 1
            child = opened[context, block]
            if not is_held[child]:
                wanted[waiting, 0], wanted[waiting, 1] = child, best_end[child]
                waiting, is_held[child] = waiting + 1, True
            if after == end:
                break
            block, after = after, previous[context, after] if last < size else 0
    return steps[:count]
