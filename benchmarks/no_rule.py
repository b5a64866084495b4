"""How far `tour` is above the best known tours with no loading rule, for docs/stacks.md.

    python benchmarks/no_rule.py [--names KROA199A ...] [--seeds 0 1 2] [--scale 1]

Two runs are made at a time, each on one thread, for 30 s, or 20 s at 500 requests.
"""

import csv
import warnings
from statistics import fmean

from common import print_table
from common.instances import make_parser
from common.measuring import checked_tour_length, two_processes
from common.public_files import public_file

from tsppdl import Notice, read_instance


def excess(row, seed, scale):
    (path,) = public_file("no_rule/best_known.csv").parent.glob(f"{row['instance']}.*")
    with warnings.catch_warnings(action="ignore", category=Notice):
        instance = read_instance(path, stacks="any")
    seconds = scale * (30 if instance.n < 500 else 20)
    length = checked_tour_length(instance, seed=seed, time_limit=seconds)
    return 100 * (length / float(row["best_known"]) - 1)


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--names", nargs="+")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--scale", type=float, default=1.0)
    options = parser.parse_args()
    rows = csv.DictReader(public_file("no_rule/best_known.csv").read_text().splitlines())
    rows = [row for row in rows if not options.names or row["instance"] in options.names]
    table = []
    with two_processes() as pool:
        runs = [[pool.submit(excess, row, s, options.scale) for s in options.seeds] for row in rows]
        for row, futures in zip(rows, runs, strict=True):
            percents = [future.result() for future in futures]
            table.append([row["instance"], row["requests"], fmean(percents), max(percents)])
    print_table(["instance", "requests", "mean excess, %", "worst, %"], table)


if __name__ == "__main__":
    main()
