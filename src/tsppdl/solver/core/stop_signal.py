"""The stop signal ends a search early, and keeps the reason."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, Protocol
from weakref import WeakSet

from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.base.errors import SolverError

StopReason = Literal["time_limit", "gap", "interrupt", "failure", "size_limit", "precision"]
"""These are the values of a log's `stopped_by`."""

OUT_OF_MEMORY = "the memory ran out"


class SearchStopped(Exception):
    """This exception unwinds a thread once a stop has been requested."""


class Interruptible(Protocol):
    def interrupt(self) -> None:
        """End the long call that another thread may be in."""


class StopSignal:
    """Any thread may request a stop. The first reason given stands.

    Attributes:
        reason: Why the search has to stop, or None while it may continue.
        failure: What went wrong, in words, if anything did.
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

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Stop all threads if anything ends this block early. Re-raise only unexpected errors."""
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
