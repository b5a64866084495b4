"""These handlers run before a workflow's first job and after its last."""

import json
import os
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from logging import Logger
from pathlib import Path
from typing import Any

from filelock import BaseFileLock

from tsppdl.base.errors import SolverError
from tsppdl.base.exits import ERROR_PREFIX, plain_errors, plain_notices
from tsppdl.base.locks import RUN_LOCK, take_lock
from tsppdl.base.prose import counted
from tsppdl.base.settings import EVALUATION_LICENCE
from tsppdl.experiment.cutting_plane.lp_solvers.loading import open_solver
from tsppdl.experiment.pipeline.fetch import stand_in_notice
from tsppdl.experiment.pipeline.jobs import DOWNLOAD_OUTCOME, Jobs
from tsppdl.experiment.pipeline.plan import COMPARISON, EXACT_METHODS, EXPERIMENT, STUDY, TREES
from tsppdl.experiment.project import copy_scripts_for_conda

_LOCK = Path(".snakemake/tsppdl.lock")
_MESSAGES_SHOWN = 10


_Handler = Callable[[Any], None]
"""A handler is an onstart, onsuccess or onerror. It gets the paths of Snakemake's log."""


def attach(workflow: Any, logger: Logger, jobs: Jobs) -> None:
    """Run each of our handlers ahead of the user's own.

    Snakemake keeps only the last handler of each kind that it reads, and has no public way to add
    to it. So ours join the user's in its private fields, once every Snakefile has been read.
    """

    def onstart(log: Any) -> None:
        lock = hold_folder()
        for text in jobs.notices:
            logger.warning(f"tsppdl: notice: {text}")
        if jobs.uses_conda:
            copy_scripts_for_conda()
        if workflow.local_exec:
            _tell_jobs(workflow, lock)
        if _licence(workflow, jobs) == "evaluation":
            logger.warning(f"tsppdl: licence: {EVALUATION_LICENCE}")

    handlers: dict[str, _Handler] = {
        "onstart": onstart,
        "onsuccess": lambda log: logger.info(closing_summary(jobs)),
        "onerror": lambda log: logger.error(failures(jobs)),
    }
    if not all(hasattr(workflow, name) for name in ("execute", *(f"_{kind}" for kind in handlers))):
        logger.warning(
            "With this version of Snakemake, an onstart of your own replaces tsppdl's. "
            "Call tsppdl_hooks.hold_folder() in it, to keep the lock on this folder."
        )
        for kind, ours in handlers.items():
            getattr(workflow, kind)(ours)
        return

    execute = workflow.execute

    def execute_with_handlers(*arguments: Any, **options: Any) -> Any:
        for kind, ours in handlers.items():
            setattr(workflow, f"_{kind}", partial(_in_turn, ours, getattr(workflow, f"_{kind}")))
        outcome = execute(*arguments, **options)
        if workflow.dryrun:
            logger.info(_dry_run_remarks(workflow, jobs))
        return outcome

    workflow.execute = execute_with_handlers


def _in_turn(first: _Handler, second: _Handler, log: Any) -> None:
    first(log)
    second(log)


def _tell_jobs(workflow: Any, lock: BaseFileLock) -> None:
    # The tables warn if more jobs ran at once than there are cores.
    at_once = min(workflow.cores, workflow.global_resources["core_slots"].value)
    os.environ["TSPPDL_JOBS"] = str(at_once)
    if lock.is_locked:
        os.environ[RUN_LOCK] = str(_LOCK.resolve())


def _awaiting_download(workflow: Any, jobs: Jobs) -> set[str]:
    """Return the folders of the targets whose jobs are not known until the download has run."""
    listed = workflow.dag.jobs if jobs.needs_download else ()
    return {job.wildcards.folder for job in listed if job.name == jobs.rule_name("manifest")}


def _dry_run_remarks(workflow: Any, jobs: Jobs) -> str:
    """Return the notices, and the runs that Snakemake cannot list before the download."""
    lines = [f"tsppdl: notice: {text}" for text in jobs.notices]
    manifests = [jobs.plan.manifest(folder, {}) for folder in _awaiting_download(workflow, jobs)]
    if entries := [entry for manifest in manifests for entry in manifest["instances"]]:
        runs = {path for entry in entries for path in entry["runs"].values()}
        searches = {path for entry in entries for path in entry["exact"].values()}
        instances = {entry["id"] for entry in entries}
        lines.append(
            f"tsppdl: this target has {counted(len(runs), 'run')} of a strategy and "
            f"{counted(len(searches), 'exact solve')} on {counted(len(instances), 'instance')}. "
            "Snakemake lists their jobs once the rule `download` has fetched TSPLIB's files."
        )
    return "\n".join(lines)


def _licence(workflow: Any, jobs: Jobs) -> str | None:
    """Return the solver's licence if a job will need it.

    A missing one gives one message here, in place of the same failure in every job. A cluster's
    submitting machine need not have the licence that its nodes have.
    """
    waiting = {job.name for job in workflow.dag.needrun_jobs()}
    will_cut = _awaiting_download(workflow, jobs) - {EXACT_METHODS, TREES}
    if not (will_cut or jobs.rule_name("cutting_plane") in waiting):
        return None
    if "gurobi" not in jobs.plan.solvers():
        return None
    errors = plain_errors() if workflow.local_exec else suppress(SolverError)
    with errors, open_solver("gurobi") as solver:
        return solver.licence()
    return None


@cache  # which also keeps the lock alive, since garbage collection would release it
def hold_folder() -> BaseFileLock:
    with plain_errors(), plain_notices():
        return take_lock(_LOCK, "folder", Path.cwd())


def closing_summary(jobs: Jobs) -> str:
    """Return the summary of each target that this run rebuilt."""
    folders = [EXPERIMENT, STUDY, EXACT_METHODS, f"{TREES}/compare", f"{EXPERIMENT}/benchmark"]
    if not _written(jobs, EXPERIMENT, "summary.txt"):  # which says all of this and more
        folders = [COMPARISON, f"{EXPERIMENT}/tables", *folders]
    texts = [
        path.read_text(encoding="utf-8")
        for folder in folders
        for path in _written(jobs, folder, "summary.txt")
    ]
    for path in _written(jobs, ".", DOWNLOAD_OUTCOME):
        if (outcome := json.loads(path.read_bytes()))["stand_ins"]:
            texts.append(stand_in_notice(outcome))
    return "\n".join(["", *texts])


def failures(jobs: Jobs) -> str:
    """Return the first few distinct errors of this run's jobs, each with a log that has it."""
    logs_by_message = defaultdict(list)
    for path in _written(jobs, EXPERIMENT, "**/*.log"):
        text = path.read_text(encoding="utf-8", errors="replace")
        if ERROR_PREFIX in text:
            logs_by_message[text[text.index(ERROR_PREFIX) :].strip()].append(path)
        elif "Traceback" in text:
            logs_by_message[text.strip().splitlines()[-1]].append(path)
    return "\n".join(
        f"{message}\n  in {logs[0]}" + (f" and {len(logs) - 1} more" if logs[1:] else "")
        for message, logs in list(logs_by_message.items())[:_MESSAGES_SHOWN]
    )


def _written(jobs: Jobs, folder: str, pattern: str) -> list[Path]:
    """Return the matching files that this run has written."""
    paths = Path(jobs.prefix + folder).glob(pattern)
    return sorted(path for path in paths if path.stat().st_mtime >= jobs.started)
