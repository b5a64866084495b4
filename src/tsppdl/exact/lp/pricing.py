"""Pricing for the nesting model: the cheapest walk of each context, one context at a time.

A cut on blocks pays a step that enters its set from outside. That is the same as to pay every step
into the set, and to take it back from those within the set. The contexts of one level share these
charges, but for a few *corrections*: a set, and an amount that is paid for entering it.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.exact.lp.columns import MOST_STEPS

_WALKS_A_CONTEXT = 3
_FAR = 2.0**50


@compiled
def price_walks(
    arcs: Floats,
    parents: Mask,
    chosen: Mask,
    named: Indices,
    starts: Indices,
    multipliers: Floats,
    opened: Indices,
    links: Floats,
    is_given: Mask,
) -> tuple[float, Indices]:
    """The least that the walks are charged beyond their links, and the steps worth adding.

    A context that the LP does not hold gets its cheapest walk as its link. A negative cycle makes
    the figure minus infinity. The steps are as `nesting_columns` takes them.
    """
    count, size = opened.shape
    n, exists = size - 1, np.zeros(count, np.bool_)
    for context in range(count):
        for b in range(size):
            exists[opened[context, b]] = True
    least, has_cycle, level = np.full(size, np.inf), False, -1
    previous, best_end = np.zeros((count, size), np.intp), np.zeros(count, np.intp)
    # A context; and the last block of a walk, `size` plus its only block, or minus a cycle's block.
    wanted, waiting = np.empty(((_WALKS_A_CONTEXT + 3) * count, 2), np.intp), 0
    between, common, paid = np.empty((size, size)), np.empty(size), np.empty(size)
    ending = np.empty(size)
    potentials, worth, has_potentials = np.empty(size), np.empty(size), False
    shared, sets = (
        np.empty((len(multipliers), size), np.bool_),
        np.empty((2 * len(multipliers), size), np.bool_),
    )
    amounts, entering, reach = np.empty(len(sets)), np.empty(size), np.empty(size)
    for context in range(count - 1, -1, -1):
        if not exists[context]:
            continue
        if context // size != level:
            level = context // size
            _share(
                between,
                common,
                paid,
                shared,
                level,
                arcs,
                parents,
                chosen,
                multipliers,
                opened,
                links,
            )
            has_potentials = _find_potentials(potentials, arcs, between, common, sets, amounts[:0])
        k = context % size
        close = n + k if k else 2 * n + 1
        for b in range(size):
            child = opened[context, b]
            entering[b] = links[child] - paid[b] if child and parents[k, b] else np.inf
            reach[b] = arcs[k, b]
        corrections = _correct(
            sets, amounts, entering, shared, context, chosen, named, starts, multipliers
        )
        alone, cheapest, least_end = 0, arcs[k, close], np.inf
        is_bounded = has_potentials
        for b in range(1, size):
            ending[b] = arcs[n + b, close]
            if reach[b] + entering[b] + ending[b] < cheapest:
                alone, cheapest = b, reach[b] + entering[b] + ending[b]
            if entering[b] < np.inf:
                least_end = min(least_end, ending[b] + potentials[b])
                is_bounded &= common[b] < np.inf
        limit = max(cheapest, links[context]) - least_end
        for row in range(starts[context], starts[context + 1]):
            if entering[named[row, 1]] < np.inf:
                limit = max(
                    limit,
                    reach[named[row, 1]] + entering[named[row, 1]] - potentials[named[row, 1]],
                )
        for row in range(starts[context], starts[context + 1]):
            limit += multipliers[named[row, 0]]
        alone *= cheapest < links[context]
        for b in range(size):
            worth[b] = limit + potentials[b] - entering[b] if is_bounded else np.inf
            worth[b] = worth[b] if entering[b] < np.inf else -np.inf
        on_cycle = _shorten(
            reach, previous[context], worth, between, entering, sets, amounts[:corrections]
        )
        has_cycle |= on_cycle > 0
        for last in (size + alone if alone else 0, -on_cycle):
            wanted[waiting, 0], wanted[waiting, 1] = context, last
            waiting += last != 0
        for b in range(size):
            reach[b] = reach[b] + entering[b] + ending[b] if b else arcs[k, close]
        end = _cheapest(reach)
        best_end[context] = end
        if opened[0, k] >= size and not is_given[context]:
            links[context] = reach[end]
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
def _share(
    between: Floats,
    common: Floats,
    paid: Floats,
    shared: Mask,
    level: int,
    arcs: Floats,
    parents: Mask,
    chosen: Mask,
    multipliers: Floats,
    opened: Indices,
    links: Floats,
) -> None:
    """For a level: each cut's set, what they pay each block, and the charges between blocks."""
    size = len(between)
    child, hosts = np.zeros(size, np.intp), np.zeros(size, np.intp)
    for k in range(size):
        for b in range(size):
            child[b] = max(child[b], opened[level * size + k, b])
            hosts[b] += parents[k, b]
    for b in range(size):
        for cut in range(len(multipliers)):
            shared[cut, b] = chosen[child[b], cut]
    for a in range(size):
        paid[a] = 0.0
        for b in range(size):
            between[a, b] = arcs[size - 1 + a, b]
        for cut in range(len(multipliers)):
            if shared[cut, a]:
                paid[a] += multipliers[cut]
                _add_on_set(between[a], shared, cut, multipliers[cut])
        common[a] = links[child[a]] - paid[a] if child[a] and hosts[a] > 1 else np.inf


@compiled
def _add_on_set(values: Floats, sets: Mask, which: int, amount: float) -> None:
    for b in range(len(values)):
        values[b] += amount * sets[which, b]


@compiled
def _correct(
    sets: Mask,
    amounts: Floats,
    entering: Floats,
    shared: Mask,
    context: int,
    chosen: Mask,
    named: Indices,
    starts: Indices,
    multipliers: Floats,
) -> int:
    """List the context's corrections, apply them to `entering`, and return their number."""
    count, row = 0, starts[context]
    for cut in range(len(multipliers)):
        is_named = row < starts[context + 1] and named[row, 0] == cut
        for sign in range(-1, 2 if is_named else 0 if chosen[context, cut] else -1, 2):
            for b in range(len(entering)):
                sets[count, b] = shared[cut, b]
            amounts[count] = sign * multipliers[cut]
            count += 1
        while row < starts[context + 1] and named[row, 0] == cut:
            sets[count - 1, named[row, 1]] = True
            entering[named[row, 1]] += named[row, 2] * multipliers[cut]
            row += 1
    for correction in range(count):
        _add_on_set(entering, sets, correction, -amounts[correction])
    return count


@compiled
def _shorten(
    reach: Floats,
    previous: Indices,
    worth: Floats,
    between: Floats,
    entering: Floats,
    sets: Mask,
    amounts: Floats,
) -> int:
    """Bellman and Ford's method. Returns a block on a negative cycle, or 0 if there is none.

    `reach` is the charge of getting to each block, without that of entering it. A way to a block is
    of no use unless it is cheaper than its `worth`, which is overwritten.
    """
    size = len(reach)
    is_new, bar, own = np.empty(size, np.bool_), np.zeros(size), np.empty(len(amounts), np.intp)
    relief, hits = np.zeros(size), np.empty(size + 1, np.intp)
    for correction in range(len(amounts)):
        _add_on_set(relief, sets, correction, max(0.0, -amounts[correction]))
    for b in range(size):
        is_new[b], worth[b] = reach[b] < worth[b], min(reach[b], worth[b])
        bar[b] = (
            worth[b] + relief[b]
        )  # no step is cheaper than `worth` unless it is below this uncorrected
    while True:
        latest = 0
        for a in range(1, size):
            if not is_new[a]:
                continue
            is_new[a], so_far, count = False, reach[a] + entering[a], 0
            for correction in range(len(amounts)):
                own[count] = correction
                count += sets[correction, a]
            found = 0
            for b in range(size):
                hits[found] = b
                found += so_far + between[a, b] < bar[b]
            for hit in range(found):
                b = hits[hit]
                charge = so_far + between[a, b]
                for place in range(count):
                    charge += amounts[own[place]] * sets[own[place], b]
                if charge < worth[b]:
                    bar[b] = charge + relief[b]
                    reach[b] = worth[b] = charge
                    previous[b], is_new[b], latest = a, True, b
        if not latest:
            return 0
        for _ in range(size):
            latest = previous[latest]
            if not latest:
                break
        if latest:  # the way back never reached the start
            return latest


@compiled
def _find_potentials(
    potentials: Floats, arcs: Floats, between: Floats, entering: Floats, sets: Mask, amounts: Floats
) -> bool:
    """No way from block a to block b is charged less than the rise in their potentials."""
    size = len(potentials)
    worth = np.empty(size)
    for b in range(size):
        potentials[b], worth[b] = _FAR, np.inf if entering[b] < np.inf else -np.inf
    for k in range(size):
        for b in range(size):
            potentials[b] = min(potentials[b], arcs[k, b])
    on_cycle = _shorten(
        potentials, np.zeros(size, np.intp), worth, between, entering, sets, amounts
    )
    for b in range(size):
        potentials[b] += entering[b]
    return not on_cycle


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
