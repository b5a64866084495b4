"""The parts of a search's state, joined up."""

import math
import threading

from tsppdl.base.clock import Clock
from tsppdl.exact.state.global_bound import GlobalBound
from tsppdl.exact.state.incumbent import Incumbent
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour
from tsppdl.searching.statistics import Bounds, Statistics
from tsppdl.searching.stop_signal import StopSignal, bound_at_gap


class SearchState:
    """The incumbent and the global bound are always valid, so a search can end anywhere."""

    def __init__(self, instance: Instance, clock: Clock, first_tour: Tour, gap: float = 0) -> None:
        """The search stops once the bound is within `gap` percent of the incumbent."""
        self.instance = instance
        self._gap = gap
        self.stop = StopSignal(clock)
        self.statistics = Statistics(clock)
        self.incumbent = Incumbent(instance, first_tour, on_improvement=self._on_better_tour)
        self.global_bound = GlobalBound(self.incumbent, on_rise=self._on_better_bound)
        self._trace_lock = threading.Lock()

    @property
    def bounds(self) -> Bounds:
        upper = self.incumbent.length
        lower = min(self.global_bound.value, upper)
        return Bounds(_if_finite(lower), _if_finite(upper))

    @property
    def target_bound(self) -> float:
        """The global bound at which the search can end."""
        if not self._gap or self.incumbent.tour is None:
            return self.incumbent.cutoff
        return min(self.incumbent.cutoff, bound_at_gap(self.incumbent.length, self._gap))

    def trace_bounds(self) -> None:
        with self._trace_lock:
            self.statistics.add_to_trace(self.bounds)

    def _on_better_tour(self) -> None:
        self.trace_bounds()
        self._stop_at_gap()

    def _on_better_bound(self) -> None:
        if self.statistics.is_trace_due:
            self.trace_bounds()
        self._stop_at_gap()

    def _stop_at_gap(self) -> None:
        if self._gap and self.incumbent.tour and self.global_bound.value >= self.target_bound:
            self.stop.request("gap")


def _if_finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
