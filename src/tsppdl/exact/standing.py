"""What a search has established so far, shared by all of its threads."""

import math
import threading
from collections import Counter
from collections.abc import Iterable

from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.exact.lp.objective import Objective
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour, tour_fault, tour_length

_TRACE_SPACING = 1.05  # a better bound alone is traced once the time has grown by this factor


class Standing:
    """The best tour and bound. Both are valid at every moment, so a search can end anywhere."""

    def __init__(self, instance: Instance, clock: Clock, first_tour: Tour) -> None:
        self.instance, self.clock = instance, clock
        self.tour: Tour | None = None
        self.lower_bound, self.upper_bound = -math.inf, math.inf
        self.root_bound: float | None = None
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.trace: list[dict[str, float | None]] = []
        self.is_concluded = self._cancelled = False
        self._traced_at, self._lock = 0.0, threading.RLock()
        self._keep(first_tour)
        self.objective = Objective(instance, self.tour)
        self.cutoff = self.objective.cutoff(self.tour)
        """A node with this bound holds no better tour."""

    @property
    def bounds(self) -> tuple[float | None, float | None]:
        lower, upper = self.lower_bound, self.upper_bound
        lower = min(lower, upper)
        return lower if math.isfinite(lower) else None, upper if math.isfinite(upper) else None

    def check(self) -> None:
        if self._cancelled:
            raise TimeLimitReached
        self.clock.check()

    def cancel(self) -> None:
        """End the search as if its time were up. Any thread may call this."""
        self._cancelled = True

    def offer(self, tour: Tour) -> None:
        """Keep `tour` if it is feasible and shorter than the best."""
        with self._lock:
            if self._keep(tour):
                if not self.objective.suits(tour):
                    self.objective = Objective(self.instance, tour)
                self.cutoff = self.objective.cutoff(tour)
                if self.trace:
                    self.record()

    def _keep(self, tour: Tour) -> bool:
        if tour[-1] != len(tour) - 1 or tour_fault(self.instance, tour):
            return False
        if is_shorter := (length := tour_length(self.instance, tour)) < self.upper_bound:
            self.tour, self.upper_bound = tour, length
        return is_shorter

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if (bound := min(bound, self.upper_bound)) > self.lower_bound:
                self.lower_bound = bound
                if self.clock.wall_seconds > _TRACE_SPACING * self._traced_at:
                    self.record()

    def count_cuts(self, families: Iterable[str]) -> None:
        with self._lock:
            self.cuts.update(families)

    def conclude(self) -> None:
        """No better tour is left."""
        self.lower_bound, self.is_concluded = self.upper_bound, True
        if self.root_bound is None and self.tour is not None:
            self.root_bound = self.upper_bound

    def record(self) -> None:
        self._traced_at, (lower, upper) = self.clock.wall_seconds, self.bounds
        self.trace.append(
            {
                "seconds": self._traced_at,
                "lower_bound": lower,
                "upper_bound": upper,
                "nodes": self.nodes,
            }
        )
