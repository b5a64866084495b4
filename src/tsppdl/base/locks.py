"""Processes take these locks. The system drops them when a process ends, even by a kill."""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath

if TYPE_CHECKING:
    from filelock import BaseFileLock

RUN_LOCK = "TSPPDL_RUN_LOCK"
"""This environment variable tells a job the lock file of the run that started it."""
_KILLED = 137  # the exit code that a shell reports after SIGKILL


def take_lock(lock_file: Path, what: str, path: FilePath) -> "BaseFileLock":
    """Lock `path`, which messages call a `what`. Raise at once if another run holds the lock."""
    from filelock import FileLock, Timeout  # which takes as long to import as a small solve

    lock = FileLock(lock_file, timeout=0, fallback_to_soft=False)  # a soft lock outlives a kill
    try:
        lock.acquire()
    except Timeout:
        cause = f"another run is using this {what}; wait for it to end, or stop it"
        raise InputError(cause, path) from None
    except OSError as error:
        cause = f"this {what} cannot be locked ({error.strerror}), so start no second run with it"
        announce([notice(cause, path)])
    return lock


def end_with_the_run() -> None:
    """End this job as soon as the run that started it has been killed.

    A thread waits for the run's lock, and keeps it until the process has gone. So the next run
    cannot start a second copy of a job that is still running.
    """

    def wait_for(lock_file: str) -> None:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(os.open(lock_file, os.O_RDONLY), fcntl.LOCK_SH)
            os._exit(_KILLED)

    if lock_file := os.environ.get(RUN_LOCK):
        threading.Thread(target=wait_for, args=(lock_file,), daemon=True).start()
