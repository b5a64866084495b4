"""The wall time and the console of a first `snakemake --cores 8`, beside the release's.

    python benchmarks/default_run.py DATA --release CLONE [--keep FOLDER]

Each runs alone, in a new project folder, with its kernels already compiled. Tables 1 to 3 are
compared, but for their times and for what depends on the path of the exact search.
"""

import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd
from common import make_parser, print_table
from side_by_side import add_release_option, python_of

WARM_UP = """
from tsppdl import *
instance = generate_instance("clustered1", 12)
bound(instance), check(instance, solve(instance))
"""


def run(clone, folder, mirror):
    python, environment = python_of(clone), os.environ | {"TSPPDL_MIRROR": str(mirror)}
    subprocess.check_output([python, "-c", WARM_UP])
    subprocess.check_output([python, "-m", "tsppdl", "init", folder])
    command, began = [python, "-m", "snakemake", "--cores", "8"], time.perf_counter()
    console = subprocess.check_output(
        command, cwd=folder, env=environment, stderr=subprocess.STDOUT
    )
    seconds = time.perf_counter() - began
    (folder / "console.txt").write_bytes(console)
    return seconds, len(console.splitlines()), len(list(folder.glob("results/runs/*/*.json")))


def compare_tables(new, old):
    for name in ("table1", "table2", "table3"):
        ours, theirs = (pd.read_csv(home / f"results/tables/{name}.csv") for home in (new, old))
        same = [column for column in theirs if not re.search("time|nodes|root", column)]
        pd.testing.assert_frame_equal(ours[same], theirs[same], rtol=1e-9, check_dtype=False)
        print(f"{name}: equal but for {', '.join(sorted({*theirs} - {*same})) or 'nothing'}")


def main():
    parser = make_parser(__doc__)
    add_release_option(parser, required=True)
    parser.add_argument("--keep", type=Path, help="a new folder in which to leave both runs")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        new, old = ((options.keep or Path(scratch)) / name for name in ("now", "release"))
        mirror = options.data.resolve() / "tsplib"
        ours, theirs = run(None, new, mirror), run(options.release, old, mirror)
        header = "", "wall s", "console lines", "cutting-plane runs"
        print_table(header, [("now", *ours), ("release", *theirs)], ".0f")
        print(f"ratio of wall times: {ours[0] / theirs[0]:.2f}")
        compare_tables(new, old)


if __name__ == "__main__":
    main()
