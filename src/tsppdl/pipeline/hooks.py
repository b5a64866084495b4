"""What happens before a run's first job and after its last."""

import fcntl
import json
import os
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.cutting_plane.solvers.loading import open_solver
from tsppdl.exits import ERROR_PREFIX, plain_errors
from tsppdl.pipeline.fetch import stand_in_notice
from tsppdl.pipeline.jobs import DOWNLOAD_OUTCOME, Jobs
from tsppdl.pipeline.plan import EXPERIMENT, STUDY

_LOCK = Path(".snakemake/tsppdl.lock")
_MESSAGES_SHOWN = 10


def start_run(workflow: Any, jobs: Jobs) -> None:
    if not workflow.local_exec:
        return
    # The tables warn if more jobs ran at once than there are cores.
    at_once = min(workflow.cores, workflow.global_resources["core_slots"].value)
    os.environ["TSPPDL_JOBS"] = str(at_once)
    # One message about the licence, in place of the same failure in every job.
    waiting = {job.name for job in workflow.dag.needrun_jobs()}
    if "cutting_plane" in waiting or {"download", "manifest"} <= waiting:
        with plain_errors(), open_solver(jobs.settings["solver"]):
            pass


@cache
def hold_folder() -> None:
    """The system drops this lock when the process ends, so a killed run leaves none behind."""
    with plain_errors():
        descriptor = os.open(_LOCK, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            cause = "another run is using this folder; wait for it to end, or stop it"
            raise InputError(cause, Path.cwd()) from None
        except OSError as error:
            print(f"This folder cannot be locked ({error.strerror}): start no second run in it.")


def closing_summary(jobs: Jobs) -> str:
    """The summary of each target that this run rebuilt."""
    texts = [
        path.read_text(encoding="utf-8")
        for folder in (EXPERIMENT, STUDY)
        for path in _written(folder, "summary.txt", jobs.started)
    ]
    texts += [f"Wrote {path}" for path in _written(EXPERIMENT, "tables/benchmark.*", jobs.started)]
    for path in _written(".", DOWNLOAD_OUTCOME, jobs.started):
        if (outcome := json.loads(path.read_bytes()))["stand_ins"]:
            texts.append(stand_in_notice(outcome))
    return "\n".join(["", *texts])


def failures(jobs: Jobs) -> str:
    """Each distinct error of this run's jobs, once."""
    logs_by_message = defaultdict(list)
    for path in _written(EXPERIMENT, "**/*.log", jobs.started):
        text = path.read_text(encoding="utf-8", errors="replace")
        if ERROR_PREFIX in text:
            logs_by_message[text[text.index(ERROR_PREFIX) :].strip()].append(path)
        elif "Traceback" in text:
            logs_by_message[text.strip().splitlines()[-1]].append(path)
    return "\n".join(
        f"{message}\n  in {logs[0]}" + (f" and {len(logs) - 1} more" if logs[1:] else "")
        for message, logs in list(logs_by_message.items())[:_MESSAGES_SHOWN]
    )


def _written(folder: str, pattern: str, since: float) -> list[Path]:
    return sorted(path for path in Path(folder).glob(pattern) if path.stat().st_mtime >= since)
