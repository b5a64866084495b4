"""Checks the published table of the Carrabs benchmark against its records, with no search.

    python benchmarks/records.py [--sources pr1002] [--vertices 25 51]
    python benchmarks/records.py --publish results/benchmark/solves

It fetches the instances that it lacks. Each row's tour must be feasible and have the table's
length, and each starred one must be proven optimal by its certificate. With --publish, the records
are first made from the logs of a finished `snakemake benchmark`.
"""

import gzip
import sys
from itertools import product
from pathlib import Path

from common import print_table
from common.download_data import DataFolder
from common.instances import add_carrabs_options, carrabs_instance, make_parser
from common.public_files import CARRABS_VERTICES, REPOSITORY, points_name
from common.reference_values import published_rows

from tsppdl import InputError, check
from tsppdl.base.text import read_text
from tsppdl.formats.tour_files import parse_tour_file
from tsppdl.formats.write import write_tour
from tsppdl.problem.result import read_log

RECORDS = REPOSITORY / "benchmarks" / "records"


def tour_file(folder, name):
    return folder / f"{name}.tour"


def log_file(folder, name):
    return folder / f"{name}.json.gz"


def publish(solves, name, folder):
    solve = solves / f"{name}.json"
    log = read_log(solve)
    write_tour(name, log["tour"], log["upper_bound"], tour_file(folder, name))
    if log["certified"]:
        # With no time in its header, the same log gives the same file.
        log_file(folder, name).write_bytes(gzip.compress(solve.read_bytes(), mtime=0))
    else:
        log_file(folder, name).unlink(missing_ok=True)


def verify(instance, row, name, folder):
    """Raises InputError unless the records prove what the table's `row` says."""
    path = tour_file(folder, name)
    verdict_of(instance, parse_tour_file(read_text(path), path, instance), row, path)
    if not row.is_optimal:
        return
    path = log_file(folder, name)
    verdict = verdict_of(instance, read_log(path), row, path)
    if not verdict.optimal:
        raise InputError("does not prove its tour optimal", path)
    if verdict.certified_bound != row.bound:
        proven = f"proves the bound {verdict.certified_bound:.15g}"
        raise InputError(f"{proven}, and the table has {row.bound}", path)


def verdict_of(instance, log, row, path):
    verdict = check(instance, log)
    if not verdict.holds:
        raise InputError(verdict.fault, path)
    if verdict.tour_length != row.tour:
        cause = f"has a tour of length {verdict.tour_length}, and the table has {row.tour}"
        raise InputError(cause, path)
    return verdict


def fetch_instances(keys):
    folder = DataFolder()
    for source in dict.fromkeys(source for source, _ in keys):
        folder.provide_points(points_name(source))
    for source, vertices in keys:
        folder.provide_pairing(source, vertices)
    folder.exit_on_faults()


def main():
    parser = make_parser(__doc__)
    add_carrabs_options(parser, vertices=CARRABS_VERTICES)
    parser.add_argument("--publish", type=Path, metavar="FOLDER", help="of the logs")
    options = parser.parse_args()
    keys = [(source, size) for size, source in product(options.vertices, options.sources)]
    fetch_instances(keys)
    table = published_rows()
    verified = []
    faults = []
    for source, vertices in keys:
        name = f"{source}_{vertices}"
        row = table.get((source, vertices))
        try:
            if row is None:
                raise InputError(f"the published table has no row for {name}")
            if options.publish:
                publish(options.publish, name, RECORDS)
            verify(carrabs_instance(source, vertices), row, name, RECORDS)
        except InputError as fault:
            faults.append(str(fault))
        else:
            verified.append((source, vertices, row))
    print_table(
        ("name", "vertices", "tour", "verified"),
        [
            (source, vertices, row.tour, "optimal" if row.is_optimal else "feasible")
            for source, vertices, row in verified
        ],
    )
    optima = sum(row.is_optimal for _, _, row in verified)
    print(f"{len(verified)} of {len(keys)} tours are as in the table, and {optima} are optimal.")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
