"""Compare the heuristic with the best known tours of the Carrabs instances.

    python benchmarks/tour_reference.py DATA [--vertices 75 101] [--seconds 5]

DATA holds tsplib/NAME.tsp, carrabs/match_NAME_K.mtc and reference.csv. Without --seconds the
heuristic runs at its default effort. A size that reference.csv lacks is timed only.
"""

import argparse
import csv
from pathlib import Path

from tsppdl.instances.read import read_instance
from tsppdl.tours.search import tour

SOURCES = ("brd14051", "d15112", "d18512", "fnl4461", "nrw1379", "pr1002")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--sources", nargs="+", default=SOURCES)
    parser.add_argument("--vertices", type=int, nargs="+", default=[25, 51, 75, 101])
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    with (options.data / "reference.csv").open() as file:
        best_known = {
            (row["source"], int(row["vertices"])): float(row["best_tour"])
            for row in csv.DictReader(file)
        }

    print("| instance | vertices | tsppdl | reference | iterations | CPU / wall s |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    reached = []
    for vertices in options.vertices:
        for source in options.sources:
            instance = read_instance(
                options.data / "tsplib" / f"{source}.tsp",
                options.data / "carrabs" / f"match_{source}_{vertices}.mtc",
            )
            result = tour(instance, seed=options.seed, time_limit=options.seconds)
            reference = best_known.get((source, vertices))
            if reference is not None:
                reached.append(result.upper_bound <= reference)
            print(
                f"| {source} | {vertices} | {result.upper_bound:.0f} "
                f"| {'' if reference is None else round(reference)} "
                f"| {result.details['iterations']} "
                f"| {result.cpu_seconds:.2f} / {result.wall_seconds:.2f} |",
                flush=True,
            )
    if reached:
        print(f"\nat or below the reference on {sum(reached)} of {len(reached)}")


if __name__ == "__main__":
    main()
