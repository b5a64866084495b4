"""Measure `solve`: bounds, nodes, time and peak memory, each instance in a process of its own.

    python benchmarks/exact_solve.py DATA [--vertices 51 75 101] [--seconds 600]
    python benchmarks/exact_solve.py DATA --experiment

`--without` switches cut families off, and `--engine highs` swaps the tree search for the one in
exact_highs_tree.py. An optimum that contradicts DATA/reference.csv is an error.
"""

import csv
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import exact_highs_tree
from exact_instances import chosen_instances, make_parser

from tsppdl.exact import methods, proof
from tsppdl.exact.solve import solve
from tsppdl.settings import METHODS


def measure(instance, options):
    method, without = methods.BY_NAME[options.method], options.without
    methods.BY_NAME[options.method] = replace(
        method,
        root_families=tuple(family for family in method.root_families if family not in without),
        tree_families=tuple(family for family in method.tree_families if family not in without),
        metric_cuts=method.metric_cuts and "metric" not in without,
    )
    if options.engine == "highs":
        proof.search_tree = exact_highs_tree.search_tree
    result = solve(instance, method=options.method, time_limit=options.seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (2**20 if sys.platform == "darwin" else 2**10)


def check_against(reference, result):
    best = float(reference["best_tour"])
    if result.lower_bound > best or (
        reference["proven_optimal"] == "yes" and result.upper_bound < best
    ):
        raise AssertionError(f"the result contradicts the reference: {reference}")


def main() -> None:
    parser = make_parser(__doc__, [51])
    parser.add_argument("--method", choices=METHODS, default=METHODS[0])
    parser.add_argument("--without", nargs="+", default=[], metavar="FAMILY")
    parser.add_argument("--engine", choices=("scip", "highs"), default="scip")
    options = parser.parse_args()
    with (options.data / "reference.csv").open() as file:
        references = {(row["source"], int(row["vertices"])): row for row in csv.DictReader(file)}

    print("| instance | vertices | root bound | bound | tour | gap | nodes | CPU / wall s | MB |")
    print("| --- |", "---: | " * 8)
    results = []
    for source, instance in chosen_instances(options):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            result, megabytes = process.submit(measure, instance, options).result()
        vertices, root = 2 * instance.n + 1, result.details["root_bound"]
        if not options.experiment and (source, vertices) in references:
            check_against(references[source, vertices], result)
        results.append(result)
        gap = 1 - result.lower_bound / result.upper_bound
        print(
            f"| {source} | {vertices} | {'' if root is None else round(root)} "
            f"| {result.lower_bound:.0f} | {result.upper_bound:.0f} "
            f"| {'proven' if result.status == 'optimal' else f'{gap:.2%}'} "
            f"| {result.details['nodes']} "
            f"| {result.cpu_seconds:.2f} / {result.wall_seconds:.2f} | {megabytes:.0f} |",
            flush=True,
        )
    seconds = [result.wall_seconds for result in results]
    print(
        f"\n{sum(result.status == 'optimal' for result in results)} of {len(results)} proven, "
        f"{sum(result.details['nodes'] == 0 for result in results)} with no tree; "
        f"{sum(seconds):.2f} s in all, {max(seconds):.2f} s at most"
    )


if __name__ == "__main__":
    main()
