"""The figures of docs/capacity.md: `solve` and `tour` on the Carrabs instances with a capacity.

    python benchmarks/capacity.py [--only proofs tours ideas]

`proofs` certifies the optima, `tours` compares the heuristic with them, and `ideas` switches off
the cuts that use the capacity. A result that contradicts a reference value is an error.
"""

from dataclasses import replace
from functools import cache, partial
from statistics import fmean
from typing import NamedTuple

from common import print_table, require
from common.instances import add_carrabs_options, carrabs_instance, make_parser, with_loads
from common.measuring import checked_search, checked_tour_length, two_processes
from common.reference_values import capacity_references

from tsppdl.solver.branch_and_price.parameters import WITH_CAPACITY
from tsppdl.solver.branch_and_price.solve import solve_with


class Family(NamedTuple):
    """The instances of one size with one kind of loads."""

    vertices: int
    loads: str


TIME_LIMITS = {
    Family(25, "unit"): 10,
    Family(25, "mixed"): 10,
    Family(25, "kilograms"): 60,
    Family(51, "unit"): 120,
    Family(51, "mixed"): 300,
}


def require_agreement(reference, tour_length, bound=None):
    """No bound lies above the reference's tour, and no tour lies below a proven optimum."""
    name = "{source}, {vertices} vertices, {loads} loads".format_map(reference)
    known = int(reference["best_tour"])
    if bound is not None:
        require(bound <= known, f"{name}: the bound {bound} is above a tour of {known}")
    if reference["proven_by"]:
        require(tour_length >= known, f"{name}: the tour {tour_length} is below the optimum")


def instances_of(family, sources):
    return [with_loads(carrabs_instance(each, family.vertices), family.loads) for each in sources]


def searches_of(family, sources, pool, **arguments):
    """Searches by source, each held to its reference."""
    found = pool.map(partial(checked_search, **arguments), instances_of(family, sources))
    searches = dict(zip(sources, found, strict=True))
    for source, search in searches.items():
        reference = capacity_references()[source, *family]
        require_agreement(reference, search.tour_length, search.certified_bound)
    return searches


@cache
def proofs_of(family, sources, pool):
    return searches_of(family, sources, pool, time_limit=TIME_LIMITS[family])


def chosen_families(options):
    return [family for family in TIME_LIMITS if family.vertices in options.vertices]


def proofs(options, pool):
    rows = []
    for family in chosen_families(options):
        searches = proofs_of(family, tuple(options.sources), pool)
        certified = sum(search.certified_optimal for search in searches.values())
        seconds = {source: search.seconds for source, search in searches.items()}
        slowest = max(seconds, key=seconds.get)
        next_seconds = max((seconds[each] for each in seconds if each != slowest), default=None)
        rows.append((*family, certified, seconds[slowest], slowest, next_seconds))
    header = "vertices", "loads", "certified optimal", "slowest, s", "slowest", "the next, s"
    print_table(header, rows, ".1f")


def tours(options, pool):
    heuristic = partial(checked_tour_length, time_limit=options.tour_seconds)
    matches = []
    for family in chosen_families(options):
        if family.loads == "kilograms":
            continue
        searches = proofs_of(family, tuple(options.sources), pool)
        lengths = pool.map(heuristic, instances_of(family, options.sources))
        for (source, search), length in zip(searches.items(), lengths, strict=True):
            require_agreement(capacity_references()[source, *family], length)
            require(length >= search.certified_bound, f"{source}: a tour is below the bound")
            matches.append(search.certified_optimal and length == search.tour_length)
    print(f"`tour` finds the certified optimum on {sum(matches)} of {len(matches)}\n")


def gap(bound, search):
    return 100 * (1 - bound / search.tour_length)


def root_gap(search):
    """A search that ended within its root has only its final bound."""
    if search.root_bound is None:
        return gap(search.certified_bound, search)
    return gap(search.root_bound, search)


def ideas(options, pool):
    family = Family(max(options.vertices), "mixed")
    rows = []
    for switched_off in ((), ("load", "packing")):
        cuts = replace(WITH_CAPACITY.cuts, switched_off=switched_off)
        solver = partial(solve_with, parameters=replace(WITH_CAPACITY, cuts=cuts))
        searches = searches_of(
            family, options.sources, pool, solver=solver, time_limit=options.idea_seconds
        ).values()
        rows.append(
            (
                "no" if switched_off else "yes",
                sum(search.certified_optimal for search in searches),
                fmean(root_gap(search) for search in searches),
                fmean(gap(search.certified_bound, search) for search in searches),
            )
        )
    gaps = "mean gap at the root, %", "at the end, %"
    print_table(("load and packing cuts", "certified", *gaps), rows)


def main():
    measures = {"proofs": proofs, "tours": tours, "ideas": ideas}
    parser = make_parser(__doc__)
    add_carrabs_options(parser, vertices=[25, 51], allowed_vertices=[25, 51])
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.add_argument("--tour-seconds", type=float, default=5, help="for each run of `tours`")
    parser.add_argument("--idea-seconds", type=float, default=20, help="for each run of `ideas`")
    options = parser.parse_args()
    with two_processes() as pool:
        for name in options.only:
            measures[name](options, pool)


if __name__ == "__main__":
    main()
