"""CPU time, wall time and the time limit of one run."""

import math
import time
from numbers import Real

from tsppdl.base.errors import InputError


class TimeLimitReached(Exception):
    """Unwinds a run whose wall-clock limit has passed."""


def finite_seconds(limit: object) -> float | None:
    """A caller's time limit as a plain float; None if there is none, or it is infinite."""
    if limit is None:
        return None
    if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
    return float(limit) if float(limit) < math.inf else None


class Clock:
    """Starts when it is made. `limit` is in wall-clock seconds, None for no limit."""

    def __init__(self, limit: float | None = None) -> None:
        self._limit = math.inf if limit is None else limit
        self._wall_start = time.perf_counter()
        self._cpu_start = time.process_time()

    @property
    def wall_seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    @property
    def cpu_seconds(self) -> float:
        return time.process_time() - self._cpu_start

    @property
    def remaining(self) -> float:
        return max(0.0, self._limit - self.wall_seconds)

    def check(self) -> None:
        if self.remaining <= 0:
            raise TimeLimitReached
