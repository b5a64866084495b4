"""The memory of docs/clusters.md: what each kind of job asks for, beside the most that it uses.

    python benchmarks/job_memory.py [--requests 9 25 125] [--seconds 60]

A job that uses more than it asks for is an error. It needs Linux, where a log has the peak memory.
"""

import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from common import print_table, require
from common.instances import make_parser

from tsppdl import generate_instance, write_instance
from tsppdl.experiment.pipeline.resources import megabytes


def used_megabytes(kind, n, seconds):
    flags = {
        "bound": ["--time-limit", str(seconds), "--solver", "highs"],
        "tour": [],
        "solve": ["--time-limit", str(seconds)],
    }
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # as Snakemake's jobs have it
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.pdtspl")
        write_instance(generate_instance("uniform1", n), file)
        command = [sys.executable, "-m", "tsppdl", kind, file, "--json", *flags[kind]]
        log = json.loads(subprocess.check_output(command, env=environment))
    return log["provenance"]["peak_megabytes"]


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--requests", type=int, nargs="+", default=[9, 25, 125])
    parser.add_argument("--seconds", type=float, default=60, help="for `bound` and `solve`")
    options = parser.parse_args()
    rows = []
    overruns = []
    for n, kind in product(options.requests, ("bound", "tour", "solve")):
        tree_seconds = options.seconds if kind == "solve" else 0
        asked = megabytes(kind, n, tree_seconds)
        used = used_megabytes(kind, n, options.seconds)
        rows.append((kind, n, asked, used))
        if used > asked:
            overruns.append(f"{kind} at {n} requests")
    print_table(("job", "requests", "asked, MB", "used, MB"), rows)
    require(not overruns, f"more memory is used than asked for by {', '.join(overruns)}")


if __name__ == "__main__":
    main()
