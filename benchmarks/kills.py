"""The figures of docs/checkpoints.md: a proof that is killed again and again, beside a quiet one.

    python benchmarks/kills.py [--sources pr1002] [--vertices 251] [--kills 5] [--seed 0]

Each run is a process of `tsppdl solve`. A first proof shows how long the search takes, and SIGKILL
comes at moments drawn evenly from that time. An undisturbed proof runs on the other core meanwhile,
and the last four columns are ratios to it: of nodes, and then of CPU times. It needs Linux's /proc.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from common import print_table, require
from common.instances import add_carrabs_options, carrabs_instance, make_parser
from common.measuring import two_processes

from tsppdl import check, write_instance

POLL_SECONDS = 0.02
LAST_MOMENT = 0.8  # of the undisturbed search, since a resumed one may be over sooner
HEADER = (
    *("instance", "optimum", "undisturbed, CPU s", "kills", "saving, % of the search"),
    "killed: nodes",
    *("the search alone", "with starting and verifying", "and with the work lost"),
)


class Part(NamedTuple):
    """`kept_seconds` are the CPU seconds up to its last save."""

    was_killed: bool
    cpu_seconds: float
    kept_seconds: float


def cpu_seconds_of(process):
    user, system = Path(f"/proc/{process.pid}/stat").read_text().rsplit(")")[1].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def saved_at(checkpoint):
    return checkpoint.stat().st_mtime_ns if checkpoint and checkpoint.exists() else None


def run_part(folder, checkpoint=None, kill_after=None):
    """It is killed so many seconds after its first line of progress."""
    command = [sys.executable, "-m", "tsppdl", "solve", "a.pdtspl", "--json"]
    command += ["--checkpoint", checkpoint] if checkpoint else []
    progress = folder / "progress.txt"
    with (folder / "result.json").open("w") as output, progress.open("w") as errors:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=errors)
    kill_at = None
    last_save = saved_at(checkpoint)
    kept_seconds = 0.0
    while not os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if saved_at(checkpoint) != last_save:
            last_save = saved_at(checkpoint)
            kept_seconds = cpu_seconds_of(process)
        if kill_after is not None and kill_at is None and " s  " in progress.read_text():
            kill_at = time.monotonic() + kill_after
        if kill_at is not None and time.monotonic() >= kill_at:
            process.kill()
        time.sleep(POLL_SECONDS)
    cpu_seconds = cpu_seconds_of(process)
    was_killed = process.wait() < 0
    return Part(was_killed, cpu_seconds, kept_seconds if was_killed else cpu_seconds)


class Proof(NamedTuple):
    log: dict
    parts: list[Part]


def killed_parts(folder, moments):
    checkpoint = folder / "killed.json"
    parts = []
    for moment in [*moments, None]:
        reached = json.loads(checkpoint.read_text())["wall_seconds"] if checkpoint.exists() else 0
        parts.append(run_part(folder, checkpoint, moment and moment - reached))
        if not parts[-1].was_killed:
            break
    return parts


def prove(instance, moments=()):
    """With no moments at which to kill it, it has no checkpoint either."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_instance(instance, folder / "a.pdtspl")
        parts = killed_parts(folder, moments) if moments else [run_part(folder)]
        log = json.loads((folder / "result.json").read_text())
    require(check(instance, log).optimal, f"{instance.name}: no optimum is certified")
    return Proof(log, parts)


def table_row(name, undisturbed, killed):
    optimum = undisturbed.log["upper_bound"]
    require(killed.log["upper_bound"] == optimum, f"{name}: the optima differ")
    [whole] = undisturbed.parts
    return (
        *(name, round(optimum), round(whole.cpu_seconds), len(killed.parts) - 1),
        100 * killed.log["saving_seconds"] / killed.log["wall_seconds"],
        max(1, killed.log["nodes"]) / max(1, undisturbed.log["nodes"]),
        killed.log["cpu_seconds"] / undisturbed.log["cpu_seconds"],
        sum(part.kept_seconds for part in killed.parts) / whole.cpu_seconds,
        sum(part.cpu_seconds for part in killed.parts) / whole.cpu_seconds,
    )


def table_rows(instances, kills, seed, pool):
    first_proofs = list(pool.map(prove, instances))
    for instance, first in zip(instances, first_proofs, strict=True):
        draws = random.Random(f"{seed} {instance.name}")
        latest = LAST_MOMENT * first.log["wall_seconds"]
        moments = sorted(draws.uniform(0, latest) for _ in range(kills))
        undisturbed = pool.submit(prove, instance)
        killed = pool.submit(prove, instance, moments)
        yield table_row(instance.name, undisturbed.result(), killed.result())


def main():
    parser = make_parser(__doc__)
    add_carrabs_options(parser, vertices=[251])
    parser.add_argument("--kills", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0, help="of the moments")
    options = parser.parse_args()
    if options.kills < 1:
        parser.error("--kills must be at least 1")
    with two_processes() as pool:
        for vertices in options.vertices:
            instances = [carrabs_instance(source, vertices) for source in options.sources]
            print_table(HEADER, list(table_rows(instances, options.kills, options.seed, pool)))


if __name__ == "__main__":
    main()
