"""What a search has established so far, shared with the thread that waits for it."""

import threading
from collections import Counter
from collections.abc import Callable

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.cuts.arcs import heaviest_walk
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour, tour_fault, tour_length

_TRACE_SPACING = 1.05  # a better bound alone is traced once the time has grown by this factor


class Standing:
    """The best tour and bound. Both are valid at every moment, so a search can end anywhere."""

    def __init__(self, instance: Instance, tour: Tour, lower_bound: float, clock: Clock) -> None:
        self.instance, self.clock = instance, clock
        self.tour, self.upper_bound = tour, tour_length(instance, tour)
        self.lower_bound = min(lower_bound, self.upper_bound)
        self.root_bound: float | None = None
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.trace: list[dict[str, float]] = []
        self._cancelled = False
        self._interrupt: Callable[[], None] | None = None
        self._interrupt_lock = threading.Lock()
        self.record()

    @property
    def proven(self) -> bool:
        return self.lower_bound >= self.upper_bound

    @property
    def must_stop(self) -> bool:
        return self._cancelled or self.clock.remaining <= 0

    def check(self) -> None:
        if self.must_stop:
            raise TimeLimitReached

    def cancel(self) -> None:
        """End the search as if its time were up. Any thread may call this."""
        self._cancelled = True
        with self._interrupt_lock:
            if self._interrupt:
                self._interrupt()

    def on_cancel(self, interrupt: Callable[[], None] | None) -> None:
        """Once this returns, the function that it replaces is not running and never will."""
        with self._interrupt_lock:
            self._interrupt = interrupt

    def offer(self, tour: Tour) -> None:
        """Keep `tour` if it is feasible and shorter than the best."""
        if tour_fault(self.instance, tour):
            return
        if (length := tour_length(self.instance, tour)) < self.upper_bound:
            self.lower_bound = min(self.lower_bound, length)
            self.tour, self.upper_bound = tour, length
            self.record()

    def offer_point(self, arcs: Floats) -> None:
        """Offer the walk that always follows the arc with the greatest value."""
        self.offer(heaviest_walk(arcs))

    def raise_bound(self, bound: float) -> None:
        """Take a bound that holds for the tours that beat the best one."""
        if (bound := min(bound, self.upper_bound)) > self.lower_bound:
            self.lower_bound = bound
            if self.clock.wall_seconds > _TRACE_SPACING * self.trace[-1]["seconds"]:
                self.record()

    def record(self) -> None:
        self.trace.append(
            {
                "seconds": self.clock.wall_seconds,
                "lower_bound": self.lower_bound,
                "upper_bound": self.upper_bound,
                "nodes": self.nodes,
            }
        )
