"""Exit cuts make a tour leave a set at least once, and once for each trip of its crossing loads.

Subtour elimination, precedence and rounded capacity inequalities all have this one form, and differ
in how they are found. The first two are found here, by maximum flows.
"""

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Network, absorbing_problems, flow_problems
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.cut_rows import ArcCut, CutRow, cut_on_exits
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound

_MOST_PRECEDENCES = 150  # requests whose precedence is tried in one round


def exit_cut(family: str, inside: Mask, units: LoadUnits) -> ArcCut:
    """Return the exit cut for a set of vertices, which must not hold the end depot."""
    n = len(inside) // 2 - 1
    has_pickup = inside[1 : n + 1]
    has_delivery = inside[n + 1 : -1]
    exits = _fewest_trips(has_pickup & ~has_delivery, units)
    entries = _fewest_trips(has_delivery & ~has_pickup, units)
    starts_inside = int(inside[0])
    definition = {"class": "exit", "set": np.flatnonzero(inside).tolist()}
    return cut_on_exits(family, definition, inside, max(1, exits, entries + starts_inside))


def _fewest_trips(requests: Mask, units: LoadUnits) -> int:
    """Return a lower bound on the trips, by weight and by the loads of over half the capacity."""
    if not requests.any():
        return 0
    if not units.capacity:
        return 1
    loads = np.array(units.loads)[1:][requests]
    by_weight = -(-int(loads.sum()) // units.capacity)
    over_half = int((2 * loads > units.capacity).sum())
    return max(1, by_weight, over_half)


def separate_subtours(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    """Find `sec` cuts, where a stop cannot send a flow of 1 to the end depot."""
    n = data.contexts.n
    stops = np.concatenate([round_.order, n + round_.order])
    problems = absorbing_problems(stops, 2 * n + 1)
    found = data.flows.small_cuts(round_.support.arcs.network, problems, 1 - data.min_violation)
    return [exit_cut("sec", cut.source_side, data.units) for cut in found]


def separate_precedences(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    """Find `prec` cuts: a set with the depot and a delivery, but not its pickup, is left twice."""
    n = data.contexts.n
    forward = round_.support.arcs.network
    backward = Network(forward.size, forward.heads, forward.tails, forward.capacities)
    requests = round_.order[:_MOST_PRECEDENCES]
    problems = flow_problems(FlowProblem(n + a, 0, a, a) for a in requests)
    found = data.flows.small_cuts(backward, problems, 1 - data.min_violation)
    return [exit_cut("prec", cut.source_side, data.units) for cut in found]
