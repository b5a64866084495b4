"""Measure `solve` and `tour` with a capacity, on the rows of DATA/capacity_reference.csv.

    python benchmarks/capacity.py DATA [--only proofs tours ideas]

A result that contradicts a reference is an error.
"""

import csv
from functools import partial

from common import CARRABS_SOURCES, carrabs_files, make_parser, print_table, with_loads
from side_by_side import (
    in_pairs,
    measure,
    measure_in_halves,
    total,
)

from tsppdl import read_instance

LIMITS = {
    (25, "unit"): 10,
    (25, "mixed"): 10,
    (51, "unit"): 120,
    (51, "mixed"): 300,
    (25, "kg"): 60,
}
IDEAS = {
    "both": [],
    "no load cuts": ["load"],
    "metric cuts blind to the capacity": ["metric-capacity"],
    "neither": ["load", "metric-capacity"],
}


def instances_of(options, vertices, loads=None):
    plain = (read_instance(*carrabs_files(options.data, s, vertices)) for s in CARRABS_SOURCES)
    return [with_loads(instance, loads) for instance in plain]


def references(options):
    with (options.data / "capacity_reference.csv").open() as file:
        rows = csv.DictReader(file)
        return {(row["source"], int(row["vertices"]), row["loads"]): row for row in rows}


def gap(row, bound="bound"):
    return 100 * (1 - (row[bound] or row["bound"]) / row["tour"])


def proofs(options):
    known, table = references(options), []
    for work, limit in LIMITS.items():
        rows = measure_in_halves("solve", instances_of(options, *work), time_limit=limit)
        for source, row in zip(CARRABS_SOURCES, rows, strict=True):
            reference = known.get((source, *work), {})
            best = float(reference.get("best_tour", "nan"))
            assert not row["bound"] > best and not (
                reference.get("proven_by") and row["tour"] < best
            )
            figures = row["tour"], best, row["certified"], gap(row), row["nodes"], row["seconds"]
            table.append((source, *work, *figures, row["check_seconds"], row["kilobytes"]))
    header = "source", "vertices", "loads", "tour", "reference", "certified", "gap, %", "nodes"
    print_table((*header, "s", "check, s", "kB"), table)


def tours(options):
    known = references(options)
    instances = [
        with_loads(read_instance(*carrabs_files(options.data, source, vertices)), loads)
        for source, vertices, loads in known
    ]
    rows = measure_in_halves("tour", instances, time_limit=5)
    table = [
        (*key, row["tour"], float(known[key]["best_tour"]))
        for key, row in zip(known, rows, strict=True)
    ]
    print_table(("source", "vertices", "loads", "tour", "reference"), table, ".0f")
    print(
        f"at or below the reference on {sum(row[-2] <= row[-1] for row in table)} of {len(table)}"
    )


def ideas(options):
    instances = instances_of(options, 51, "mixed")
    limit = {"time_limit": options.seconds}
    runs = in_pairs(
        *(partial(measure, "solve", instances, without=w, **limit) for w in IDEAS.values())
    )
    table = [
        (
            name,
            total(rows, "certified"),
            sum(gap(row, "root") for row in rows) / len(rows),
            sum(map(gap, rows)) / len(rows),
            total(rows),
        )
        for name, rows in zip(IDEAS, runs, strict=True)
    ]
    print_table(("cuts", "certified", "mean root gap, %", "mean final gap, %", "s"), table)


def main():
    measures = {each.__name__: each for each in (proofs, tours, ideas)}
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    parser.add_argument("--seconds", type=float, default=20, help="for each run of `ideas`")
    options = parser.parse_args()
    for name in options.only:
        print(f"## {name}\n")
        measures[name](options)


if __name__ == "__main__":
    main()
