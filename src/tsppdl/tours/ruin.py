"""Taking pieces out of a tour. Each kernel closes up `tour` and returns (size, piece count)."""

import numpy as np

from tsppdl.base.compilation import compiled
from tsppdl.tours.generator import Generator, uniform
from tsppdl.tours.pieces import Positions, Vertices

LONGEST_STRING = 30

BLOCK_PERCENT = 50
"""How often a long piece is made of whole blocks, and so has no closing path."""


@compiled
def cut_strings(
    tour: Vertices,
    size: int,
    near: Vertices,
    wanted: int,
    vertices: Vertices,
    bounds: Positions,
    count: int,
    position: Positions,
    rng: Generator,
) -> tuple[int, int]:
    """Take out up to `wanted` single requests, in strings through the vertices of `near`."""
    n = len(tour) // 2 - 1
    _locate(tour, size, position)
    goal = count + wanted
    longest = 1 + int(uniform(rng) * LONGEST_STRING)
    for centre in near:
        if count == goal:
            break
        if position[centre] < 0:
            continue
        length = 1 + int(uniform(rng) * longest)
        first = position[centre] - int(uniform(rng) * length)
        for k in range(max(first, 1), min(first + length, size - 1)):
            pickup = tour[k] if tour[k] <= n else tour[k] - n
            if position[pickup] >= 0 and count < goal:
                position[pickup] = position[pickup + n] = -1
                start = bounds[2 * count]
                vertices[start], vertices[start + 1] = pickup, pickup + n
                bounds[2 * count + 1], bounds[2 * count + 2] = start + 1, start + 2
                count += 1
    return _close_up(tour, size, position), count


@compiled
def cut_nest(
    tour: Vertices,
    size: int,
    vertex: int,
    vertices: Vertices,
    bounds: Positions,
    count: int,
    position: Positions,
    rng: Generator,
) -> tuple[int, int]:
    """Take out one long piece that opens at the pickup of `vertex`, if it is still in the tour."""
    n = len(tour) // 2 - 1
    _locate(tour, size, position)
    first = position[vertex if vertex <= n else vertex - n]
    if first < 0:
        return size, count

    whole_blocks = uniform(rng) * 100 < BLOCK_PERCENT
    draw = uniform(rng)
    length = 2 + int(draw * draw * n)  # mostly short, now and then half the tour
    opened, load = first, 0
    while opened < size - 1 and (load > 0 or tour[opened] <= n):
        load += 1 if tour[opened] <= n else -1
        opened += 1
        if opened - first >= length and (load == 0 or not whole_blocks):
            break
    closing = closed = opened
    if load > 0:
        while tour[closing] <= n:  # the blocks between the two paths stay in the tour
            closing = position[tour[closing] + n] + 1
        closed = closing
        while load > 0:
            load += 1 if tour[closed] <= n else -1
            closed += 1

    taken = _take_path(tour, first, opened, position, vertices, bounds[2 * count])
    bounds[2 * count + 1] = taken
    bounds[2 * count + 2] = _take_path(tour, closing, closed, position, vertices, taken)
    return _close_up(tour, size, position), count + 1


@compiled
def _take_path(
    tour: Vertices, first: int, stop: int, position: Positions, vertices: Vertices, start: int
) -> int:
    """Move `tour[first:stop]` to `vertices[start:]`, and return where it ends there."""
    for k in range(first, stop):
        vertices[start + k - first] = tour[k]
        position[tour[k]] = -1
    return start + stop - first


@compiled
def _locate(tour: Vertices, size: int, position: Positions) -> None:
    """Fill in the position of each vertex, -1 for those that are out."""
    for vertex in range(len(position)):
        position[vertex] = -1
    for k in range(size):
        position[tour[k]] = k


@compiled
def _close_up(tour: Vertices, size: int, position: Positions) -> int:
    kept = np.uint64(0)
    for k in range(size):
        vertex = tour[k]
        tour[kept] = vertex
        kept += np.uint64(position[vertex] >= 0)
    return int(np.int64(kept))
