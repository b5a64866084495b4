"""Table 3 shows how far the arc model, the nesting root and branch and cut each close the gap."""

from collections.abc import Sequence
from typing import NamedTuple

from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.caveats import caveats, early_stops, time_unit
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.rendering.rich_text import sentence
from tsppdl.experiment.report.rendering.table import (
    GAP_FORMULA,
    GAP_TITLE,
    TIME_IS,
    TIME_TITLE,
    Column,
    Table,
    fixed,
    gap_cell,
    key_columns,
    key_fields,
    lower_bound,
    mean,
    open_gap,
    rules_between,
    time_decimals,
    ub_column,
    ub_legend,
)
from tsppdl.formats.csv_writer import Record

_BY_PROGRAMME = (
    "With deadlines or a second capacity, the root and the time are those of the dynamic "
    "programme, which has no nodes."
)


class _Closing(NamedTuple):
    """This is one row of Table 3. Its fields are the CSV's columns."""

    ub: float
    arc_bound: float | None
    arc_gap: float | None
    root_bound: float | None
    root_gap: float | None
    final_bound: float | None
    final_gap: float | None
    nodes: int | None
    time: float | None
    status: str | None
    proven: bool
    generated: bool
    tour_time: float
    optimum_certified: bool
    stopped_by: str | None


def optimum_records(experiment: Experiment) -> list[Record]:
    return [
        [*key_fields(case), *_row(case, experiment.strategies)._asdict().items()]
        for case in experiment.cases
    ]


def optimum_table(experiment: Experiment) -> Table:
    cases = experiment.cases
    rows = [_row(case, experiment.strategies) for case in cases]
    # The means must compare like with like, so an instance counts in all of them or in none.
    averaged = ("arc_gap", "root_gap", "final_gap", "nodes", "time")
    present = [field for field in averaged if any(getattr(r, field) is not None for r in rows)]
    complete = [r for r in rows if present and all(getattr(r, f) is not None for f in present)]

    def footer(field: str, decimals: int = 2) -> list[str]:
        return [fixed(mean(getattr(row, field) for row in complete), decimals)]

    def bound_columns(field: str, group: str) -> list[Column]:
        bounds = [(case, getattr(row, field)) for case, row in zip(cases, rows, strict=True)]
        averaged = [bound for bound, row in zip(bounds, rows, strict=True) if row in complete]
        return [
            Column("bound", [lower_bound(bound, case.ub, 1) for case, bound in bounds], (), group),
            Column(GAP_TITLE, [gap_cell([bound]) for bound in bounds], [gap_cell(averaged)], group),
        ]

    decimals = time_decimals(row.time for row in rows if row.time is not None)
    certified = str(sum(case.certified for case in cases))
    final = "branch and cut"
    final_gaps = [open_gap(row.final_gap, row.proven) for row in rows]
    all_proven = all(row.proven for row in complete)
    mean_final_gap = open_gap(mean(row.final_gap for row in complete), all_proven)
    start_times = [fixed(row.tour_time, decimals) for row in rows]
    proven = str(sum(row.proven for row in rows))
    values = [
        *bound_columns("arc_bound", "arc model"),
        *bound_columns("root_bound", "nesting root"),
        Column("final gap", final_gaps, [mean_final_gap, proven, certified]),
        Column("nodes", [fixed(row.nodes, 0) for row in rows], footer("nodes", 1), final),
        Column(
            TIME_TITLE, [fixed(r.time, decimals) for r in rows], footer("time", decimals), final
        ),
        Column(TIME_TITLE, start_times, footer("tour_time", decimals), "start tour"),
    ]
    return Table(
        _caption(experiment, len(complete)),
        [*key_columns(cases), ub_column(cases)],
        [column for column in values if any(column.cells)],
        [f"mean of {len(complete)}", "proven", "certified"],
        caveats(experiment),
        rules_between([case.n for case in cases]),
    )


def _row(case: Case, strategies: Sequence[str]) -> _Closing:
    runs = [case.runs[name] for name in strategies if name not in case.uncertified]
    arc = max(
        (r.lower_bound for r in runs if r.finished and r.lower_bound is not None), default=None
    )
    solve = case.exact.get("nesting")
    # A root that has cut off all tours but the best may report more than that tour's length.
    root = None if solve is None or solve.root_bound is None else min(solve.root_bound, case.ub)
    return _Closing(
        ub=case.ub,
        arc_bound=arc,
        arc_gap=case.gap(arc),
        root_bound=root,
        root_gap=case.gap(root),
        final_bound=case.best_bound,
        final_gap=case.gap(case.best_bound),
        nodes=solve.nodes if solve else None,
        time=solve.cpu_seconds if solve else None,
        status=solve.status if solve else None,
        proven=case.proven,
        generated=case.generated,
        tour_time=case.tour.cpu_seconds,
        optimum_certified=case.certified,
        stopped_by=solve.stopped_by if solve else None,
    )


def _caption(experiment: Experiment, complete: int) -> str:
    solves = [case.exact["nesting"] for case in experiment.cases if "nesting" in case.exact]
    return sentence(
        "Bounds and optima.",
        ub_legend(experiment.cases),
        GAP_FORMULA,
        "The arc model's bound is the best certified one of the strategies, and the final gap is "
        "from the best bound of any method.",
        _BY_PROGRAMME if any(solve.is_by_programme for solve in solves) else "",
        TIME_IS,
        f"{time_unit(experiment)}.",
        early_stops("Branch and cut", solves),
        "" if complete == len(experiment.cases) else "Means are over the rows with no blank.",
    )
