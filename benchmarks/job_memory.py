"""The memory that each kind of job asks for, over the most that it uses.

python benchmarks/job_memory.py [--requests 9 25 125] [--seconds 60]
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from common import print_table, run_python
from side_by_side import in_pairs

from tsppdl import generate_instance, write_instance
from tsppdl.pipeline.resources import megabytes


def peak(kind, file, seconds):
    flags = {"bound": ["--solver", "highs"], "tour": [], "solve": []}[kind]
    limit = ["--time-limit", seconds] * (kind != "tour")
    return run_python("-m", "tsppdl", kind, file, *flags, *limit)[1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, nargs="+", default=[9, 25, 125])
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    jobs = [(kind, n) for n in options.requests for kind in ("solve", "bound", "tour")]
    with tempfile.TemporaryDirectory() as folder:
        for n in options.requests:
            write_instance(generate_instance("uniform1", n), Path(folder, f"{n}.pdtspl"))
        peaks = in_pairs(
            *(partial(peak, kind, Path(folder, f"{n}.pdtspl"), options.seconds) for kind, n in jobs)
        )
    rows = [
        (kind, n, asked := megabytes(kind, n, options.seconds * (kind == "solve")), mb, asked / mb)
        for (kind, n), mb in zip(jobs, peaks, strict=True)
    ]
    print_table(("job", "requests", "asked, MB", "used, MB", "ratio"), rows, ".1f")


if __name__ == "__main__":
    main()
