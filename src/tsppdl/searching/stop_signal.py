"""The signal that ends a search early, and the reason for it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, Protocol
from weakref import WeakSet

from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.base.errors import SolverError

StopReason = Literal["time_limit", "gap", "interrupt", "failure"]
"""The values of a log's `stopped_by`."""

OUT_OF_MEMORY = "the memory ran out"


def bound_at_gap(length: float, gap: float) -> float:
    """The least bound that is within `gap` percent of a tour of this length."""
    return length - abs(length) * gap / 100


class SearchStopped(Exception):
    """Unwinds a thread once a stop has been requested."""


class Interruptible(Protocol):
    def interrupt(self) -> None:
        """End the long call that another thread may be in."""


class StopSignal:
    """Any thread may request a stop. The first reason given stands.

    Attributes:
        reason: None while the search may go on.
        failure: What went wrong, in words, if that is the reason.
    """

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.reason: StopReason | None = None
        self.failure = ""
        self._lock = threading.Lock()
        self._listeners: WeakSet[Interruptible] = WeakSet()

    def check(self) -> None:
        """Unwind the calling thread if the search has to stop."""
        if self.reason:
            raise SearchStopped
        self.clock.check()

    def subscribe(self, listener: Interruptible) -> None:
        with self._lock:
            self._listeners.add(listener)

    def request(self, reason: StopReason, failure: str = "") -> None:
        with self._lock:
            if self.reason:
                return
            self.failure = failure
            self.reason = reason
            for listener in self._listeners:
                listener.interrupt()

    def log_fields(self, is_closed: bool) -> dict[str, Any]:
        """A search that has closed its gap was not stopped, whatever came after that."""
        stopped_by = None if is_closed else self.reason
        return {"interrupted": stopped_by == "interrupt", "stopped_by": stopped_by}

    def notices(self, instance_name: str) -> list[str]:
        if self.reason != "failure":
            return []
        return [f"{instance_name}: the search ended early, as {self.failure}"]

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Whatever ends this block early stops all threads. Only a bug is raised further."""
        try:
            yield
        except SearchStopped:
            pass
        except TimeLimitReached:
            self.request("time_limit")
        except MemoryError:
            self.request("failure", OUT_OF_MEMORY)
        except SolverError as fault:
            self.request("failure", str(fault))
        except BaseException as fault:
            self.request("failure", repr(fault))
            raise
