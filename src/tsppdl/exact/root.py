"""The root: cuts, pricing and reduced-cost fixing, until the bound stops rising."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.exact.families.metric_cuts import MetricCuts
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.formulation import Formulation, Row
from tsppdl.exact.lp.fixing import least_surcharges
from tsppdl.exact.lp.master import Master
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.methods import Method
from tsppdl.exact.standing import Standing

_CUTS_A_FAMILY = 20
_ROUNDS_BEFORE_METRIC = 2  # the cheaper families often close the gap by then
_STALL_ROUNDS, _STALL_GAIN = 5, 1e-4  # the gain is relative to the bound
_NEAR = 2e-3  # columns whose surcharge is below this share of the bound stay in the LP


@dataclass(frozen=True)
class Root:
    """Any tour that beats the best one is worth at least `floor[c]` if it uses column c."""

    bound: float
    floor: Floats
    cuts: list[Row]


def solve_root(
    standing: Standing, formulation: Formulation, objective: Objective, method: Method
) -> Root:
    master = Master(standing, formulation, objective)
    separation = Separation(formulation, standing.clock)
    metric_cuts: MetricCuts | None = None
    # The best tour's columns are never fixed or dropped, so the LP is always feasible.
    anchor = (formulation.point_of(standing.tour) > 0) & formulation.is_column
    first = anchor.copy()
    first[formulation.arc] = True  # from a poor tour alone, pricing takes far longer
    master.add_columns(first)
    floor = np.zeros(formulation.size)
    bounds: deque[float] = deque(maxlen=_STALL_ROUNDS + 1)
    while True:
        point, prices = master.optimise()
        standing.offer_point(formulation.split(point)[0])
        standing.raise_bound(objective.length_bound(prices.bound))
        cutoff = objective.cutoff(standing.tour)
        surcharges = least_surcharges(formulation, prices.reduced_costs)
        floor = np.maximum(floor, prices.bound + surcharges)
        bounds.append(prices.bound)
        if prices.bound >= cutoff:
            break

        master.alive &= (floor < cutoff) | anchor
        far = (surcharges > _NEAR * prices.bound) & formulation.nesting
        master.drop_columns((far | ~master.alive) & ~anchor)
        stalled = len(bounds) > _STALL_ROUNDS and bounds[-1] - bounds[0] <= _STALL_GAIN * bounds[-1]
        if stalled:
            break
        cuts = separation.violated(point, method.root_families, _CUTS_A_FAMILY)
        if method.metric_cuts and (len(bounds) > _ROUNDS_BEFORE_METRIC or not cuts):
            metric_cuts = metric_cuts or MetricCuts(standing, formulation)
            cuts += metric_cuts.violated(point)
        if not cuts:
            break
        standing.cuts.update(cut.family for cut in cuts)
        master.drop_idle_cuts()
        worth_storing = master.alive | ~formulation.is_column
        master.add_cuts([cut.restricted_to(worth_storing) for cut in cuts])
    return Root(max(bounds), floor, master.cuts)
