"""A search runs in its own thread, while the caller's handles Ctrl-C, reports and saves."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from tsppdl.base.compiling.precompilation import Kernels, precompile
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import Progress, Result
from tsppdl.solver.core.checkpoint import Checkpoint, opened
from tsppdl.solver.core.exact_search import ExactSearch, Outset
from tsppdl.solver.core.options import SolveOptions
from tsppdl.solver.core.search_state import SearchState
from tsppdl.solver.core.stop_signal import OUT_OF_MEMORY

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 1.0  # the longest time between two reports


def solve_exactly(
    instance: Instance,
    options: SolveOptions,
    method: str,
    kernels: Sequence[Kernels],
    new_search: Callable[[Outset], ExactSearch],
) -> Result:
    """Verify the start and the checkpoint, load the kernels, and then make and run a search."""
    start = options.start_tour(instance)
    with opened(options.checkpoint, instance, method) as checkpoint:
        precompile(kernels)
        earlier = checkpoint.earlier if checkpoint else None
        search = new_search(Outset(instance, options, start, earlier))
        return _supervise(search, options.progress, checkpoint)


def _supervise(
    search: ExactSearch, progress: Progress | None, checkpoint: Checkpoint | None
) -> Result:
    """Run the search in a thread. Ctrl-C only requests a stop, so it can finish and be saved."""
    stop = search.state.stop
    outcomes: list[Result | BaseException] = []
    done = threading.Event()

    def run() -> None:
        try:
            result = search.run()
            outcomes.append(checkpoint.save_last(search.snapshot, result) if checkpoint else result)
        except BaseException as fault:
            outcomes.append(fault)
        finally:
            done.set()

    def save_if_due() -> None:
        if checkpoint:
            checkpoint.save_if_due(search.snapshot)

    worker = threading.Thread(target=run, name="tsppdl-solve")
    try:
        if not _started(worker):
            stop.request("failure", "no thread could be started")
            run()
        _watch_until(done, search.state, progress, save_if_due)
    except KeyboardInterrupt:
        stop.request("interrupt")
    except MemoryError:
        stop.request("failure", OUT_OF_MEMORY)
    except BaseException as fault:  # from the caller's own function
        stop.request("failure", repr(fault))
        raise
    finally:
        while worker in threading.enumerate():
            with suppress(KeyboardInterrupt, RuntimeError):  # it may not have begun to run yet
                worker.join(_POLL_SECONDS)
    if not done.is_set():  # Ctrl-C came before the thread was started
        run()
    [outcome] = outcomes
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome


def _started(thread: threading.Thread) -> bool:
    try:
        thread.start()
    except RuntimeError:
        return False
    return True


def _watch_until(
    done: threading.Event,
    state: SearchState,
    progress: Progress | None,
    meanwhile: Callable[[], None],
) -> None:
    reported = None
    due = 0.0
    is_done = False
    while True:
        seconds = state.stop.clock.wall_seconds
        bounds = state.bounds
        if progress and (bounds != reported or seconds >= due):
            progress(seconds, bounds.lower, bounds.upper)
            reported = bounds
            due = seconds + _QUIET_SECONDS
        if is_done:
            return
        meanwhile()
        is_done = done.wait(_POLL_SECONDS)
