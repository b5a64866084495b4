"""The pipeline's scripts run their work within these context managers."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from tsppdl.base.atomic import write_atomically
from tsppdl.base.errors import SolverError
from tsppdl.base.exits import plain_errors, plain_notices
from tsppdl.base.locks import end_with_the_run
from tsppdl.base.machine import COMPILE_ALONE
from tsppdl.base.signals import signals_as_interrupts, signals_ignored
from tsppdl.problem.result import Result


@contextmanager
def pipeline_job() -> Iterator[None]:
    """Run the body of a pipeline's script, which reports errors plainly and ends with its run."""
    end_with_the_run()
    with plain_errors():
        yield


@contextmanager
def short_job() -> Iterator[None]:
    """Run a job that mostly imports, and so with little garbage collection, which would slow it."""
    gc.set_threshold(200_000)
    os.environ[COMPILE_ALONE] = "1"  # the other cores belong to other jobs
    with pipeline_job(), plain_notices(), signals_as_interrupts():
        yield
    gc.freeze()  # or Python would sweep every object on its way out


def save_unless_cut_short(result: Result, path: str) -> None:
    """Save the result, or raise if a signal or a failure ended the job, so that it runs again."""
    stopped_by = result.details.get("stopped_by")
    if result.details.get("interrupted") or stopped_by == "interrupt":
        raise KeyboardInterrupt
    if stopped_by == "failure":
        raise SolverError("; ".join(result.notices) or "the search failed")
    with signals_ignored():
        write_atomically(path, result.to_json())
