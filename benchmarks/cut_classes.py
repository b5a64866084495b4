"""The figures of docs/findings.md on how much of the gap the further classes of cuts close.

    python benchmarks/cut_classes.py [--sources ...] [--requests ...] [--seeds ...]

Each bound is verified by the checker, and each gap is measured against a certified optimum. It also
times a class that is written as a plugin against the same class built in.
"""

from statistics import fmean

import numpy as np
from common import print_table, require
from common.instances import add_experiment_options, experiment_instances, make_parser

from tsppdl import bound, check, solve
from tsppdl.plugins import Inequality

PAPER = ["sec", "prec", "lifo"]
FURTHER = ([], ["order"], ["pi"], ["sigma"], ["pi", "sigma"], ["pi", "sigma", "order"])
EVERY_CUT = {"exhaust": ["sec", "prec"], "select": "all", "pool": "with_cuts", "tailing_off": False}


def own_sec(point, instance):
    """The class `sec`, as a user would write it."""
    end = 2 * point.n + 1
    for vertex in range(1, end):
        value, side = point.min_cut(vertex, end)
        if value < 1 - 1e-6:
            inside = np.zeros(end + 1)
            inside[list(side)] = 1
            yield Inequality(np.outer(inside, inside), len(side) - 1)


def gaps_table(instances):
    optima = [solve(instance) for instance in instances]
    require(all(check(*pair).optimal for pair in zip(instances, optima, strict=True)), "no proof")
    gaps = [[] for _ in FURTHER]
    seconds = [0.0 for _ in FURTHER]
    for instance, optimum in zip(instances, optima, strict=True):
        for row, further in enumerate(FURTHER):
            result = bound(instance, EVERY_CUT | {"classes": PAPER + further}, solver="highs")
            verdict = check(instance, result)
            require(verdict.holds, f"{instance.name}: {verdict.fault}")
            gaps[row].append(100 * (1 - verdict.certified_bound / optimum.upper_bound))
            seconds[row] += result.cpu_seconds
    header = "further classes", "mean gap %", "largest gap %", "gaps closed", "time ratio"
    rows = [
        (
            ", ".join(further) or "none",
            fmean(own),
            max(own),
            sum(g < 1e-4 for g in own),
            spent / seconds[0],
        )
        for further, own, spent in zip(FURTHER, gaps, seconds, strict=True)
    ]
    print_table(header, rows, ".2f")


def plugin_ratio(instances):
    """Return the time of s2 with `own_sec` over that of s2. The two take turns."""
    seconds = {"sec": 0.0, own_sec: 0.0}
    for instance in instances:
        for sec in seconds:
            strategy = {"classes": [sec, "prec", "lifo"], "exhaust": [sec, "prec"]}
            seconds[sec] += bound(
                instance, strategy, solver="highs", proof_time_limit=0
            ).cpu_seconds
    return seconds[own_sec] / seconds["sec"]


def main():
    parser = make_parser(__doc__)
    add_experiment_options(parser, seeds=[0])
    instances = experiment_instances(parser.parse_args())
    gaps_table(instances)
    print(f"With `sec` as a plugin, s2 takes {plugin_ratio(instances):.2f} times as long.")


if __name__ == "__main__":
    main()
