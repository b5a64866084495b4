"""The root: cuts, pricing and reduced-cost fixing, until the bound stops rising."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from tsppdl.exact.fixing import least_surcharges
from tsppdl.exact.formulation import Formulation, Row
from tsppdl.exact.methods import Method
from tsppdl.exact.metric_cuts import MetricCuts
from tsppdl.exact.objective import Objective
from tsppdl.exact.relaxation import Relaxation
from tsppdl.exact.search import Search
from tsppdl.exact.separation import Separation
from tsppdl.instances.instance import Floats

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
    search: Search, formulation: Formulation, objective: Objective, method: Method
) -> Root:
    relaxation = Relaxation(search, formulation, objective)
    separation = Separation(formulation, search.clock)
    metric_cuts: MetricCuts | None = None
    # The best tour's columns are never fixed or dropped, so the LP is always feasible.
    anchor = (formulation.point_of(search.tour) > 0) & formulation.is_column
    first = anchor.copy()
    first[formulation.arc] = True  # from a poor tour alone, pricing takes far longer
    relaxation.add_columns(first)
    floor = np.zeros(formulation.size)
    bounds: deque[float] = deque(maxlen=_STALL_ROUNDS + 1)
    while True:
        point, prices = relaxation.optimise()
        search.offer_point(formulation.split(point)[0])
        search.raise_bound(objective.length_bound(prices.bound))
        cutoff = objective.cutoff(search.tour)
        surcharges = least_surcharges(formulation, prices.reduced_costs)
        floor = np.maximum(floor, prices.bound + surcharges)
        bounds.append(prices.bound)
        if prices.bound >= cutoff:
            break

        relaxation.alive &= (floor < cutoff) | anchor
        far = (surcharges > _NEAR * prices.bound) & formulation.nesting
        relaxation.drop_columns((far | ~relaxation.alive) & ~anchor)
        stalled = len(bounds) > _STALL_ROUNDS and bounds[-1] - bounds[0] <= _STALL_GAIN * bounds[-1]
        if stalled:
            break
        cuts = separation.violated(point, method.root_families, _CUTS_A_FAMILY)
        if method.metric_cuts and (len(bounds) > _ROUNDS_BEFORE_METRIC or not cuts):
            metric_cuts = metric_cuts or MetricCuts(search, formulation)
            cuts += metric_cuts.violated(point)
        if not cuts:
            break
        search.cuts.update(cut.family for cut in cuts)
        relaxation.drop_idle_cuts()
        worth_storing = relaxation.alive | ~formulation.is_column
        relaxation.add_cuts([cut.restricted_to(worth_storing) for cut in cuts])
    return Root(max(bounds), floor, relaxation.cuts)
