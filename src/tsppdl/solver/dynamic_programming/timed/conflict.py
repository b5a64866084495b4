"""When a day has no route, this search finds a few requests that cannot be served together."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from tsppdl.problem.conflicts import with_only
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.sweeps.layers import OverBudget, StateBudget
from tsppdl.solver.dynamic_programming.timed.day import Day
from tsppdl.solver.dynamic_programming.timed.programme import TimedProgramme

_BEAM_WIDTH = 50  # which finds a route through most sets that have one
_MOST_STATES = 300_000  # for one set
_MOST_FAILURES = 12  # of sets that are too large to decide

Proof = dict[str, Any]


class ConflictSearch:
    """This search drops requests from a conflict for as long as the rest still conflict."""

    def __init__(self, day: Day, megabytes: int, stop: StopSignal) -> None:
        self._day = day
        self._megabytes = megabytes
        self._stop = stop
        self._failures = 0

    def ever_smaller(self) -> Iterator[Proof]:
        """Yield certificates of conflicts. The last is minimal, unless some test gave up."""
        for requests in self._suspects():
            if proof := self._proof(requests):
                yield proof
                break
        else:
            return
        block = len(requests)
        while block > 1:
            block = (block + 1) // 2
            first = 0
            while first < len(requests):
                rest = requests[:first] + requests[first + block :]
                if rest and (proof := self._proof(rest)):
                    requests = rest
                    yield proof
                else:
                    first += block

    def _suspects(self) -> Iterator[list[int]]:
        """Yield ever longer runs of requests in the order of their deadlines, and at last all."""
        times = self._day.instance.times
        assert times is not None
        deadlines = times.ticks.latest[1:-1].reshape(2, -1).min(axis=0)
        requests = (1 + np.argsort(deadlines, kind="stable")).tolist()
        length = 4
        while length < len(requests):
            for first in range(0, len(requests) - length // 2, length // 2):
                yield requests[first : first + length]
            length *= 2
        self._failures = 0
        yield requests

    def _proof(self, requests: Sequence[int]) -> Proof | None:
        """Return a certificate that these requests conflict, or None if that is not shown."""
        if self._failures >= _MOST_FAILURES:
            return None
        requests = sorted(requests)
        instance = with_only(self._day.instance, requests, self._day.shortest)
        day = Day(instance, self._stop.check)
        programme, scale, target = TimedProgramme.for_any_tour(day, self._stop)
        budget = StateBudget(self._megabytes, _MOST_STATES)
        with suppress(OverBudget):
            if programme.best_tour_below(target, StateBudget(self._megabytes), _BEAM_WIDTH):
                return None
            if programme.best_tour_below(target, budget):
                return None
            sweep = {"scale": scale, "target": target, "states": budget.states}
            return {"requests": requests, **sweep, **programme.proof()}
        self._failures += 1
        return None
