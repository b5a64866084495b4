"""The threads of an exact search share this state."""

import math
import threading

from tsppdl.base.clock import Clock
from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour
from tsppdl.solver.core.global_bound import GlobalBound
from tsppdl.solver.core.incumbent import Incumbent, ScaleCosts
from tsppdl.solver.core.statistics import Bounds, Statistics
from tsppdl.solver.core.stop_signal import StopSignal


class SearchState:
    """The state's incumbent and global bound are always valid, so a search can end anywhere."""

    def __init__(
        self,
        instance: Instance,
        clock: Clock,
        scale_costs: ScaleCosts,
        first: tuple[Tour, Stacks],
        gap: float = 0,
    ) -> None:
        """Start from the tour `first`, and stop once the bound is within `gap` percent."""
        self.instance = instance
        self.gap = gap
        self.stop = StopSignal(clock)
        self.statistics = Statistics(clock)
        self.incumbent = Incumbent(instance, scale_costs, first, self._on_better_tour)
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
        if not self.gap or self.incumbent.tour is None:
            return self.incumbent.cutoff
        length = self.incumbent.length
        return min(self.incumbent.cutoff, length - abs(length) * self.gap / 100)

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
        if self.gap and self.incumbent.tour and self.global_bound.value >= self.target_bound:
            self.stop.request("gap")


def _if_finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
