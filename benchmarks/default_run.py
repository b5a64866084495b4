"""The figures of docs/performance.md on a first `snakemake --cores 8`.

    python benchmarks/default_run.py [--configfile FILE] [--keep FOLDER] [--beside PYTHON]

It runs in a new project folder, with the kernels already compiled and TSPLIB's files at hand.
`--beside` names the Python of another installation. Both then run at once, on one core each, and
exchange their cores now and then, as two cores need not be equally fast.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from common import print_table, require
from common.instances import make_parser
from common.pipeline_runs import require_sources, start_snakemake
from common.public_files import EXPERIMENT_SOURCES

SECONDS_ON_A_CORE = 10


def exchange_cores(runs, cores):
    """Until both runs have ended. The core of one that has ended is kept busy."""
    while any(run.poll() is None for run in runs):
        cores = cores[::-1]
        for run, core in zip(runs, cores, strict=True):
            threads = Path(f"/proc/{run.pid}/task").glob("*") if run.poll() is None else ()
            for thread in threads:
                with suppress(ProcessLookupError):
                    os.sched_setaffinity(int(thread.name), {core})
        until = time.perf_counter() + SECONDS_ON_A_CORE
        while time.perf_counter() < until:
            ended = [core for run, core in zip(runs, cores, strict=True) if run.poll() is not None]
            if ended:
                os.sched_setaffinity(0, ended)
            else:
                time.sleep(0.5)


def prepare(python, project):
    for command in (["compile"], ["init", project]):
        subprocess.check_call([python, "-m", "tsppdl", *command], stdout=sys.stderr)


def figures_of(run, project, started):
    """Wait for a run, and return its cutting-plane runs, wall time and time of solving."""
    require(run.wait() == 0, "Snakemake failed")
    wall_seconds = time.perf_counter() - started
    results = project / "results"
    runs = logs_in(results / "runs")
    solves = runs + logs_in(results / "tours") + logs_in(results / "exact")
    return len(runs), wall_seconds, sum(log["cpu_seconds"] for log in solves)


def logs_in(folder):
    return [json.loads(path.read_bytes()) for path in folder.rglob("*.json")]


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--configfile", type=Path, help="settings to merge into the default ones")
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave the run")
    parser.add_argument("--beside", type=Path, metavar="PYTHON")
    options = parser.parse_args()
    arguments = ["--configfile", options.configfile.resolve()] if options.configfile else []
    require_sources(EXPERIMENT_SOURCES)
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists, so a run in it might not be a first one")
    with tempfile.TemporaryDirectory() as scratch:
        projects = {options.keep or Path(scratch, "ours"): sys.executable}
        cores = [None]
        if options.beside:
            projects[Path(scratch, "other")] = options.beside.absolute()
            cores = sorted(os.sched_getaffinity(0))[:2]
        for project, python in projects.items():
            prepare(python, project)
        started = time.perf_counter()
        runs = [
            start_snakemake(project, arguments, python, core)
            for (project, python), core in zip(projects.items(), cores, strict=True)
        ]
        with ThreadPoolExecutor() as waiting:
            outcomes = waiting.map(figures_of, runs, projects, [started] * len(runs))
            if options.beside:
                exchange_cores(runs, cores)
            rows = list(outcomes)
    print_table(("cutting-plane runs", "wall s", "solving, CPU s"), rows, ".0f")
    if options.beside:
        (_, ours, _), (_, other, _) = rows
        print(f"The first row is ours, and takes {ours / other:.2f} times as long as the other.")


if __name__ == "__main__":
    main()
