"""This module turns an LP's duals into the certificate that `tsppdl check` verifies."""

import math
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.cuts.arcs import Arcs
from tsppdl.experiment.cutting_plane.relaxation import Solution

_ROUNDING = 1e-10  # relative, and well within what the checker allows


class CertifiedBound(NamedTuple):
    value: float
    certificate: dict[str, Any]


def certified_bound(cost: Floats, arcs: Arcs, solution: Solution) -> CertifiedBound:
    """Return the LP's value with its duals, or what those prove if that is less.

    A solver's duals are feasible only within its tolerances, which add up in a large LP.
    """
    vertices = arcs.size - 1
    leave = solution.duals[:vertices].copy()
    enter = solution.duals[vertices : 2 * vertices].copy()
    reduced_costs = cost[arcs.tails, arcs.heads] - leave[arcs.tails] - enter[arcs.heads - 1]
    summands = solution.duals[: 2 * vertices].tolist()
    rows = []
    for cut, dual in zip(solution.cuts, solution.duals[2 * vertices :].tolist(), strict=True):
        if (multiplier := -dual) <= 0:
            continue
        rows.append({**cut.describe(), "multiplier": multiplier})
        row = cut.row(arcs)
        reduced_costs[row.columns] += multiplier * row.weights
        summands.append(-multiplier * row.rhs)
        # The certificate states each row as the paper does, so undo the LP's sparser form.
        if row.rewritten_by:
            tails, heads = row.rewritten_by
            leave[tails[:-1]] += multiplier
            enter[heads[1:]] -= multiplier
    proven = math.fsum([*summands, np.minimum(reduced_costs, 0).sum()])
    falls_short = solution.bound - proven > _ROUNDING * abs(solution.bound)
    certificate = {"leave": leave.tolist(), "enter": enter.tolist(), "rows": rows}
    return CertifiedBound(proven if falls_short else solution.bound, certificate)
