"""Exit cuts: a tour leaves a set at least once, and once for each vanload that crosses it.

Subtour, precedence and load cuts are all of this one form. They differ in how they are found.
"""

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compilation import compiled
from tsppdl.cuts.flows.minimum_cuts import (
    NO_PIVOT,
    Flows,
    Network,
    absorbing_problems,
    flow_problems,
)
from tsppdl.exact.families.tree_cut import TreeCut, leaving
from tsppdl.exact.lp.columns import Support
from tsppdl.problem.loads import LoadUnits

_MOST_SEEDS = 150  # requests whose precedence is tried at once
_MOST_GROWTH = 150_000  # sets are grown from this many requests, divided by n squared


def exit_cut(family: str, inside: Mask, units: LoadUnits) -> TreeCut:
    """For a set of vertices without the end depot."""
    n = len(inside) // 2 - 1
    picked, delivered = inside[1 : n + 1], inside[n + 1 : -1]
    outward, inward = _vanloads(picked & ~delivered, units), _vanloads(delivered & ~picked, units)
    definition = {"class": "exit", "set": np.flatnonzero(inside).tolist()}
    return leaving(family, definition, inside, max(1, outward, inward + int(inside[0])))


def _vanloads(requests: Mask, units: LoadUnits) -> int:
    loads, capacity = units
    if not requests.any() or not capacity:
        return int(requests.any())
    carried = np.array(loads)[1:][requests]
    return max(1, -(-int(carried.sum()) // capacity), int((2 * carried > capacity).sum()))


def separate_subtours(
    support: Support, units: LoadUnits, flows: Flows, violation: float, order: Indices
) -> list[TreeCut]:
    stops = np.concatenate([order, support.n + order])
    problems = absorbing_problems(stops, 2 * support.n + 1)
    found = flows.small_cuts(support.arcs.network, problems, 1 - violation)
    return [exit_cut("sec", cut.source_side, units) for cut in found]


def separate_precedences(
    support: Support, units: LoadUnits, flows: Flows, violation: float, order: Indices
) -> list[TreeCut]:
    """A set with the depot and a delivery, but not its pickup, is entered once and left twice."""
    size, tails, heads, values = support.arcs.network
    problems = flow_problems((support.n + a, 0, a, a, NO_PIVOT, False) for a in order[:_MOST_SEEDS])
    found = flows.small_cuts(Network(size, heads, tails, values), problems, 1 - violation)
    return [exit_cut("prec", cut.source_side, units) for cut in found]


def separate_loads(
    support: Support, units: LoadUnits, violation: float, order: Indices
) -> list[TreeCut]:
    """A heuristic, which is exact on an integer point."""
    if not units.binds:
        return []
    x, loads = support.arcs.x, np.array(units.loads)
    if support.is_integer:
        sets = _overloaded_stretches(x.argmax(axis=1).tolist(), units)
    else:
        requests = np.sort(order[: max(4, _MOST_GROWTH // support.n**2)])
        seeds = np.concatenate([requests, support.n + requests])
        sets = list(_grown_sets(x, loads, units.capacity, violation, seeds))
    return [exit_cut("load", inside, units) for inside in {s.tobytes(): s for s in sets}.values()]


def _overloaded_stretches(successor: list[int], units: LoadUnits) -> list[Mask]:
    """From each pickup along its arcs, until more has been loaded than fits."""
    n, sets = len(successor) // 2 - 1, []
    for vertex in range(1, n + 1):
        inside, on_board = np.zeros(2 * n + 2, bool), 0
        while vertex <= 2 * n and not inside[vertex] and on_board <= units.capacity:
            inside[vertex] = True
            on_board += (
                units.loads[vertex]
                if vertex <= n
                else -units.loads[vertex - n] * int(inside[vertex - n])
            )
            vertex = successor[vertex]
        sets += [inside] if on_board > units.capacity else []
    return sets


@compiled
def _grown_sets(
    x: Floats, loads: np.ndarray, capacity: int, violation: float, seeds: Indices
) -> Mask:
    """From each seed, grow a set greedily, and keep the stage at which it is most violated.

    It grows by the fewest exits, less a share of the vanloads that cross it in one direction.
    """
    size = len(x)
    n = size // 2 - 1
    both = x + x.T
    found, count = np.zeros((4 * len(seeds), size), np.bool_), 0
    for trial in range(len(found)):
        kind, seed = trial // len(seeds), seeds[trial % len(seeds)]
        with_depot, share = kind % 2, 1.0 - 0.6 * (kind // 2)
        if with_depot and seed <= n:
            continue
        inside, tied = np.zeros(size, np.bool_), np.zeros(size)
        exits, crossing, heavy, worst = 0.0, 0, 0, violation
        vertex = seed
        if with_depot:
            inside[0], exits = True, 1.0
            tied += both[0]
        while vertex:
            change = _crossing_change(vertex, seed, inside, n)
            load = loads[vertex if vertex <= n else vertex - n]
            crossing, heavy = crossing + change * load, heavy + change * (2 * load > capacity)
            inside[vertex], exits = True, exits + 1.0 - tied[vertex]
            tied += both[vertex]
            shortfall = max(-(-crossing // capacity), heavy) + with_depot - exits
            if shortfall > worst:
                worst = shortfall
                for member in range(size):
                    found[count, member] = inside[member]
            vertex, best = 0, -np.inf
            for other in range(1, size - 1):
                if not inside[other]:
                    load = loads[other if other <= n else other - n]
                    gain = (
                        tied[other]
                        + share * _crossing_change(other, seed, inside, n) * load / capacity
                    )
                    if gain > best:
                        vertex, best = other, gain
        count += worst > violation
    return found[:count]


@compiled
def _crossing_change(vertex: int, seed: int, inside: Mask, n: int) -> int:
    """Loads cross outwards if the seed is a pickup, and inwards if it is a delivery."""
    partner_inside = inside[vertex + n if vertex <= n else vertex - n]
    if (vertex <= n) == (seed <= n):
        return 0 if partner_inside else 1
    return -1 if partner_inside else 0
