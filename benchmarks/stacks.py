"""The figures of docs/stacks.md: `solve`, `check` and `tour` under other rules than one stack.

    python benchmarks/stacks.py [--only carrabs17 carrabs21 double12 double dumitrescu ... tours]

Two instances are run at a time, each on one thread. A result that contradicts a reference value
is an error. `--first N` takes N of each set, and `--scale` multiplies the seconds of `tour`.
"""

import json
import multiprocessing
import os
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np
from common import print_table, require
from common.instances import carrabs_instance, make_parser, with_loads
from common.measuring import checked_tour_length, two_processes
from common.public_files import CARRABS_SOURCES, public_file
from common.reference_values import published_stack_values, stack_optima

from tsppdl import Notice, check, read_instance, solve
from tsppdl.base.machine import peak_megabytes

TOUR_SECONDS = {33: 10, 66: 60}  # by the number of orders
# Each source runs under each of these at 21 requests: the stacks, their capacity and the loads.
RULES_AT_21 = (("2", "", "unit"), ("3", "3", "unit"), ("4", "10", "mixed"))


class Case(NamedTuple):
    """`value` is an optimum, the best known length, or None. `loads` matter only to `carrabs`."""

    family: str
    source: str
    requests: int
    stacks: str
    stack_capacity: str
    value: int | None
    loads: str = "unit"

    def instance(self):
        with warnings.catch_warnings(action="ignore", category=Notice):
            if self.family == "carrabs":
                return self._part_of_carrabs()
            if self.family == "dumitrescu":
                path = public_file(f"stacks/dumitrescu/{self.source}.txt")
                return read_instance(path, stacks="any")
            regions = (public_file(f"stacks/petersen/{self.source}{end}.tsp") for end in "pd")
            rule = {"stacks": self.stacks, "stack_capacity": self.stack_capacity}
            return read_instance(*regions, orders=self.requests, **rule)

    def _part_of_carrabs(self):
        """The depot and the first pickups of the pairing of 51 vertices, with their deliveries."""
        whole = carrabs_instance(self.source, 51)
        pickups = np.arange(1, self.requests + 1)
        kept = [0, *pickups, *(whole.n + pickups), 2 * whole.n + 1]
        instance = replace(
            whole,
            cost=whole.cost[np.ix_(kept, kept)],
            nodes=tuple(whole.nodes[vertex] for vertex in kept),
            coordinates=whole.coordinates[kept],
            stacks=int(self.stacks),
        )
        if not self.stack_capacity:
            return instance
        loads = with_loads(instance, self.loads).loads
        return replace(instance, loads=loads, stack_capacity=float(self.stack_capacity))


def cases():
    """Yield the cases of all sets, each with its reference value if it has one."""
    optima = {}
    for row in stack_optima():
        rule = row["stacks"], row["stack_capacity"]
        name = row["family"], row["source"], int(row["requests"])
        optima[Case(*name, *rule, None, row["loads"])] = int(row["optimum"])
    # At 21 requests there are values only where a prototype finished, which is no fair sample.
    chosen = [case for case in optima if case.requests != 21]
    chosen += [
        Case("carrabs", source, 21, stacks, capacity, None, loads)
        for stacks, capacity, loads in RULES_AT_21
        for source in CARRABS_SOURCES
    ]
    for case in chosen:
        yield case._replace(value=optima.get(case))
    for row in published_stack_values():
        family = "dumitrescu" if row["stacks"] == "any" else "double"
        rule = row["stacks"], row["stack_capacity"]
        yield Case(family, row["instance"], int(row["requests"]), *rule, int(row["value"]))


class Set(NamedTuple):
    family: str
    requests: tuple[int, ...]
    seconds: float

    def cases(self):
        return [c for c in cases() if c.family == self.family and c.requests in self.requests]


SETS = {
    "carrabs17": Set("carrabs", (17,), 30),
    "carrabs21": Set("carrabs", (21,), 60),
    "double12": Set("double", (12,), 2),
    "double": Set("double", (14, 18, 20), 30),
    "dumitrescu": Set("dumitrescu", (5, 10, 15, 20, 25), 60),
    "dumitrescu30": Set("dumitrescu", (30,), 60),
    "dumitrescu35": Set("dumitrescu", (35,), 60),
}


class Proof(NamedTuple):
    """The seconds are by the clock on the wall, and the memory is of search and check together."""

    is_certified: bool
    gap: float
    seconds: float
    cpu_seconds: float
    check_seconds: float
    megabytes: int

    @property
    def is_quickly_checked(self):
        return self.check_seconds <= max(5, 10 * self.seconds)


def proof_of(case, time_limit):
    instance = case.instance()
    result = solve(instance, time_limit=time_limit)
    started = time.perf_counter()
    verdict = check(instance, json.loads(result.to_json()))
    check_seconds = time.perf_counter() - started
    require(verdict.holds, f"{case}: {verdict.fault}")
    if case.value is not None:
        require(verdict.certified_bound <= case.value, f"{case}: the bound is above a known tour")
        require(verdict.tour_length >= case.value, f"{case}: the tour is below the known optimum")
    gap = 100 * (1 - verdict.certified_bound / verdict.tour_length)
    seconds = result.wall_seconds, result.cpu_seconds
    return Proof(verdict.optimal, gap, *seconds, check_seconds, peak_megabytes() or 0)


def proofs(name, options):
    """Each in a process of its own, so that the peak of memory is its own."""
    chosen = SETS[name].cases()[: options.first]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(2, context, max_tasks_per_child=1) as pool:
        found = list(pool.map(proof_of, chosen, [SETS[name].seconds] * len(chosen)))
    if options.each:
        rows = [(*case[1:], *proof) for case, proof in zip(chosen, found, strict=True)]
        print_table((*Case._fields[1:], *Proof._fields), rows)
    return (
        name,
        f"{sum(proof.is_certified for proof in found)} of {len(found)}",
        max(proof.gap for proof in found),
        SETS[name].seconds,
        fmean(proof.seconds for proof in found),
        max(proof.seconds for proof in found),
        max(proof.check_seconds for proof in found),
        f"{sum(proof.is_quickly_checked for proof in found)} of {len(found)}",
        max(proof.megabytes for proof in found),
    )


def excess_of(case, seconds):
    return 100 * (checked_tour_length(case.instance(), time_limit=seconds) / case.value - 1)


def tours(orders, options):
    seconds = options.scale * TOUR_SECONDS[orders]
    chosen = Set("double", (orders,), seconds).cases()[: options.first]
    with two_processes() as pool:
        excesses = list(pool.map(excess_of, chosen, [seconds] * len(chosen)))
    matched = f"{sum(excess <= 0 for excess in excesses)} of {len(excesses)}"
    return orders, seconds, fmean(excesses), max(excesses), matched


def main():
    parser = make_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=[*SETS, "tours"], default=[*SETS, "tours"])
    parser.add_argument("--first", type=int, metavar="N")
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--orders", type=int, nargs="+", choices=TOUR_SECONDS, default=TOUR_SECONDS)
    parser.add_argument("--each", action="store_true", help="print a row for each proof too")
    options = parser.parse_args()
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the processes that are spawned
    if rows := [proofs(name, options) for name in options.only if name in SETS]:
        times = "limit, s", "mean, s", "slowest, s", "slowest check, s"
        outcome = "set", "certified", "widest gap, %"
        print_table((*outcome, *times, "checked in 10 times, or 5 s", "most MB"), rows)
    if "tours" in options.only:
        header = "orders", "s", "above the best known, %", "at worst, %", "as short or shorter"
        print_table(header, [tours(orders, options) for orders in options.orders])


if __name__ == "__main__":
    main()
