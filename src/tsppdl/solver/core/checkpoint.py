"""A checkpoint is a file in which a search keeps its latest result, and from which it resumes."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from tsppdl.base.arguments import shown
from tsppdl.base.atomic import drafts_of, is_stream, require_writable, write_atomically
from tsppdl.base.clock import Clock, Elapsed
from tsppdl.base.errors import InputError
from tsppdl.base.locks import take_lock
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath
from tsppdl.checking.check import Check, check_with_leaves
from tsppdl.checking.log_fields import Rejected, amount
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import LoadedTour, loaded_tour
from tsppdl.problem.result import Result, read_log

# The time between two saves is this share of the search so far, or this many times what the last
# save took, whichever is longer.
_SHARE_OF_SEARCH = 0.1
_TIMES_THE_COST = 40
_LEAST_SECONDS = 1.0
_MOST_SECONDS = 59.0


class Earlier(NamedTuple):
    """A resumed run inherits this from its checkpoint. The checker has verified tour and bounds.

    Attributes:
        leaf_bounds: The bound that each leaf proves, if the certificate is a tree.
        parts: The number of runs that have worked on the search.
        saving_seconds: The time that those runs have spent on saving.
    """

    path: FilePath
    log: Mapping[str, Any]
    verdict: Check
    leaf_bounds: list[Fraction]
    tour: LoadedTour | None
    elapsed: Elapsed
    parts: int
    saving_seconds: float
    peak_megabytes: int


class Checkpoint:
    """A checkpoint stays locked throughout the `opened` block. Any thread may save it."""

    def __init__(self, path: FilePath, earlier: Earlier | None) -> None:
        self._path = path
        self.earlier = earlier
        self._saving = Lock()
        self._clock = Clock()
        self._due = _LEAST_SECONDS
        self._is_failing = False
        self._saving_seconds = earlier.saving_seconds if earlier else 0.0

    def save_if_due(self, snapshot: Callable[[], Result]) -> None:
        """Save if due. A failure stops nothing, and only the first in a row gets a notice."""
        with self._saving:
            began = self._clock.wall_seconds
            if began < self._due:
                return
            failure = self._save(snapshot)
            cost = self._clock.wall_seconds - began
            self._saving_seconds += cost
            wait = max(_LEAST_SECONDS, _SHARE_OF_SEARCH * began, _TIMES_THE_COST * cost)
            self._due = began + max(min(wait, _MOST_SECONDS), 2 * cost)
        if failure and not self._is_failing:
            announce([failure])
        self._is_failing = failure is not None

    def save_last(self, snapshot: Callable[[], Result], result: Result) -> Result:
        """Save, and return `result` with the totals of all runs and a notice if saving failed."""
        with self._saving:
            self._due = math.inf
            failure = self._save(snapshot)
        notices = [*result.notices, failure] if failure else result.notices
        return self._of_all_parts(replace(result, details={**result.details, "notices": notices}))

    def _save(self, snapshot: Callable[[], Result]) -> str | None:
        """Write a snapshot to the file. Return a notice if that fails, and otherwise None."""
        try:
            write_atomically(self._path, self._of_all_parts(snapshot()).to_json(), durably=True)
        except InputError as error:
            return f"{error}; the checkpoint stays as it was"
        except MemoryError:
            return notice("there is not the memory to write it, so it stays as it was", self._path)
        return None

    def _of_all_parts(self, result: Result) -> Result:
        """Add the count of runs, saving time and peak memory. Other fields are totals already."""
        details = {**result.details, "parts": 1, "saving_seconds": self._saving_seconds}
        if self.earlier:
            provenance = details["provenance"]
            peak = max(provenance["peak_megabytes"] or 0, self.earlier.peak_megabytes) or None
            details["provenance"] = {**provenance, "peak_megabytes": peak}
            details["parts"] += self.earlier.parts
        return replace(result, details=details)


@contextmanager
def opened(path: FilePath | None, instance: Instance, method: str) -> Iterator[Checkpoint | None]:
    """Lock the checkpoint, and verify it if it exists. One that is refused is left as it is."""
    if path is None:
        yield None
        return
    require_writable(path)
    file = Path(os.path.realpath(path))
    if is_stream(path):
        raise InputError("a checkpoint must be an ordinary file", path)
    file.parent.mkdir(parents=True, exist_ok=True)
    lock = take_lock(file.with_name(f".{file.name}.lock"), "checkpoint", path)
    try:
        for draft in drafts_of(file):  # of a run that was killed while it saved
            with suppress(OSError):
                draft.unlink()
        yield Checkpoint(path, _verified(path, instance, method) if file.exists() else None)
    finally:
        lock.release()


def _verified(path: FilePath, instance: Instance, method: str) -> Earlier:
    log = read_log(path)
    if log.get("kind") != "solve":
        cause = "is not a result of `solve`, so it is no checkpoint; to use its tour, see --start"
        raise InputError(cause, path)
    with reading(path):
        if log["instance"]["digest"] != instance.digest:
            name = shown(log["instance"]["name"])
            cause = f"is the checkpoint of another instance ({name}), or of other loads or stacks"
            raise InputError(cause, path)
        if log["parameters"]["method"] != method:
            cause = f"is the checkpoint of the method {shown(log['parameters']['method'])}"
            raise InputError(f"{cause}, and this search has {method!r}", path)
        verdict, leaf_bounds = check_with_leaves(instance, log)
        if verdict.fault:
            raise Rejected(verdict.fault)
        return Earlier(
            path=path,
            log=log,
            verdict=verdict,
            leaf_bounds=leaf_bounds,
            tour=None if log["tour"] is None else loaded_tour(instance, log),
            elapsed=Elapsed(amount(log["cpu_seconds"]), amount(log["wall_seconds"])),
            parts=int(amount(log.get("parts", 1))),
            saving_seconds=amount(log.get("saving_seconds", 0)),
            peak_megabytes=int(amount(log["provenance"].get("peak_megabytes") or 0)),
        )


@contextmanager
def reading(path: FilePath) -> Iterator[None]:
    """Report an error in the block as a damaged checkpoint, as the checker skips some fields."""
    refusal = "is a damaged checkpoint, and is left as it is"
    try:
        yield
    except InputError:
        raise
    except Rejected as fault:
        raise InputError(f"{refusal}: {fault}", path) from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{refusal} ({type(error).__name__}: {error!s:.200})", path) from None
