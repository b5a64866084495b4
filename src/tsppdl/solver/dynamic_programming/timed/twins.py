"""Twins are stops that differ in name only, such as the pickups of a day that loads at its depot.

In a *group* of requests whose pickups or whose deliveries are all twins, any load can stand for
any other. The programme visits twins in a fixed order, and settles afterwards which was which.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.problem.instance import Instance

_LEAST_GROUP = 4  # smaller groups save less than the cuts do, which need to know the pairs


def find_twins(instance: Instance) -> list[list[int]]:
    """Return lists of twins. Each group has one list with all its requests, and perhaps others."""
    n = instance.n
    kinds = _kinds(instance)
    free = set(range(1, n + 1))
    twins: list[list[int]] = []
    while free:
        stops = sorted(stop for request in free for stop in (request, n + request))
        largest = max(_alike(stops, kinds), key=len)
        if len(largest) < (2 if twins else _LEAST_GROUP):
            break
        others = [stop + n if stop <= n else stop - n for stop in largest]
        twins += [largest, *(each for each in _alike(others, kinds) if len(each) > 1)]
        free -= {min(pair) for pair in zip(largest, others, strict=True)}
    return twins


def _alike(stops: Iterable[int], kinds: Sequence[int]) -> list[list[int]]:
    by_kind = defaultdict(list)
    for stop in stops:
        by_kind[kinds[stop]].append(stop)
    return list(by_kind.values())


def _kinds(instance: Instance) -> list[int]:
    """Return a number for each vertex, which only twins share."""
    assert instance.times is not None
    ticks = instance.times.ticks
    matrices = [_even_diagonal(instance.cost), _even_diagonal(ticks.duration.astype(float))]
    limits = (instance.units, instance.rule.stack_load.units)
    changes = [units.changes for units in limits if units.binds]
    numbers: dict[Hashable, int] = {}
    kinds = []
    for vertex in range(len(instance.cost)):
        lines = np.concatenate([[matrix[vertex], matrix[:, vertex]] for matrix in matrices]) + 0.0
        window = ticks.earliest[vertex], ticks.latest[vertex]
        kind = (vertex <= instance.n, lines.tobytes(), window, *(each[vertex] for each in changes))
        kinds.append(numbers.setdefault(kind, len(numbers)))
    return kinds


def _even_diagonal(matrix: Floats) -> Floats:
    """Put each row's least entry among the stops on the diagonal, so that twins have equal rows."""
    even = np.array(matrix, float)
    np.fill_diagonal(even, np.inf)
    np.fill_diagonal(even, even[:, 1:-1].min(axis=1))
    return even
