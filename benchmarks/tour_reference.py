"""Compare the heuristic with the best known tours of the Carrabs instances.

    python benchmarks/tour_reference.py DATA [--vertices 75 101] [--seconds 5]

DATA holds tsplib/NAME.tsp, carrabs/match_NAME_K.mtc and reference.csv. Without --seconds the
heuristic runs at its default effort. A size that reference.csv lacks is timed only.
"""

import csv

from common import carrabs_instances, make_carrabs_parser

from tsppdl.tours.search import tour


def main() -> None:
    parser = make_carrabs_parser(__doc__, [25, 51, 75, 101])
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
    for source, vertices, instance in carrabs_instances(options):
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
