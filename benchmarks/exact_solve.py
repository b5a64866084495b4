"""Measure `solve` and `check` beside the release, whose search is SCIP's and has no certificate.

    python benchmarks/exact_solve.py DATA --release CLONE [--only experiment carrabs kinds methods]

An optimum that contradicts DATA/reference.csv or the release's is an error.
"""

import warnings

import numpy as np
from common import (
    REQUESTS,
    best_known_tours,
    carrabs_instances,
    experiment_instances,
    make_carrabs_parser,
    print_table,
)
from side_by_side import add_release_option, measure_beside_release, measure_in_halves, total

from tsppdl import Notice, instance_from_matrix

KINDS = ("one warehouse", "shared sites", "tight towns", "a line", "a grid", "one-way costs")
PEAKS = "seconds", "kilobytes", "peak_mb"
HEADER = "work", "certified", "s", "most s", "release, s", "ratio", "check, s", "most kB", "peak MB"


def of_kind(kind, n, seed):
    rng = np.random.default_rng([seed, n])
    points = rng.uniform(0, 1000, (2 * n + 1, 2))
    if kind == "one warehouse":
        points[1 : n + 1] = points[0]
    elif kind == "shared sites":
        points = points[rng.integers(6, size=2 * n + 1)]
    elif kind == "tight towns":
        points = points[rng.integers(5, size=2 * n + 1)] + rng.normal(0, 8, points.shape)
    elif kind == "a line":
        points[:, 1] = 0
    elif kind == "a grid":
        points = rng.integers(6, size=points.shape) * 100.0
    cost = np.linalg.norm(points[:, None] - points, 1 if kind == "a grid" else 2, axis=2)
    if kind == "one-way costs":
        cost *= rng.uniform(1, 1.6, cost.shape)
    return instance_from_matrix(np.rint(cost), [(a, n + a) for a in range(1, n + 1)], name=kind)


def summary(name, ours, theirs=None):
    for new, old in zip(ours, theirs or ours, strict=True):
        assert max(new["bound"], old["bound"]) <= min(new["tour"], old["tour"]), (new, old)
    seconds, most = total(ours), {key: max(row[key] for row in ours) for key in PEAKS}
    beside = (total(theirs), seconds / total(theirs)) if theirs else (None, None)
    certified = f"{total(ours, 'certified')} of {len(ours)}"
    checks = total(ours, "check_seconds"), most["kilobytes"], most["peak_mb"]
    return name, certified, seconds, most["seconds"], *beside, *checks


def experiment(options):
    instances = experiment_instances(options)
    yield summary("the experiment", *measure_beside_release("solve", instances, options.release))


def carrabs(options):
    known = best_known_tours(options.data)
    chosen = list(carrabs_instances(options))
    for size in options.vertices:
        keys, instances = zip(*(((s, v), each) for s, v, each in chosen if v == size), strict=True)
        ours, theirs = measure_beside_release("solve", instances, options.release)
        for key, row in zip(keys, ours, strict=True):
            assert row["tour"] <= known[key], (key, row)
        yield summary(f"Carrabs, {size} vertices", ours, theirs)


def kinds(options):
    instances = [of_kind(kind, 30, seed) for kind in KINDS for seed in (1, 2, 3)]
    rows = measure_in_halves("solve", instances, time_limit=120)
    for k, kind in enumerate(KINDS):
        yield summary(f"{kind}, 30 requests", rows[3 * k : 3 * k + 3])


def methods(options):
    """On the smallest instances, so that both searches end."""
    instances = [each for each in experiment_instances(options) if each.n == REQUESTS[0]]
    for method in ("arc", "lazy-lifo"):
        sides = measure_beside_release("solve", instances, options.release, method=method)
        yield summary(f"{method}, {REQUESTS[0]} requests", *sides)


def main():
    measures = {each.__name__: each for each in (experiment, carrabs, kinds, methods)}
    parser = make_carrabs_parser(__doc__, [25, 51, 75, 101])
    add_release_option(parser, required=True)
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.set_defaults(seeds=[0], requests=REQUESTS)
    options = parser.parse_args()
    warnings.simplefilter("ignore", Notice)
    print_table(HEADER, [row for name in options.only for row in measures[name](options)])


if __name__ == "__main__":
    main()
