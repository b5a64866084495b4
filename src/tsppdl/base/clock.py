"""A clock measures the CPU time and the wall time of one run, and keeps its time limit."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from typing import NamedTuple

from tsppdl.base.errors import InputError


class TimeLimitReached(Exception):
    """This exception unwinds a run whose wall-clock limit has passed."""


def finite_seconds(limit: object) -> float | None:
    """Validate a time limit and return it as a float, or None if it is absent or infinite."""
    if limit is None:
        return None
    if isinstance(limit, bool) or not isinstance(limit, Real) or not float(limit) > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {limit!r}")
    return float(limit) if float(limit) < math.inf else None


class Elapsed(NamedTuple):
    cpu_seconds: float = 0.0
    wall_seconds: float = 0.0


class Clock:
    """A clock starts when it is made, and allows `limit` wall-clock seconds from then, if given.

    Its readings include the `earlier` times of a resumed run.
    """

    def __init__(self, limit: float | None = None, earlier: Elapsed | None = None) -> None:
        earlier = earlier or Elapsed()
        self._limit = math.inf if limit is None else earlier.wall_seconds + limit
        self._wall_start = time.perf_counter() - earlier.wall_seconds
        self._cpu_start = time.process_time() - earlier.cpu_seconds

    @property
    def wall_seconds(self) -> float:
        return time.perf_counter() - self._wall_start

    @property
    def cpu_seconds(self) -> float:
        return time.process_time() - self._cpu_start

    @property
    def remaining(self) -> float:
        return max(0.0, self._limit - self.wall_seconds)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave the time of this block out of the readings and the limit."""
        cpu_seconds, wall_seconds = self.cpu_seconds, self.wall_seconds
        try:
            yield
        finally:
            self._cpu_start += self.cpu_seconds - cpu_seconds
            self._wall_start += self.wall_seconds - wall_seconds

    def check(self) -> None:
        if self.remaining <= 0:
            raise TimeLimitReached
