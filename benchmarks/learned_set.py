"""The random instances on which the learned solvers N2S and NCS report their mean LIFO tours.

    python benchmarks/learned_set.py --vertices 21 51
    python benchmarks/learned_set.py --vertices 101 --minutes 60 --tour-seconds 0.5

The instances are solved in order, two at a time, and each certificate is checked. With --minutes,
the means are over the first ones up to the first that is not proven by then, so no hard one is left
out. --tour-seconds also runs the heuristic on those, afterwards.
"""

import argparse
import os
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from itertools import takewhile
from statistics import fmean

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from common import print_table

from tsppdl import check, instance_from_matrix, solve, tour

COUNT, SEED = 2000, 6666
NCS_MEANS = {21: 5.539, 51: 10.134, 101: 16.771}  # as published by Kong et al., over all 2,000


@cache
def points_of(n):
    draws = np.random.RandomState(SEED)
    depots, stops = draws.uniform(size=(COUNT, 2)), draws.uniform(size=(COUNT, 2 * n, 2))
    return np.concatenate([depots[:, None], stops], axis=1)


def instance_of(n, number):
    points = points_of(n)[number]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return instance_from_matrix(distances, [(i, i + n) for i in range(1, n + 1)])


def certified_optimum(n, deadline, number):
    """With its seconds; None if the time is up."""
    if (left := deadline - time.time()) <= 0:
        return None
    result = solve(instance := instance_of(n, number), time_limit=left)
    if result.status == "time_limit":
        return None
    verdict = check(instance, result)
    assert verdict.optimal, (number, verdict)
    return verdict.tour_length, result.wall_seconds


def heuristic_length(n, seconds, number):
    return tour(instance_of(n, number), time_limit=seconds).upper_bound


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--vertices", type=int, nargs="+", choices=NCS_MEANS, default=[21, 51])
    parser.add_argument("--count", type=int, default=COUNT, help="only the first so many")
    parser.add_argument("--minutes", type=float, default=np.inf, help="for each size")
    parser.add_argument("--tour-seconds", type=float)
    options, table = parser.parse_args(), []
    with ProcessPoolExecutor(2) as pool:
        for vertices in options.vertices:
            n, numbers = vertices // 2, range(min(options.count, COUNT))
            prove = partial(certified_optimum, n, time.time() + 60 * options.minutes)
            if not (proven := list(takewhile(bool, list(pool.map(prove, numbers))))):
                parser.error("the first instance was not proven in time")
            optima, seconds = zip(*proven, strict=True)
            row = [
                vertices,
                len(optima),
                fmean(optima),
                NCS_MEANS[vertices],
                fmean(seconds),
                max(seconds),
            ]
            if options.tour_seconds:
                search = partial(heuristic_length, n, options.tour_seconds)
                lengths = np.array(list(pool.map(search, numbers[: len(optima)])))
                row += [lengths.mean(), 100 * (lengths / optima - 1).mean()]
            table.append(row)
    header = ["vertices", "certified", "mean optimum", "NCS", "mean s", "most s"]
    print_table(header + ["mean tour", "above, %"] * bool(options.tour_seconds), table, ".4f")


if __name__ == "__main__":
    main()
