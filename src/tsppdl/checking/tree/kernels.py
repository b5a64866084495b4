"""The checker's two loops, in 64-bit integers. NUMBA_DISABLE_JIT=1 runs them as plain Python.

Nothing overflows. A step is charged at least -3 LIMIT, and at most 2 BARRED + 3 LIMIT. A walk has
at most n + 1 steps and is never dearer than one, and n is at most 645 by the limit on `levels`.
"""

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Mask
from tsppdl.base.compilation import compiled

LIMIT = 2**51
BARRED = 2**55

Whole = NDArray[np.int64]


@compiled
def least_charges(
    charges: Whole,
    parents: Mask,
    opened: Whole,
    links: Whole,
    is_given: Mask,
    chosen: Mask,
    more: Whole,
    unless: Whole,
    multipliers: Whole,
) -> Whole:
    """For each k, the least over its contexts of the cheapest walk's charge less the link.

    `chosen` is by context and row. `more` lists a context, a request and a row, highest first.
    """
    size, rows = len(parents), len(multipliers)
    exists = np.zeros(len(links), np.bool_)
    for child in opened.ravel():
        exists[child] = True
    least, listed = np.full(size, 4 * BARRED), 0
    entering, inside = np.zeros(size, np.int64), np.zeros((size, rows), np.bool_)
    for context in range(len(links) - 1, -1, -1):
        k = context % size
        for b in range(1, size if exists[context] else 0):
            for row in range(rows):
                inside[b, row] = chosen[opened[context, b], row] > chosen[context, row]
        while listed < len(more) and more[listed, 0] == context:
            inside[more[listed, 1], more[listed, 2]] = not chosen[context, more[listed, 2]]
            listed += 1
        if not exists[context]:
            continue
        for b in range(1, size):
            child = opened[context, b]
            entering[b] = links[child] if child and parents[k, b] else BARRED
            entering[b] -= _within(inside, multipliers, b, b)
        for row in range(rows):
            if unless[row, 0] == context and unless[row, 1]:
                entering[unless[row, 1]] += multipliers[row]
        walk = _cheapest_walk(charges, k, entering, inside, multipliers)
        # Any link is valid. If k raises the level, only contexts still to come use this one.
        if opened[0, k] >= size and not is_given[context]:
            links[context] = max(-LIMIT, min(walk, LIMIT))
        least[k] = min(least[k], walk - links[context])
    return least


@compiled
def _within(inside: Mask, multipliers: Whole, a: int, b: int) -> int:
    """The multipliers of the rows whose sets hold both a and b."""
    total = 0
    for row in range(len(multipliers)):
        total += multipliers[row] & -np.int64(inside[a, row] & inside[b, row])
    return total


@compiled
def _cheapest_walk(
    charges: Whole, k: int, entering: Whole, inside: Mask, multipliers: Whole
) -> int:
    """Over at most n blocks, by rounds that each allow one block more.

    `entering` pays a step for each row whose set it ends in. A step that also began there gives
    that back, which only matters if the step looks good without it.
    """
    n = len(entering) - 1
    reach, before = np.full(n + 1, -4 * BARRED), np.full(n + 1, 4 * BARRED)
    changed = np.zeros(n + 1, np.bool_)
    for b in range(1, n + 1):
        reach[b] = charges[k, b] + entering[b]
    for _ in range(n - 1):
        for a in range(1, n + 1):
            changed[a], before[a] = reach[a] < before[a], reach[a]
        if not changed.any():
            break
        for a in range(1, n + 1):
            so_far, arcs = before[a], charges[n + a]
            for b in range(n + 1 if changed[a] else 0):
                charge = so_far + arcs[b] + entering[b]
                if charge < reach[b]:
                    reach[b] = min(reach[b], charge + _within(inside, multipliers, a, b))
    close = n + k if k else 2 * n + 1
    walk = charges[k, close]
    for a in range(1, n + 1):
        walk = min(walk, reach[a] + charges[n + a, close])
    return int(walk)


@compiled
def best_tour_of_clusters(
    distance: Whole, pickup: Whole, delivery: Whole, start: int, end: int, steps: Whole, levels: int
) -> int:
    """`best[room, S, u, v]` is the shortest way from cluster u to v that serves the requests S.

    It loads some request a, serves a part of S on top of it, unloads it, and serves the rest.
    """
    count, clusters = len(pickup), len(distance)
    rooms = min(levels, steps.sum()) + 1
    best = np.full((rooms, 1 << count, clusters, clusters), LIMIT)
    for subset in range(1 << count):
        for room in range(rooms):
            for v in range(clusters):
                for a in range(count):
                    if not subset >> a & 1 or steps[a] > room:
                        continue
                    others = part = subset ^ 1 << a
                    onward = LIMIT
                    while part >= 0:
                        on_top = best[room - steps[a], part, pickup[a], delivery[a]]
                        onward = min(onward, on_top + best[room, others ^ part, delivery[a], v])
                        part = (part - 1) & others if part else -1
                    for u in range(clusters):
                        way = distance[u, pickup[a]] + onward
                        best[room, subset, u, v] = min(best[room, subset, u, v], way)
                for u in range(clusters if subset == 0 else 0):
                    best[room, 0, u, v] = distance[u, v]
    return int(best[-1, -1, start, end])
