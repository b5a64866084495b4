"""This module runs a job of the benchmark, which resumes from its checkpoint if it was killed."""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path

from tsppdl.base.source_digest import source_digest
from tsppdl.checking.log_fields import amount
from tsppdl.experiment.job_script import save_unless_cut_short
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import read_log
from tsppdl.solver.core.checkpoint import reading
from tsppdl.solver.dispatch import solve

_LEAST_SECONDS = 1e-3


def solve_in_parts(
    instance: Instance, time_limit: float, threads: int, folder: Path, output: str
) -> None:
    """Solve and save the log, then delete `folder`. Resumed runs share the one time limit."""
    # Only an identical job may resume, or the table's time would mix different searches.
    job = (instance.digest, time_limit, threads, source_digest(Path(__file__).resolve()))
    checkpoint = folder / f"{hashlib.sha256(repr(job).encode()).hexdigest()[:16]}.json"
    seconds_used = 0.0
    if checkpoint.exists():
        with reading(checkpoint):
            seconds_used = amount(read_log(checkpoint)["wall_seconds"])
    seconds_left = max(_LEAST_SECONDS, time_limit - seconds_used)
    result = solve(instance, time_limit=seconds_left, threads=threads, checkpoint=checkpoint)
    parameters = {**result.details["parameters"], "time_limit": time_limit}
    result = replace(result, details={**result.details, "parameters": parameters})
    save_unless_cut_short(result, output)
    shutil.rmtree(folder, ignore_errors=True)
