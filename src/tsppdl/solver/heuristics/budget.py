"""A heuristic has a budget of iterations, of seconds, or of both."""

import math

from tsppdl.base.clock import Clock

# The clock is ignored for this first share of the time, so that a generous limit changes nothing.
_GRACE = 0.1


class Budget:
    """A budget tells a heuristic how far its search has come, so that it can cool to match.

    Attributes:
        iterations_done: The number of iterations started, which the heuristic keeps up to date.
        expected_iterations: The number of iterations that the whole search is expected to run.
    """

    def __init__(self, iterations: int | None, clock: Clock) -> None:
        self._iterations = math.inf if iterations is None else iterations
        self._clock = clock
        self._start = clock.wall_seconds
        self._seconds = clock.remaining
        self._grace = _GRACE
        self.iterations_done = 0
        self.expected_iterations = self._iterations

    @property
    def share_used(self) -> float:
        """The share of the iterations used, or of the time if that is running out first."""
        elapsed = (self._clock.wall_seconds - self._start) / max(self._seconds, 1e-9)
        of_time = (elapsed - self._grace) / (1 - self._grace)
        return max(self.iterations_done / self._iterations, of_time)

    def calibrate(self, seconds: float) -> None:
        """Go by time if it is clearly the tighter limit. The iterations so far took `seconds`."""
        affordable = self.iterations_done * self._clock.remaining / max(seconds, 1e-6)
        if 4 * affordable < self._iterations:
            self.expected_iterations = affordable
            self._grace = 0.0
