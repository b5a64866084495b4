"""The table of docs/capacity.md on six textbook vehicle routing instances, beside PyVRP.

    python benchmarks/cvrp.py [--only tours bounds] [--names X-n101-k25] [--scale 0.1]

With every pickup at the depot, one van that reloads there drives the routes of the whole fleet. It
needs PyVRP. A bound above the published optimum is an error.
"""

import warnings

import pyvrp
from common import print_table, require
from common.instances import make_parser
from common.measuring import checked_search, checked_tour_length, two_processes
from common.public_files import cvrp_name, public_file
from pyvrp.stop import MaxRuntime

from tsppdl import Notice, read_instance

# As CVRPLIB publishes them. All but the first are for a fixed number of trips, which ours is not.
OPTIMA = {
    "X-n101-k25": 27591,
    "M-n101-k10": 820,
    "F-n72-k4": 237,
    "B-n31-k5": 672,
    "A-n32-k5": 784,
    "P-n16-k8": 450,
}
TOUR_SECONDS = 10
SOLVE_SECONDS = 300


def cvrp_instance(name):
    with warnings.catch_warnings(action="ignore", category=Notice):
        return read_instance(public_file(cvrp_name(name)))


def excess(length, name):
    return f"{length:.0f} ({length / OPTIMA[name] - 1:+.2%})"


def tour_row(name, scale):
    seconds = scale * TOUR_SECONDS
    ours = checked_tour_length(cvrp_instance(name), time_limit=seconds)
    problem = pyvrp.read(public_file(cvrp_name(name)), round_func="round")
    theirs = pyvrp.solve(problem, MaxRuntime(seconds), seed=0).cost()
    return name, OPTIMA[name], excess(ours, name), excess(theirs, name)


def bound_row(name, scale):
    search = checked_search(cvrp_instance(name), time_limit=scale * SOLVE_SECONDS)
    require(search.certified_bound <= OPTIMA[name], f"{name}: the bound is above the optimum")
    bound = "optimal" if search.certified_optimal else excess(search.certified_bound, name)
    return name, excess(search.tour_length, name), bound, search.seconds, search.check_seconds


def main():
    tables = {
        "tours": (tour_row, ("instance", "optimum", "tour", "PyVRP")),
        "bounds": (bound_row, ("instance", "solve", "certified bound", "s", "checking, s")),
    }
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=tables, default=list(tables))
    parser.add_argument("--names", nargs="+", choices=OPTIMA, default=list(OPTIMA))
    parser.add_argument("--scale", type=float, default=1, help="of the seconds")
    options = parser.parse_args()
    with two_processes() as pool:
        for table in options.only:
            row, header = tables[table]
            scales = [options.scale] * len(options.names)
            print_table(header, list(pool.map(row, options.names, scales)), ".1f")


if __name__ == "__main__":
    main()
