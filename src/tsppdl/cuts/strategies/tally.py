"""This module records the counts, times and trace of one run."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from tsppdl.base.clock import Clock
from tsppdl.cuts.cut import Addable
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cuts.pool import POOL_FAMILIES

_PARTS = ("build", "lp", "rows", "pool", "separation")


class Tally:
    COUNTS = ("iterations", "lp_solves", "pool_solves", "pool_rows", "max_flows")

    def __init__(self, classes: Sequence[str], flows: Flows, clock: Clock) -> None:
        self._flows, self._clock = flows, clock
        self.rounds = self.lp_solves = self.pool_solves = self.pool_rows = 0
        self.cuts = dict.fromkeys(classes, 0)
        self._seconds_in = dict.fromkeys(_PARTS, 0.0)
        self._pool_solve_seconds = 0.0
        self._trace: list[dict[str, Any]] = []
        self._bound_by_solve: list[tuple[float, float]] = []

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        start = self._clock.cpu_seconds
        try:
            yield
        finally:
            self._seconds_in[part] += self._clock.cpu_seconds - start

    @contextmanager
    def timing_pool_solve(self) -> Iterator[None]:
        """Count one more LP solve, with its new rows, as work for the starting pool."""
        start = self._clock.cpu_seconds
        yield
        self._pool_solve_seconds += self._clock.cpu_seconds - start
        self.pool_solves += 1

    def count(self, added: Iterable[Addable]) -> None:
        for cut in added:
            if cut.family in POOL_FAMILIES:
                self.pool_rows += 1
            else:
                self.cuts[cut.family] += 1

    def note_solve(self, bound: float) -> None:
        self._bound_by_solve.append((round(self._clock.cpu_seconds, 6), bound))

    def close_round(self, bound: float) -> None:
        self._trace.append(
            {
                "round": self.rounds,
                "lower_bound": bound,
                "cpu_seconds": round(self._clock.cpu_seconds, 6),
                "wall_seconds": round(self._clock.wall_seconds, 6),
                "lp_solves": self.lp_solves,
                "max_flows": self._flows.problems_decided,
                "cuts": dict(self.cuts),
            }
        )

    def counts(self) -> dict[str, int]:
        flows = self._flows.problems_decided
        values = self.rounds, self.lp_solves, self.pool_solves, self.pool_rows, flows
        return dict(zip(self.COUNTS, values, strict=True))

    def details(self, cpu_seconds: float) -> dict[str, Any]:
        other = max(0.0, cpu_seconds - sum(self._seconds_in.values()))
        return {
            **self.counts(),
            "cuts": self.cuts,
            "pool_seconds": self._seconds_in["pool"] + self._pool_solve_seconds,
            "seconds_in": {**self._seconds_in, "other": other},
            "trace": self._trace,
            "bound_by_solve": self._bound_by_solve,
        }
