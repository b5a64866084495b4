"""A heuristic has a budget of iterations, of seconds, or of both."""

import math

from tsppdl.base.clock import Clock

# The share of the time in which the clock has no say, so that a generous limit changes nothing.
_GRACE = 0.1


class Budget:
    """The heuristic adds to `iterations_done`, and cools as the budget is used.

    Attributes:
        iterations_done: How many have been started.
        expected_iterations: How many there will be in all.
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
        """Of the iterations, or of the time if that is running out first."""
        elapsed = (self._clock.wall_seconds - self._start) / max(self._seconds, 1e-9)
        of_time = (elapsed - self._grace) / (1 - self._grace)
        return max(self.iterations_done / self._iterations, of_time)

    def calibrate(self, seconds: float) -> None:
        """The iterations so far took these seconds. Go by time if that is clearly the tighter."""
        affordable = self.iterations_done * self._clock.remaining / max(seconds, 1e-6)
        if 4 * affordable < self._iterations:
            self.expected_iterations = affordable
            self._grace = 0.0
