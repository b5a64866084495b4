"""Rounded capacity inequalities are exit cuts on sets that more loads cross than fit at once."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.separation.exit_cuts import exit_cut
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound

_SEED_BUDGET = 400_000  # divided by n², the number of requests that sets are grown from
_FEWEST_SEEDS = 4


class _Growth(NamedTuple):
    """This is a rule for growing a set of vertices greedily.

    Attributes:
        load_weight: What a trip's worth of load counts for in the greedy choice, against an exit.
        with_depot: Whether the set holds the depot. Only a delivery is then a seed.
        is_one_sided: Whether the set takes only pickups, or only deliveries, as its seed is. That
            suits an instance in which many loads begin or end at one place.
    """

    load_weight: float
    with_depot: bool
    is_one_sided: bool


_GROWTHS = (
    _Growth(1.0, with_depot=False, is_one_sided=False),
    _Growth(1.0, with_depot=True, is_one_sided=False),
    _Growth(0.4, with_depot=False, is_one_sided=False),
    _Growth(0.4, with_depot=True, is_one_sided=False),
    _Growth(1.0, with_depot=False, is_one_sided=True),
    _Growth(0.2, with_depot=False, is_one_sided=True),
)


def separate_capacities(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    """Find `load` cuts, greedily on a fractional solution and exactly on an integer one."""
    units = data.units
    if not units.binds:
        return []
    if round_.support.is_integer:
        sets = _overloaded_stretches(round_.support.arcs.x.argmax(axis=1).tolist(), units)
    else:
        sets = grown_sets(round_, units, data.min_violation)
    return [exit_cut("load", inside, units) for inside in sets]


def grown_sets(round_: SeparationRound, units: LoadUnits, min_violation: float) -> list[Mask]:
    """Return the violated sets that grow greedily from the stops of the round's first requests."""
    n = round_.support.n
    requests = np.sort(round_.order[: max(_FEWEST_SEEDS, _SEED_BUDGET // n**2)])
    seeds = np.concatenate([requests, n + requests])
    x = round_.support.arcs.x
    both_ways = x + x.T
    loads = np.array(units.loads)
    distinct = {}
    for growth in _GROWTHS:
        for inside in greedy_sets(both_ways, loads, units.capacity, min_violation, seeds, *growth):
            distinct[inside.tobytes()] = inside
    return list(distinct.values())


def _overloaded_stretches(successor: list[int], units: LoadUnits) -> list[Mask]:
    """Return the sets that run from a pickup along the arcs until more is loaded than fits."""
    n = len(successor) // 2 - 1
    sets = []
    for vertex in range(1, n + 1):
        inside = np.zeros(2 * n + 2, bool)
        on_board = 0
        while vertex <= 2 * n and not inside[vertex] and on_board <= units.capacity:
            inside[vertex] = True
            if vertex <= n:
                on_board += units.loads[vertex]
            elif inside[vertex - n]:
                on_board -= units.loads[vertex - n]
            vertex = successor[vertex]
        if on_board > units.capacity:
            sets.append(inside)
    return sets


@compiled
def greedy_sets(
    both_ways: Floats,
    loads: Indices,
    capacity: int,
    min_violation: float,
    seeds: Indices,
    load_weight: float,
    with_depot: bool,
    is_one_sided: bool,
) -> Mask:
    """Return the violated sets that grow from the seeds. `both_ways` is x plus its transpose."""
    n = len(both_ways) // 2 - 1
    found = np.zeros((len(seeds), len(both_ways)), np.bool_)
    count = 0
    for seed in seeds:
        if with_depot and seed <= n:
            continue
        violation = _grow_set(
            found[count], both_ways, loads, capacity, seed, load_weight, with_depot, is_one_sided
        )
        if violation > min_violation:
            count += 1
    return found[:count]


@compiled
def _grow_set(
    best_set: Mask,
    both_ways: Floats,
    loads: Indices,
    capacity: int,
    seed: int,
    load_weight: float,
    with_depot: bool,
    is_one_sided: bool,
) -> float:
    """Grow a set vertex by vertex. Return the greatest violation, and put its set in `best_set`.

    The next vertex is the one that adds the fewest exits, less `load_weight` times the trips.
    """
    size = len(both_ways)
    n = size // 2 - 1
    inside = np.zeros(size, np.bool_)
    joined = np.zeros(size)  # by vertex, its flow to and from the set
    exits = 0.0
    if with_depot:
        inside[0] = True
        joined += both_ways[0]
        exits = 1.0
    crossing_load = 0
    over_half_count = 0
    greatest = 0.0
    first = n + 1 if is_one_sided and seed > n else 1
    last = n if is_one_sided and seed <= n else 2 * n
    vertex = seed
    while vertex:
        change = _crossing_change(vertex, seed, inside, n)
        load = loads[vertex if vertex <= n else vertex - n]
        crossing_load += change * load
        if 2 * load > capacity:
            over_half_count += change
        inside[vertex] = True
        exits = exits + 1.0 - joined[vertex]
        joined += both_ways[vertex]
        trips = max(-(-crossing_load // capacity), over_half_count)
        violation = trips + int(with_depot) - exits
        if violation > greatest:
            greatest = violation
            for member in range(size):
                best_set[member] = inside[member]

        vertex = 0
        best_gain = -np.inf
        for other in range(first, last + 1):
            if not inside[other]:
                change = _crossing_change(other, seed, inside, n)
                load = loads[other if other <= n else other - n]
                gain = joined[other] + load_weight * change * load / capacity
                if gain > best_gain:
                    vertex = other
                    best_gain = gain
    return greatest


@compiled
def _crossing_change(vertex: int, seed: int, inside: Mask, n: int) -> int:
    """Return how many more loads cross if the vertex joins: out for a pickup seed, else in."""
    is_partner_inside = inside[vertex + n if vertex <= n else vertex - n]
    if (vertex <= n) == (seed <= n):
        return 0 if is_partner_inside else 1
    return -1 if is_partner_inside else 0
