"""The cheapest walks of one context, in memory for n² steps.

A cut on blocks pays a step that enters its set from outside. That is the same as to pay every step
into the set, and to take it back from the steps within the set. The contexts of one level share
these charges, but for a few *corrections*: a set, and an amount that is paid for entering it.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.exact.lp.model import Charges

_FAR = 2.0**50


class Level(NamedTuple):
    """What the contexts of a level share. Each array is by block, or by cut and block.

    No way from a to b is charged less than the rise in their `potentials`, in a context that names
    no block. They are infinite where that cannot be said.
    """

    sets: Mask
    paid: Floats
    between: Floats  # without the charge of entering the second block
    potentials: Floats


class Corrections(NamedTuple):
    sets: Mask
    amounts: Floats


@compiled
def level_of(level: int, charges: Charges, opened: Indices, links: Floats) -> Level:
    arcs, parents, chosen, _, _, multipliers = charges
    size = len(parents)
    child, hosts = np.zeros(size, np.intp), np.zeros(size, np.intp)
    for k in range(size):
        for b in range(size):
            child[b] = max(child[b], opened[level * size + k, b])
            hosts[b] += parents[k, b]
    sets = np.empty((len(multipliers), size), np.bool_)
    for b in range(size):
        for cut in range(len(multipliers)):
            sets[cut, b] = chosen[child[b], cut]
    paid, between = np.zeros(size), np.empty((size, size))
    entering, reach, worth = np.empty(size), np.full(size, _FAR), np.empty(size)
    for a in range(size):
        for b in range(size):
            between[a, b], reach[b] = arcs[size - 1 + a, b], min(reach[b], arcs[a, b])
        for cut in range(len(multipliers)):
            if sets[cut, a]:
                paid[a] += multipliers[cut]
                _add_on_set(between[a], sets, cut, multipliers[cut])
        # A block with one parent left can be worth so much that it makes cycles for all others.
        is_shared = child[a] > 0 and hosts[a] > 1
        entering[a] = links[child[a]] - paid[a] if is_shared else np.inf
        worth[a] = np.inf if is_shared else -np.inf
    none = Corrections(sets, np.empty(0))
    on_cycle = shorten(reach, np.zeros(size, np.intp), worth, between, entering, none)
    for b in range(size):
        reach[b] = np.inf if on_cycle else reach[b] + entering[b]
    return Level(sets, paid, between, reach)


@compiled
def enter(
    context: int, level: Level, charges: Charges, opened: Indices, links: Floats
) -> tuple[Floats, Corrections]:
    """The charge of entering each block in this context, and its corrections."""
    _, parents, chosen, named, starts, multipliers = charges
    size, row, stop = len(parents), starts[context], starts[context + 1]
    entering, count = np.empty(size), 2 * (stop - row)
    for b in range(size):
        child = opened[context, b]
        entering[b] = (
            links[child] - level.paid[b] if child and parents[context % size, b] else np.inf
        )
    for cut in range(len(multipliers)):
        count += chosen[context, cut]
    sets, amounts, count = np.empty((count, size), np.bool_), np.empty(count), 0
    for cut in range(len(multipliers)):
        is_named = row < stop and named[row, 0] == cut
        # The shared set is taken back, and one with the named blocks takes its place.
        for again in range(2 if is_named else int(chosen[context, cut])):
            for b in range(size):
                sets[count, b] = level.sets[cut, b]
            amounts[count], count = (2 * again - 1) * multipliers[cut], count + 1
        while row < stop and named[row, 0] == cut:
            sets[count - 1, named[row, 1]] = True
            entering[named[row, 1]] += named[row, 2] * multipliers[cut]
            row += 1
    for correction in range(count):
        _add_on_set(entering, sets, correction, -amounts[correction])
    return entering, Corrections(sets, amounts[:count])


@compiled
def worths(
    context: int,
    level: Level,
    charges: Charges,
    reach: Floats,
    entering: Floats,
    ending: Floats,
    enough: float,
) -> Floats:
    """For each block, the charge of getting there from which no walk can end below `enough`.

    A negative cycle has to pass a named block, so those are kept within reach.
    """
    size, potentials, least_end = len(reach), level.potentials, np.inf
    for b in range(size):
        if entering[b] < np.inf:
            least_end = min(
                least_end, ending[b] + potentials[b] if potentials[b] < np.inf else -np.inf
            )
    limit, extra = enough - least_end if enough < np.inf else np.inf, 0.0
    for row in range(charges.starts[context], charges.starts[context + 1]):
        cut, b, _ = charges.named[row]
        if entering[b] < np.inf and limit < np.inf:
            limit = max(limit, reach[b] + entering[b] - potentials[b])
            extra += charges.multipliers[cut]
    worth = np.empty(size)
    for b in range(size):
        worth[b] = limit + extra + potentials[b] - entering[b] if entering[b] < np.inf else -np.inf
    return worth


@compiled
def shorten(
    reach: Floats,
    previous: Indices,
    worth: Floats,
    between: Floats,
    entering: Floats,
    corrections: Corrections,
) -> int:
    """Bellman and Ford's method. Returns a block on a negative cycle, or 0 if there is none.

    `reach` is the charge of getting to each block, without that of entering it. A way to a block is
    of no use unless it is cheaper than its `worth`, which is overwritten.
    """
    size, (sets, amounts) = len(reach), corrections
    is_new, relief, bar = np.empty(size, np.bool_), np.zeros(size), np.empty(size)
    own, hopeful = np.empty(len(amounts), np.intp), np.empty(size + 1, np.intp)
    for correction in range(len(amounts)):
        _add_on_set(relief, sets, correction, max(0.0, -amounts[correction]))
    for b in range(size):
        is_new[b], worth[b] = reach[b] < worth[b], min(reach[b], worth[b])
        bar[b] = worth[b] + relief[b]  # what a step has to beat before it is corrected
    while True:
        latest = 0
        for a in range(1, size):
            if not is_new[a]:
                continue
            is_new[a], so_far, own_count, hopeful_count = False, reach[a] + entering[a], 0, 0
            for correction in range(len(amounts)):
                own[own_count] = correction
                own_count += sets[correction, a]
            for b in range(size):
                hopeful[hopeful_count] = b
                hopeful_count += so_far + between[a, b] < bar[b]
            for place in range(hopeful_count):
                b = hopeful[place]
                charge = so_far + between[a, b]
                for correction in range(own_count):
                    charge += amounts[own[correction]] * sets[own[correction], b]
                if charge < worth[b]:
                    reach[b], worth[b], bar[b] = charge, charge, charge + relief[b]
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
def _add_on_set(values: Floats, sets: Mask, which: int, amount: float) -> None:
    for b in range(len(values)):
        values[b] += amount * sets[which, b]
