"""Runs a search in its own thread, so that Ctrl-C and the clock are heard during a long LP."""

import threading
from collections.abc import Callable

from tsppdl.base.clock import TimeLimitReached
from tsppdl.exact.standing import Standing
from tsppdl.result import Progress

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 1.0  # the longest time between two reports


def supervise(standing: Standing, work: Callable[[], None], progress: Progress | None) -> bool:
    """Wait for `work` to end or to be stopped, and return whether Ctrl-C stopped it."""
    failures: list[BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            work()
        except TimeLimitReached:
            pass
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    worker = threading.Thread(target=run, name="tsppdl-solve")
    interrupted = False
    try:
        worker.start()
        _watch(standing, done, progress)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        while worker.is_alive():
            try:
                standing.cancel()
                worker.join(_POLL_SECONDS)
            except KeyboardInterrupt:
                interrupted = True
        standing.cancel()  # for a worker that Ctrl-C caught while it was starting
    if failures:
        raise failures[0]
    return interrupted


def _watch(standing: Standing, done: threading.Event, progress: Progress | None) -> None:
    reported, due, finished = None, 0.0, False
    while True:
        seconds, bounds = standing.clock.wall_seconds, standing.bounds
        if progress and (bounds != reported or seconds >= due):
            progress(seconds, *bounds)
            reported, due = bounds, seconds + _QUIET_SECONDS
        if finished:
            return
        finished = done.wait(_POLL_SECONDS)
