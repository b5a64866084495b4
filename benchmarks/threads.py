"""Two threads against one, for the same result: the same tour, or the same certified optimum.

    python benchmarks/threads.py [--only tour tree]

The tree starts from the optimal tour, so that only its own work is timed.
"""

import argparse

from common import print_table

from tsppdl import check, generate_instance, solve, tour

TOURS = {125: 2_000_000, 250: 1_500_000, 500: 1_000_000}  # iterations, by requests
TREES = [(source, 99) for source in ("uniform1", "uniform2", "uniform3", "grid1")]  # no dives


def tours():
    for n, iterations in TOURS.items():
        instance = generate_instance("uniform1", n)
        one, two = (tour(instance, iterations=iterations, threads=k) for k in (1, 2))
        assert one.tour == two.tour
        yield f"tour, {instance.name}", one.wall_seconds, two.wall_seconds


def trees():
    for source, n in TREES:
        instance = generate_instance(source, n)
        best = solve(instance, threads=2, certificate=False)
        one, two = (solve(instance, start=best, threads=k) for k in (1, 2))
        assert all(check(instance, each).optimal for each in (one, two))
        nodes = " and ".join(str(each.details["nodes"]) for each in (one, two))
        yield f"tree, {instance.name}, {nodes} nodes", one.wall_seconds, two.wall_seconds


def main():
    measures = {"tour": tours, "tree": trees}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=measures, default=list(measures))
    for name in parser.parse_args().only:
        rows = list(measures[name]())
        rows.append(("in all", *(sum(row[k] for row in rows) for k in (1, 2))))
        table = [(*row, row[1] / row[2]) for row in rows]
        print_table(("work", "one thread, s", "two, s", "speed-up"), table)


if __name__ == "__main__":
    main()
