"""The figures of docs/times.md: `solve`, `check` and `tour` on days with time windows.

    python benchmarks/days.py [--only generated deep sparse li_lim potvin_bengio tours]

Two days are run at a time, each on one thread. A result that the checker rejects is an error.
`--first N` takes N days of each set, and `--scale` multiplies every time limit.
"""

import warnings
from functools import partial
from itertools import islice
from statistics import fmean, median
from typing import NamedTuple

from common import print_table, require
from common.days import generated_day, li_lim_days, potvin_bengio_days
from common.instances import make_parser
from common.measuring import checked_search, checked_tour_length, two_processes
from common.public_files import public_file

from tsppdl import Notice, check, solve

SEEDS = range(100, 105)  # the parameters were chosen on others


class Kind(NamedTuple):
    requests: int
    width: int
    share: float
    stacks: int | str
    seconds: float

    def days(self, count, **options):
        shape = {"width": self.width, "share": self.share, "stacks": self.stacks}
        return [generated_day(self.requests, seed, **shape, **options) for seed in SEEDS[:count]]


def both_rules(requests, width, share, seconds):
    return [Kind(requests, width, share, stacks, seconds) for stacks in (1, "any")]


WINDOWED = [
    *both_rules(25, 120, 1, 2),
    *both_rules(100, 120, 1, 10),
    *both_rules(25, 180, 1, 10),
    *both_rules(25, 120, 0.75, 10),
    *both_rules(15, 120, 0.5, 10),
]
TWO_STACKS = Kind(25, 120, 1, 2, 30)
SPARSE = [*both_rules(25, 120, 0.5, 60), *both_rules(25, 120, 0.25, 60)]
KIND = ["requests", "width", "share", "stacks", "limit"]
SEARCH = ["days", "certified", "median s", "most s", "mean gap", "most gap", "slow checks"]


def searches(pool, days, seconds):
    return list(pool.map(partial(checked_search, time_limit=seconds), days))


def summary(runs):
    """A check is slow if it takes over 5 s and over ten times the search."""
    require(all(run.tour_length is not None for run in runs), "a day has no route")
    seconds = [run.seconds for run in runs]
    gaps = [max(0, 100 * (1 - run.certified_bound / run.tour_length)) for run in runs]
    slow = sum(run.check_seconds > max(5, 10 * run.seconds) for run in runs)
    certified = sum(run.certified_optimal for run in runs)
    return [len(runs), certified, median(seconds), max(seconds), fmean(gaps), max(gaps), slow]


def proofs(pool, options, kinds, count=None, **shape):
    rows = []
    for kind in kinds:
        days = kind.days(min(options.first, count or len(SEEDS)), **shape)
        rows.append([*kind, *summary(searches(pool, days, options.scale * kind.seconds))])
    print_table([*KIND, *SEARCH], rows)


def sparse(pool, options):
    proofs(pool, options, SPARSE, count=2)
    days = [day for kind in SPARSE for day in kind.days(options.first)]
    found = list(pool.map(partial(checked_tour_length, time_limit=2 * options.scale), days))
    print(f"`tour` has a route for {sum(map(bool, found))} of {len(days)} such days.\n")


def li_lim(pool, options):
    folder = public_file("windows/li_lim/lc101.txt").parent
    days, published = zip(*islice(li_lim_days(folder), options.first), strict=True)
    runs = searches(pool, days, 10 * options.scale)
    savings = [length - run.tour_length for run, length in zip(runs, published, strict=True)]
    changes = [sum(saving < -1e-6 for saving in savings), sum(saving > 1e-6 for saving in savings)]
    print_table(["Li and Lim", *SEARCH, "longer", "shorter"], [["", *summary(runs), *changes]])


def potvin_bengio(pool, options):
    folder = public_file("windows/tsptw/best_known.txt").parent
    days, best = zip(*islice(potvin_bengio_days(folder), options.first), strict=True)
    runs = searches(pool, days, 60 * options.scale)
    tours = pool.map(partial(checked_tour_length, time_limit=10 * options.scale), days)
    for day, run, value in zip(days, runs, best, strict=True):
        require(
            run.certified_bound <= value + 0.005, f"{day.name}: the bound is above a known tour"
        )
    hits = sum(
        bool(ours) and ours <= value + 0.005 for ours, value in zip(tours, best, strict=True)
    )
    print_table(["Potvin and Bengio", *SEARCH, "`tour` at best"], [["", *summary(runs), hits]])


def both_tours(day, seconds):
    """Return the optimum, and the lengths of our tour and of OR-Tools', or None for no route."""
    from tour_ortools import routing_tour

    optimum = solve(day, time_limit=60)
    nodes = routing_tour(day, seconds)
    theirs = nodes and check(day, nodes).tour_length
    return optimum.lower_bound, checked_tour_length(day, time_limit=seconds), theirs


def tours(pool, options):
    rows = []
    for kind in WINDOWED:
        seconds = 10 if kind.requests > 25 else 2
        runs = pool.map(
            partial(both_tours, seconds=seconds * options.scale), kind.days(options.first)
        )
        optima, *lengths = zip(*runs, strict=True)
        rows.append([*kind._replace(seconds=seconds), len(optima)])
        for own in lengths:
            excess = [100 * (a / b - 1) for a, b in zip(own, optima, strict=True) if a]
            rows[-1] += [len(excess), max(excess, default=None)]
    print_table([*KIND, "days", "routes", "most excess", "OR-Tools' routes", "most excess"], rows)


PARTS = {
    "generated": partial(proofs, kinds=[*WINDOWED, TWO_STACKS]),
    "deep": partial(proofs, kinds=[*WINDOWED, TWO_STACKS], count=2, is_deep=True),
    "sparse": sparse,
    "li_lim": li_lim,
    "potvin_bengio": potvin_bengio,
    "tours": tours,
}


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--first", type=int, default=1000)
    parser.add_argument("--scale", type=float, default=1.0)
    options = parser.parse_args()
    warnings.simplefilter("ignore", Notice)
    with two_processes() as pool:
        for part in options.only:
            print(f"{part}:\n")
            PARTS[part](pool, options)


if __name__ == "__main__":
    main()
