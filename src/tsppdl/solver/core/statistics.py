"""The statistics hold what the log reports about the course of a search."""

import json
import threading
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tsppdl.base.clock import Clock
from tsppdl.checking.log_fields import amount, as_list

_TRACE_SPACING = 1.05  # the factor by which the time grows between two points that may be skipped


class Bounds(NamedTuple):
    """This holds the lower and the upper bound, each of which is None until it is known."""

    lower: float | None
    upper: float | None


class Statistics:
    """The statistics count the nodes and each family's cuts, and trace the bounds over time."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._traced_at = 0.0
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.trace: list[dict[str, float | None]] = []

    def resume(self, log: Mapping[str, Any]) -> None:
        """Restore the counts and the trace from the log of the run that is being resumed."""
        self.nodes = int(amount(log.get("nodes", 0)))
        self.cuts.update({family: int(amount(count)) for family, count in log["cuts"].items()})
        json.dumps(log["trace"], allow_nan=False)  # it has to be written again
        self.trace = [*as_list(log["trace"])]

    def count_node(self) -> None:
        with self._lock:
            self.nodes += 1

    def count_cuts(self, families: Iterable[str]) -> None:
        with self._lock:
            self.cuts.update(families)

    @property
    def is_trace_due(self) -> bool:
        return self._clock.wall_seconds > _TRACE_SPACING * self._traced_at

    def add_to_trace(self, bounds: Bounds) -> None:
        self._traced_at = self._clock.wall_seconds
        point = {
            "seconds": self._traced_at,
            "lower_bound": bounds.lower,
            "upper_bound": bounds.upper,
            "nodes": self.nodes,
        }
        self.trace.append(point)
