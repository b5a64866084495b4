"""This module tabulates each Carrabs instance's tour, certified bound and gap."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tsppdl.base.prose import counted, listing
from tsppdl.base.text import FilePath, read_text
from tsppdl.experiment.report.data.caveats import (
    CROWDED_WALL_RATIO,
    mixed_code,
    mixed_machines,
    notice_sentences,
)
from tsppdl.experiment.report.data.logs import well_formed
from tsppdl.experiment.report.rendering.rich_text import marked, sentence
from tsppdl.experiment.report.rendering.table import (
    GAP_TITLE,
    TIME_IS,
    TIME_TITLE,
    Column,
    Table,
    fixed,
    lower_bound,
    mean,
    open_gap,
    rules_between,
)
from tsppdl.formats.csv_writer import Record
from tsppdl.problem.result import percent_gap


@dataclass(frozen=True)
class CheckedSolve:
    """This holds what check_solve.py wrote. The checker gave the tour, bound and `optimal`."""

    instance: str
    vertices: int
    tour: float
    certified_bound: float
    optimal: bool
    nodes: int
    seconds: float
    cpu_seconds: float
    megabytes: int | None
    check_seconds: float
    check_megabytes: int | None
    time_limit: float
    threads: int
    code_digest: str
    processor: str
    # Checks that earlier releases stored have neither of these.
    stopped_by: str | None = None
    notices: Sequence[str] = ()

    @property
    def name(self) -> str:
        return self.instance.removesuffix(f"_{self.vertices}")

    @property
    def gap(self) -> float | None:
        return percent_gap(self.tour, self.certified_bound)


def read_checked_solve(path: FilePath) -> CheckedSolve:
    with well_formed(path):
        return CheckedSolve(**json.loads(read_text(path)))


def benchmark_table(solves: Sequence[CheckedSolve]) -> Table:
    limits = listing(f"{each.time_limit:g} s at {each.vertices}" for each in solves)
    threads = listing(counted(each.threads, "thread") for each in solves)
    tours = [marked(fixed(each.tour, 0), "*" if each.optimal else "") for each in solves]
    gaps = [open_gap(each.gap, each.optimal) for each in solves]
    mean_gap = open_gap(mean(each.gap for each in solves), all(each.optimal for each in solves))
    return Table(
        sentence(
            "The benchmark of Carrabs, Cordeau and Laporte. A tour is starred if it is certified "
            "optimal. No tour is shorter than the bound, by a certificate that was checked in "
            "exact arithmetic. gap is their difference, as a percentage of the tour.",
            TIME_IS,
            f"wall-clock seconds on {threads} and MB is peak memory, both without the check. The "
            f"limits are {limits} vertices.",
        ),
        [
            Column("name", [each.name for each in solves], is_text=True),
            Column("vertices", [str(each.vertices) for each in solves]),
        ],
        [
            Column("tour", tours, ["", str(sum(each.optimal for each in solves))]),
            Column("bound", [lower_bound(each.certified_bound, each.tour) for each in solves]),
            Column(GAP_TITLE, gaps, [mean_gap]),
            Column("nodes", [str(each.nodes) for each in solves]),
            Column(TIME_TITLE, [fixed(each.seconds, 1) for each in solves]),
            Column("MB", [fixed(each.megabytes, 0) for each in solves]),
        ],
        ["mean", "optimal"],
        list(_caveats(solves)),
        rules_between([each.vertices for each in solves]),
    )


def _caveats(solves: Sequence[CheckedSolve]) -> Iterator[str]:
    yield from notice_sentences(text for each in solves for text in each.notices)
    if crowded := listing(
        each.instance
        for each in solves
        if each.seconds > max(1, CROWDED_WALL_RATIO * each.cpu_seconds)
    ):
        yield f"These runs had no core to themselves, so their times and gaps suffer: {crowded}."
    yield from mixed_code("runs", (each.code_digest for each in solves))
    yield from mixed_machines(each.processor for each in solves)


def benchmark_records(solves: Sequence[CheckedSolve]) -> list[Record]:
    columns = (
        *("name", "vertices", "tour", "certified_bound", "gap", "optimal", "nodes"),
        *("seconds", "cpu_seconds", "megabytes", "check_seconds", "check_megabytes"),
        *("time_limit", "threads", "stopped_by"),
    )
    return [[(column, getattr(each, column)) for column in columns] for each in solves]
