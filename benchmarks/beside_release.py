"""Whether `solve` and `tour` give the results of another installation, and in how much of its time.

    python benchmarks/beside_release.py PYTHON [--only NAME...] [--seeds N...]

PYTHON is the interpreter of the other installation. Each job runs in both, on one core, and they
take turns to go first. It is an error if an optimum differs, or the tour from a seed.
"""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

from common import print_table, require
from common.instances import KINDS_OF_POINTS, instance_of_kind, make_parser, with_van_loads

SHIFT = 0.1  # seconds added to each time, so that the shortest runs do not decide a mean
SOLVE_SECONDS = 30
# It uses only the public API, which every release has.
WORKER = """
import json, sys, tsppdl
for line in sys.stdin:
    command, problem, arguments = json.loads(line)
    result = getattr(tsppdl, command)(tsppdl.instance_from_matrix(**problem), **arguments)
    print(json.dumps([result.status, result.upper_bound, result.tour, result.cpu_seconds]))
    sys.stdout.flush()
"""


class Work(NamedTuple):
    command: str
    requests: int
    loads: str | None = None
    stacks: int | str = 1


class Outcome(NamedTuple):
    status: str
    length: float
    tour: list[int]
    seconds: float


WORK = {
    "solve": Work("solve", 35),
    "solve-unit": Work("solve", 28, "unit"),
    "solve-kilograms": Work("solve", 17, "kilograms"),
    "solve-stacks": Work("solve", 12, stacks=2),
    "solve-any": Work("solve", 16, stacks="any"),
    "tour": Work("tour", 100),
    "tour-kilograms": Work("tour", 100, "kilograms"),
    "tour-stacks": Work("tour", 100, "kilograms", 3),
    "tour-any": Work("tour", 100, stacks="any"),
}


def job_of(work, kind, seed, scale):
    n = max(3, round(scale * work.requests))
    instance = instance_of_kind(kind, n, seed)
    if work.loads:
        instance = with_van_loads(instance, work.loads, seed)
    problem = {
        "cost": instance.cost[:-1, :-1].tolist(),
        "pairs": [(a, n + a) for a in range(1, n + 1)],
        "loads": instance.loads,
        "capacity": instance.capacity,
        "stacks": work.stacks,
    }
    arguments = {"seed": seed, "iterations": 400 * n}
    if work.command == "solve":
        arguments = {"time_limit": SOLVE_SECONDS}
    return json.dumps([work.command, problem, arguments])


def run_on_core(pythons, core, jobs):
    """Return our outcome and theirs for each job."""
    os.sched_setaffinity(0, {core})  # of this thread, and so of the processes that it starts
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    ours, theirs = (subprocess.Popen([python, "-c", WORKER], **pipes) for python in pythons)
    pairs = []
    with ours, theirs:
        for number, job in enumerate(jobs):
            outcomes = {}
            for worker in (ours, theirs) if number % 2 else (theirs, ours):
                print(job, file=worker.stdin, flush=True)
                outcomes[worker] = Outcome(*json.loads(worker.stdout.readline()))
            pairs.append((outcomes[ours], outcomes[theirs]))
    return pairs


def table_row(name, options):
    work = WORK[name]
    jobs = [
        job_of(work, kind, seed, options.scale)
        for seed in options.seeds
        for kind in KINDS_OF_POINTS
    ]
    cores = sorted(os.sched_getaffinity(0))[:2]
    shares = [jobs[first :: len(cores)] for first in range(len(cores))]
    with ThreadPoolExecutor() as pool:
        by_core = pool.map(partial(run_on_core, (sys.executable, options.python)), cores, shares)
        pairs = [pair for share in by_core for pair in share]
    for ours, theirs in pairs:
        if work.command == "tour":
            require(ours.tour == theirs.tour, f"{name}: a seed gives another tour")
        elif ours.status == theirs.status == "optimal":
            require(ours.length == theirs.length, f"{name}: an optimum differs")
    return (
        name,
        len(pairs),
        sum(ours.status != "time_limit" for ours, _ in pairs),
        sum(theirs.status != "time_limit" for _, theirs in pairs),
        sum(ours.seconds for ours, _ in pairs),
        sum(theirs.seconds for _, theirs in pairs),
        geometric_mean((ours.seconds + SHIFT) / (theirs.seconds + SHIFT) for ours, theirs in pairs),
    )


def main():
    parser = make_parser(__doc__)
    parser.add_argument("python", metavar="PYTHON")
    parser.add_argument("--only", nargs="+", choices=WORK, default=list(WORK))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--scale", type=float, default=1, help="of the numbers of requests")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    header = "work", "jobs", "finished", "by theirs", "CPU s", "theirs", "mean ratio"
    print_table(header, [table_row(name, options) for name in options.only])


if __name__ == "__main__":
    main()
