"""A conflict is a set of requests that no route can serve together, whatever else it does."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.problem.instance import Instance, drivable_arcs
from tsppdl.problem.times import LONGEST, NEVER, Times


def shortest_durations(instance: Instance, check: Callable[[], None] = lambda: None) -> Indices:
    """Return the least ticks from the start of one service to another stop, by way of any stops.

    Travel times need not obey the triangle inequality. `check` may raise to end the computation.
    """
    assert instance.times is not None
    is_open = drivable_arcs(len(instance.cost)) & np.isfinite(instance.cost)
    shortest = np.where(is_open, instance.times.ticks.duration, LONGEST)
    np.fill_diagonal(shortest, 0)
    for via in range(len(shortest)):
        check()
        np.minimum(shortest, shortest[:, via, None] + shortest[via], out=shortest)
    return shortest


def with_only(instance: Instance, requests: Sequence[int], shortest: Indices) -> Instance:
    """Return the problem of serving these requests alone, at no cost and in the shortest times.

    Leaving the other stops out of any feasible tour gives a feasible tour of this problem.
    """
    assert instance.times is not None
    n = instance.n
    kept = [0, *requests, *(n + request for request in requests), 2 * n + 1]
    ticks = instance.times.ticks
    times = Times(
        ticks.earliest[kept].astype(float),
        np.where(ticks.latest[kept] < NEVER, ticks.latest[kept], np.inf),
        np.zeros(len(kept)),
        shortest[np.ix_(kept, kept)].astype(float),
        ticks_per_unit=1.0,
    )

    def of_kept(loads: Sequence[float] | None) -> tuple[float, ...] | None:
        return None if loads is None else tuple(loads[request - 1] for request in requests)

    return replace(
        instance,
        cost=np.zeros((len(kept), len(kept))),
        nodes=tuple(range(len(kept))),
        coordinates=None,
        names=None,
        loads=of_kept(instance.loads),
        stack_loads=of_kept(instance.stack_loads),
        times=times,
    )
