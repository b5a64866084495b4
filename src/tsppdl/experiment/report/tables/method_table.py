"""This module builds the table that compares the exact methods."""

from collections.abc import Iterator, Sequence

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.experiment.report.data.caveats import caveats, early_stops, time_unit
from tsppdl.experiment.report.data.estimates import shifted_geometric_mean
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import Solve
from tsppdl.experiment.report.rendering.rich_text import sentence
from tsppdl.experiment.report.rendering.table import (
    GAP_TITLE,
    TIME_IS,
    TIME_TITLE,
    Column,
    Table,
    fixed,
    key_columns,
    key_fields,
    open_gap,
    rules_between,
    ub_column,
    ub_legend,
    with_best_in_bold,
)
from tsppdl.formats.csv_writer import Record
from tsppdl.problem.result import percent_gap

# The customary shifts in comparisons of MIP solvers.
_TIME_SHIFT = 1
_NODE_SHIFT = 100


def methods_of(experiment: Experiment, manifest: FilePath) -> list[str]:
    methods = list(dict.fromkeys(method for case in experiment.cases for method in case.exact))
    if not methods:
        raise InputError("lists no exact solves", manifest)
    for case in experiment.cases:
        if missing := [method for method in methods if method not in case.exact]:
            raise InputError(f"lists no solve of {case.id} by {missing[0]}", manifest)
    return methods


def _own_gap(solve: Solve) -> float | None:
    return 0.0 if solve.finished else percent_gap(solve.upper_bound, solve.lower_bound)


def method_table(experiment: Experiment, methods: Sequence[str]) -> Table:
    cases = experiment.cases
    solves = {name: [case.exact[name] for case in cases] for name in methods}
    stops = [early_stops(f"The {name} method", solves[name]) for name in methods]
    caption = sentence(
        "The exact methods compared.",
        ub_legend(cases),
        "The gap is between a method's own tour and bound.",
        TIME_IS,
        f"{time_unit(experiment)}, without the heuristic that gave all methods their start. The "
        f"geometric means are shifted by {_NODE_SHIFT} nodes and {_TIME_SHIFT} s.",
        "The least time in a row is bold." if len(methods) > 1 else "",
        *stops,
        "An unfinished search counts at what it had spent, which flatters it."
        if any(stops)
        else "",
    )
    columns = [column for name in methods for column in _columns(name, solves[name])]
    return Table(
        caption,
        [*key_columns(cases), ub_column(cases)],
        with_best_in_bold(columns, TIME_TITLE),
        ["shifted geom. mean", "proven"],
        caveats(experiment),
        rules_between([case.n for case in cases]),
    )


def _columns(method: str, solves: Sequence[Solve]) -> Iterator[Column]:
    proven = sum(solve.finished for solve in solves)
    gaps = [open_gap(_own_gap(solve), solve.finished) for solve in solves]
    yield Column(GAP_TITLE, gaps, ["", str(proven)], method)
    for title, values, shift, decimals in (
        ("nodes", [float(solve.nodes) for solve in solves], _NODE_SHIFT, 0),
        (TIME_TITLE, [solve.cpu_seconds for solve in solves], _TIME_SHIFT, 2),
    ):
        average = fixed(float(shifted_geometric_mean(values, shift)), max(1, decimals))
        yield Column(title, [fixed(value, decimals) for value in values], [average], method)


def method_records(experiment: Experiment, methods: Sequence[str]) -> list[Record]:
    return [
        [
            *key_fields(case),
            ("ub", case.ub),
            *(field for method in methods for field in _fields(method, case.exact[method])),
            ("proven", case.proven),
            ("generated", case.generated),
            ("optimum_certified", case.certified),
            *((f"{method}_stopped_by", case.exact[method].stopped_by) for method in methods),
        ]
        for case in experiment.cases
    ]


def _fields(method: str, solve: Solve) -> Record:
    return [
        (f"{method}_status", solve.status),
        (f"{method}_gap", _own_gap(solve)),
        (f"{method}_nodes", solve.nodes),
        (f"{method}_time", solve.cpu_seconds),
        (f"{method}_root_bound", solve.root_bound),
        (f"{method}_lower_bound", solve.lower_bound),
        (f"{method}_upper_bound", solve.upper_bound),
    ]
