"""This search adds deadlines to the dynamic programme's. A quick try settles most days."""

from contextlib import suppress
from typing import Any

from tsppdl.base.arrays import Mask
from tsppdl.base.clock import Clock
from tsppdl.problem.instance import Instance
from tsppdl.problem.route import request_name
from tsppdl.problem.tour import Tour
from tsppdl.solver.core.exact_search import Certificate, Outset
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.stop_signal import StopReason
from tsppdl.solver.dynamic_programming.lp.arc_lp import ArcLp
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.search import OtherBound, SweepSearch
from tsppdl.solver.dynamic_programming.sweeps.layers import OverBudget, StateBudget
from tsppdl.solver.dynamic_programming.timed.conflict import ConflictSearch
from tsppdl.solver.dynamic_programming.timed.day import WORD_BITS, Day
from tsppdl.solver.dynamic_programming.timed.programme import TimedProgramme

_FIRST_BEAM = 300  # labels in a layer
_LATER_BEAM_WORK = 5_000_000  # labels in a layer times the squared number of requests
_QUICK_STATES = 3000  # for each request


class TimedSearch(SweepSearch):
    def __init__(self, outset: Outset, megabytes: int, other_bound: OtherBound | None) -> None:
        clock = Clock(outset.options.time_limit, outset.earlier.elapsed if outset.earlier else None)
        self._day = Day(outset.instance, lambda: None)
        self._has_sought_conflict = False
        super().__init__(outset, megabytes, other_bound, clock)

    def _scale_costs(self, instance: Instance, tour: Tour | None) -> ScaledCosts:
        return ScaledCosts(instance, self._day.arcs, tour, is_reduced=False)

    def _lp_arcs(self, scaled: ScaledCosts) -> Mask:
        return self._day.ordered_arcs

    def _lp(self, scaled: ScaledCosts, reduction: Duals, cutoff: int) -> ArcLp:
        is_paired = not self._day.twins
        return ArcLp(reduction, self._lp_arcs(scaled), None, cutoff, self.state.stop, is_paired)

    def _programme(self, scaled: ScaledCosts, duals: Duals) -> TimedProgramme:
        return TimedProgramme(self._day, duals, self.state.stop)

    def _proof_of_duals(self, duals: Duals) -> dict[str, Any]:
        return {"twins": self._day.twins, "forward": duals.to_dict()}

    def _counts(self) -> dict[str, Any]:
        requests = self._proof.content.get("requests", ())
        names = [request_name(self.state.instance, request) for request in requests]
        return super()._counts() | ({"conflict": names} if names else {})

    def _search(self) -> None:
        scaled = self._incumbent.scaled
        if not self._is_proven():
            self._try_quickly(scaled, self._without_cuts(scaled), _FIRST_BEAM)
        if not self._is_proven():
            super()._search()
        self._seek_conflict()

    def _prove(self, scaled: ScaledCosts) -> tuple[StopReason, str]:
        self._seek_conflict()
        return super()._prove(scaled)

    def _sweep_obstacle(self, scaled: ScaledCosts, duals: Duals) -> tuple[StopReason, str] | None:
        if duals.n > WORD_BITS:
            duals = self._without_cuts(scaled)
        self._try_quickly(scaled, duals, max(_FIRST_BEAM, _LATER_BEAM_WORK // duals.n**2))
        return self._sweep(scaled, duals)

    def _without_cuts(self, scaled: ScaledCosts) -> Duals:
        """Return the duals of the assignment problem, which is the LP's first round."""
        reduction = self._offer_reduction(scaled)
        final = self._final_target(scaled, self._incumbent.cutoff)
        if reduction.bound >= final:
            return reduction
        duals = next(self._lp(scaled, reduction, final).rounds())
        self._offer_duals(scaled, duals)
        return max(duals, reduction, key=lambda each: each.bound)

    def _try_quickly(self, scaled: ScaledCosts, duals: Duals, beam_width: int) -> None:
        """Search a beam for a better tour, and then try to prove it optimal with few states."""
        programme = self._programme(scaled, duals)
        with suppress(OverBudget):
            final = self._final_target(scaled, self._incumbent.cutoff)
            if found := programme.best_tour_below(final, StateBudget(self._megabytes), beam_width):
                self._offer_tour(*found)
            if not self._is_proven():
                final = self._final_target(scaled, self._incumbent.cutoff)
                budget = StateBudget(self._megabytes, _QUICK_STATES * duals.n)
                self._run_sweep(programme, scaled, final, budget)

    def _seek_conflict(self) -> None:
        """If there is no tour so far, look once for a few requests that rule out every tour."""
        if self._incumbent.tour or self._has_sought_conflict or "requests" in self._proof.content:
            return
        self._has_sought_conflict = True
        for proof in ConflictSearch(self._day, self._megabytes, self.state.stop).ever_smaller():
            self._offer(Certificate(proof, max(self._incumbent.cutoff, self._proof.bound)))
