"""This module defines a table independently of any file format, and formats its numbers."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import fmean

from tsppdl.base.prose import lower_bound_text
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.caveats import proof_tolerance
from tsppdl.experiment.report.rendering.rich_text import bold_least, marked, sentence, typeset
from tsppdl.formats.csv_writer import Record

GAP_TITLE = typeset("gap", r"gap (\%)")
TIME_TITLE = typeset("t(s)", "$t$ (s)")
GAP_FORMULA = typeset(
    "The gap is 100 (UB - LB) / UB.",
    r"The gap is $100\,(\mathit{UB} - \mathit{LB}) / \mathit{UB}$.",
)
TIME_IS = typeset("t(s) is", "$t$ is")
_UB = typeset("UB", r"$\mathit{UB}$")


@dataclass(frozen=True)
class Column:
    """A column holds unescaped text. Neighbours with the same `group` share a group header."""

    title: str
    cells: Sequence[str]
    footer: Sequence[str] = ()
    group: str = ""
    is_text: bool = False


@dataclass(frozen=True)
class Table:
    """A table has `keys`, the columns that identify a row, followed by columns of `values`.

    `footer_labels` go in the first column. `rules` holds the rows that have a line above them. A
    table with no `values` is not printed, and its caption says why.
    """

    caption: str
    keys: Sequence[Column]
    values: Sequence[Column]
    footer_labels: Sequence[str] = ()
    caveats: Sequence[str] = ()
    rules: Collection[int] = ()

    @property
    def columns(self) -> list[Column]:
        return [*self.keys, *self.values]

    @property
    def groups(self) -> list[tuple[str, list[Column]]]:
        return [(name, list(run)) for name, run in groupby(self.columns, lambda c: c.group)]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))

    @property
    def footer(self) -> list[tuple[str, ...]]:
        return [
            (label, *(c.footer[k] if k < len(c.footer) else "" for c in self.columns[1:]))
            for k, label in enumerate(self.footer_labels)
        ]


def key_fields(case: Case) -> Record:
    return [("name", case.name), ("n", case.n), ("seed", case.seed)]


def key_columns(cases: Sequence[Case]) -> list[Column]:
    """Return the columns name and n, as in the paper, and seed if the seeds differ."""
    keys = [
        Column("name", [case.name for case in cases], is_text=True),
        Column(typeset("n", "$n$"), [str(case.n) for case in cases]),
    ]
    if len({case.seed for case in cases}) > 1:
        keys.append(Column("seed", [fixed(case.seed, 0) for case in cases]))
    return keys


def rules_between(sections: Sequence[object]) -> set[int]:
    """Return the rows at which the section changes, unless most sections are a single row."""
    rows = {row for row, (above, own) in enumerate(pairwise(sections), start=1) if above != own}
    return rows if 2 * len(rows) < len(sections) else set()


def with_best_in_bold(columns: Sequence[Column], *titles: str) -> list[Column]:
    """Set in bold the least value under each of these headers, in each row and in the means."""
    columns = list(columns)
    for title in titles:
        places = [place for place, column in enumerate(columns) if column.title == title]
        rows = zip(*([*columns[p].cells, *columns[p].footer[:1]] for p in places), strict=True)
        for place, cells in zip(places, zip(*map(bold_least, rows), strict=True), strict=True):
            column = columns[place]
            footer = [*cells[len(column.cells) :], *column.footer[1:]]
            columns[place] = replace(column, cells=cells[: len(column.cells)], footer=footer)
    return columns


def ub_column(cases: Sequence[Case]) -> Column:
    return Column(_UB, [marked(fixed(case.ub, _decimals(case.ub)), _mark(case)) for case in cases])


def ub_legend(cases: Sequence[Case]) -> str:
    """Return a sentence on UB and on those of its marks that occur."""
    marks = set(map(_mark, cases))
    legend = "is the length of the best known tour"
    if "*" in marks:
        legend += ", starred if it is certified optimal"
    if "\N{DAGGER}" in marks:
        legend += ", and marked \N{DAGGER} if a solver calls it optimal with no certificate"
    return sentence(_UB, f"{legend}{proof_tolerance(cases)}.")


def _mark(case: Case) -> str:
    return "*" if case.certified else "\N{DAGGER}" if case.proven else ""


def fixed(value: float | None, decimals: int = 2) -> str:
    if value is None or math.isnan(value):
        return ""
    return "\N{INFINITY}" if value == math.inf else f"{value:z.{decimals}f}"


def lower_bound(bound: float | None, ub: float, min_decimals: int = 0) -> str:
    """Format a bound with as many decimals as `ub` gets, and never round it up."""
    return "" if bound is None else lower_bound_text(bound, max(_decimals(ub), min_decimals))


def _decimals(ub: float) -> int:
    """Return the decimals that give six significant digits, or 0 for a whole number."""
    return 0 if float(ub).is_integer() else max(1, 5 - math.floor(math.log10(abs(ub))))


def open_gap(gap: float | None, proven: bool) -> str:
    """Format a gap, with <0.01 for an open one that would otherwise round to zero."""
    return "<0.01" if not proven and fixed(gap) == "0.00" else fixed(gap)


def gap_cell(bounds: Sequence[tuple[Case, float | None]]) -> str:
    """Format the mean of the gaps that these bounds leave on their instances."""
    closed = all(case.is_closed_by(bound) for case, bound in bounds)
    return open_gap(mean(case.gap(bound) for case, bound in bounds), closed)


def time_decimals(seconds: Iterable[float]) -> int:
    """Return the decimals that give two significant digits to times as short as 10 ms."""
    return 3 if min(seconds, default=1) < 0.1 else 2


def mean(values: Iterable[float | None]) -> float | None:
    """Return the mean, or None if there are no values or any is missing, which would bias it."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return fmean(known) if known and len(known) == len(listed) else None
