"""The targets of the sweeps rise so that each run takes a few times as long as the last.

Each run that ends certifies its target, so the bound rises with time. The states grow about
exponentially with the target, and the last two runs show how fast.
"""

import math
from typing import NamedTuple

_GROWTH = 4.0  # of the states from one run to the next
_LAST_STRETCH = 1.7  # the last step may be this many times as long, to save a run
_FIRST_STEPS = 32  # the first step is the gap divided by this
_FEW_STATES = 20_000  # runs that keep fewer cost next to nothing
_MOST_OVERFLOWS = 2


class _Run(NamedTuple):
    target: int
    counts: tuple[int, ...]  # of the states of each kind, which grow at their own rates


class Targets:
    def __init__(self, bound: int) -> None:
        self._runs = [_Run(bound, ())]
        self._too_high: int | None = None
        self._overflows = 0

    def record(self, target: int, *counts: int) -> None:
        self._runs.append(_Run(target, counts))

    def record_overflow(self, target: int) -> None:
        """Record that the run for this target took too much memory."""
        self._too_high = target
        if sum(self._runs[-1].counts) > _FEW_STATES:  # otherwise the step was just far too long
            self._overflows += 1

    def next(self, final: int, least_step: int) -> int | None:
        """Return the next target, or None if no higher one is likely to fit in the memory."""
        reached = self._runs[-1].target
        step = max(least_step, int(self._step(final)))
        target = final if reached + _LAST_STRETCH * step >= final else reached + step
        if self._too_high is None or target < self._too_high:
            return target
        halfway = (reached + self._too_high) // 2
        has_room = self._overflows < _MOST_OVERFLOWS and halfway - reached >= least_step
        return halfway if has_room else None

    def _step(self, final: int) -> float:
        if len(self._runs) == 1:
            return (final - self._runs[0].target) / _FIRST_STEPS
        earlier, latest = self._runs[-2:]
        last_step = latest.target - earlier.target
        wanted = max(_GROWTH * sum(latest.counts), _FEW_STATES)
        step = 2.0 * last_step
        for before, now in zip(earlier.counts, latest.counts, strict=False):
            if now > before > 0:
                step = min(step, last_step * math.log(wanted / now) / math.log(now / before))
        return step
