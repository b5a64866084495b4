"""The table of docs/exact.md: the time that `solve` and `check` take on several kinds of instance.

    python benchmarks/exact_solve.py [--only experiment kinds methods]

It is an error if an instance is not certified optimal, or if the optimum of a small one differs
from the dynamic programme's.
"""

from functools import partial

from common import print_table, require
from common.instances import (
    add_experiment_options,
    experiment_instances,
    instance_of_kind,
    make_parser,
)
from common.measuring import checked_search, two_processes

from tsppdl.solver.core.subset_programme import optimal_tour

KINDS = ("one warehouse", "shared sites", "tight towns", "a line", "a grid", "one-way costs")
KIND_SEEDS = (1, 2, 3)
MOST_REQUESTS_COMPARED = 13  # the dynamic programme is quick up to here
HEADER = "work", "instances", "solving, s", "slowest, s", "checking, s", "largest log, kB"


def table_row(work, instances, pool, **arguments):
    searches = list(pool.map(partial(checked_search, **arguments), instances))
    for instance, search in zip(instances, searches, strict=True):
        require(search.certified_optimal, f"{instance.name} is not certified optimal")
        if instance.n <= MOST_REQUESTS_COMPARED:
            optimum, _ = optimal_tour(instance.cost)
            require(search.tour_length == optimum, f"{instance.name}: the optimum is {optimum}")
    return (
        work,
        len(searches),
        sum(search.seconds for search in searches),
        max(search.seconds for search in searches),
        sum(search.check_seconds for search in searches),
        max(search.log_kilobytes for search in searches),
    )


def experiment(options, pool):
    yield table_row("the experiment", experiment_instances(options), pool)


def kinds(options, pool):
    n = options.kind_requests
    for kind in KINDS:
        instances = [instance_of_kind(kind, n, seed) for seed in KIND_SEEDS]
        yield table_row(f"{n} requests, {kind}", instances, pool, time_limit=120)


def methods(options, pool):
    """On the experiment's smallest instances, so that the weaker methods end."""
    n = min(options.requests)
    instances = [each for each in experiment_instances(options) if each.n == n]
    for method in ("arc", "lazy-lifo"):
        yield table_row(f"{method}, {n} requests", instances, pool, method=method)


def main():
    measures = {"experiment": experiment, "kinds": kinds, "methods": methods}
    parser = make_parser(__doc__)
    add_experiment_options(parser, seeds=[0])
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.add_argument("--kind-requests", type=int, default=30, help="the size for `kinds`")
    options = parser.parse_args()
    with two_processes() as pool:
        rows = [row for name in options.only for row in measures[name](options, pool)]
    print_table(HEADER, rows, ("", "", ".1f", ".1f", ".2f", ".0f"))


if __name__ == "__main__":
    main()
