"""The checker's two loops, in 64-bit integers. NUMBA_DISABLE_JIT=1 runs them as plain Python.

Nothing overflows. A step is charged at least -3 LIMIT, and at most BARRED + 3 LIMIT. A walk has
at most n + 1 steps and is never dearer than two, and n is at most 645 by the limit on `levels`.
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
    blocks: Mask,
    unless: Whole,
    multipliers: Whole,
) -> Whole:
    """For each k, the least over its contexts of the cheapest walk's charge less the link."""
    size = len(parents)
    n, exists = size - 1, np.zeros(len(links), np.bool_)
    exists[opened.ravel()] = True
    least = np.full(size, 4 * BARRED)
    step = np.zeros((size, size), np.int64)  # from block a to block b; 0 is the start or the end
    for context in range(len(links) - 1, -1, -1):
        if not exists[context]:
            continue
        k = context % size
        for a in range(size):
            tail = n + a if a else k
            step[a, 0] = charges[tail, n + k if k else 2 * n + 1]
            for b in range(1, size):
                child = opened[context, b]
                step[a, b] = charges[tail, b] + links[child] if child and parents[k, b] else BARRED
        for row in range(len(multipliers)):
            inside = blocks[row, context]
            for b in range(1, size):
                if inside[b]:
                    refund = multipliers[row] * (unless[row, 0] == context and unless[row, 1] == b)
                    for a in range(size):
                        step[a, b] += refund - multipliers[row] * (not inside[a])
        walk = _cheapest_walk(step)
        # Any link is valid. If k raises the level, only contexts still to come use this one.
        if opened[0, k] >= size and not is_given[context]:
            links[context] = max(-LIMIT, min(walk, LIMIT))
        least[k] = min(least[k], walk - links[context])
    return least


@compiled
def _cheapest_walk(step: Whole) -> int:
    """From 0 back to 0 over at most n blocks, by rounds that each allow one block more."""
    size = len(step)
    reach, before = step[0].copy(), np.full(size, 4 * BARRED)
    for _ in range(size - 1):
        changed, before = reach < before, reach.copy()
        if not changed.any():
            break
        for a in range(1, size):
            if changed[a]:
                for b in range(size):
                    reach[b] = min(reach[b], before[a] + step[a, b])
    return int(reach[0])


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
