"""The order within a call, in docs/routes.md: how many plans load before they unload.

    python benchmarks/calls.py [--plans 20]

Each plan has 12 requests between 7 sites, and two stacks. No request begins and ends at one site,
so every loading that precedes an unloading in its call could have come after it.
"""

import warnings
from itertools import pairwise
from unittest.mock import patch

import numpy as np
from common import print_table, require
from common.instances import make_parser

import tsppdl
from tsppdl.solver.core import exact_search
from tsppdl.solver.heuristics import run

REQUESTS = 12
SITES = 7
HEADER = "command", "plans", "loading first, as searched", "loading first, as reported"


def plan(seed):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (SITES, 2))
    cost = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    pairs = [random.choice(SITES, 2, replace=False).tolist() for _ in range(REQUESTS)]
    loads = random.integers(1, 6, REQUESTS).tolist()
    return tsppdl.instance_from_matrix(cost, pairs, loads=loads, stacks=2, stack_capacity=10)


def loads_first(result):
    return any(
        (one["action"], other["action"]) == ("load", "unload") and one["node"] == other["node"]
        for one, other in pairwise(result.route)
    )


def table_row(search, caller, plans):
    searched = 0
    reported = 0
    for instance in map(plan, range(plans)):
        with patch.object(caller, "unloading_first", lambda instance, tour, stacks: tour):
            before = search(instance)
        after = search(instance)
        require(after.upper_bound == before.upper_bound, "the reordering changed a length")
        require(tsppdl.check(instance, after), "the checker rejects a reordered plan")
        searched += loads_first(before)
        reported += loads_first(after)
    return search.__name__, plans, searched, reported


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--plans", type=int, default=20)
    plans = parser.parse_args().plans
    warnings.simplefilter("ignore", tsppdl.Notice)  # that a plan leaves a site unused
    rows = [table_row(tsppdl.solve, exact_search, plans), table_row(tsppdl.tour, run, plans)]
    print_table(HEADER, rows)


if __name__ == "__main__":
    main()
