"""This module builds the paper's Table 1 (gaps and times) and Table 2 (rounds and cuts)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from tsppdl.cuts.strategies.strategy import PAPER_CLASSES
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.caveats import caveats, run_time_unit, time_limit
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import Run
from tsppdl.experiment.report.rendering.rich_text import is_bold, sentence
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
    mean,
    rules_between,
    time_decimals,
    ub_column,
    ub_legend,
    with_best_in_bold,
)
from tsppdl.formats.csv_writer import Record

StrategyColumn = Callable[[Case, Run], float | None]


def gap_of(case: Case, run: Run) -> float | None:
    return case.gap(run.lower_bound)


def time_of(case: Case, run: Run) -> float:
    return run.seconds


def rounds_of(case: Case, run: Run) -> int:
    return run.iterations


def cuts_of(cut_class: str, case: Case, run: Run) -> int:
    return run.cuts.get(cut_class, 0)


def gap_table(experiment: Experiment) -> Table:
    runs = [run for name in experiment.strategies for run in experiment.runs_of(name)]
    decimals = time_decimals(run.seconds for run in runs)
    columns = [
        column
        for name in experiment.strategies
        for column in (
            _gap_column(experiment, name),
            _column(experiment, name, TIME_TITLE, time_of, decimals),
        )
    ]
    by_lp = all(run.settings["max_flow"] == "lp" for run in runs)
    caption = sentence(
        f"Gap and time of each strategy{', with maximum flows solved as LPs' if by_lp else ''}.",
        ub_legend(experiment.cases),
        GAP_FORMULA,
        TIME_IS,
        f"{run_time_unit(experiment)}.",
    )
    columns = with_best_in_bold(columns, GAP_TITLE, TIME_TITLE)
    return _table(experiment, caption, [ub_column(experiment.cases)], columns, "best values")


def lp_flow_table(experiment: Experiment) -> tuple[Table, list[Record]]:
    """Return Table 1 and its CSV rows for the runs that, like the paper's, use LP flows."""
    twins = {twin: name for name in experiment.strategies if (twin := _lp_twin(experiment, name))}
    cases = tuple(case for case in experiment.cases if twins.keys() <= case.runs.keys())
    if twins and cases:
        labels = {twin: experiment.label(name) for twin, name in twins.items()}
        part = replace(experiment, cases=cases, strategies=tuple(twins), variants=(), labels=labels)
        return gap_table(part), gap_records(part, twins)
    caption = (
        "No strategy ran with maximum flows solved as LPs. The entry lp_flows under variants in "
        "config.yaml fills this table."
    )
    return Table(caption, [], []), gap_records(replace(experiment, strategies=()))


def _lp_twin(experiment: Experiment, name: str) -> str | None:
    wanted = {**experiment.runs_of(name)[0].settings, "max_flow": "lp"}
    own_variants = (variant for variant in experiment.variants if variant.startswith(f"{name}."))
    for other in (name, *own_variants):
        if any(run.settings == wanted for run in experiment.runs_of(other)):
            return other
    return None


def cut_table(experiment: Experiment) -> Table:
    columns = []
    for name in experiment.strategies:
        columns.append(_column(experiment, name, "iter", rounds_of, 0, counts_finished=True))
        for cut_class in experiment.classes_of(name):
            columns.append(_column(experiment, name, cut_class, partial(cuts_of, cut_class), 0))
    caption = (
        "Rounds and cuts of each strategy. The column iter counts the rounds, and the others the "
        "cuts of each class, without the rows of the starting pool."
    )
    return _table(experiment, caption, [], with_best_in_bold(columns, "iter"), "fewest rounds")


def gap_records(experiment: Experiment, titles: Mapping[str, str] | None = None) -> list[Record]:
    names = experiment.strategies
    measures: dict[str, StrategyColumn] = {"gap": gap_of, "time": time_of}
    return [
        [
            *key_fields(case),
            ("ub", case.ub),
            *(
                (f"{(titles or {}).get(name, name)}_{title}", _if_finished(measure, case, name))
                for name in names
                for title, measure in measures.items()
            ),
            ("proven", case.proven),
            ("generated", case.generated),
            ("optimum_certified", case.certified),
        ]
        for case in experiment.cases
    ]


def cut_records(experiment: Experiment) -> list[Record]:
    usual: list[tuple[str, str, StrategyColumn]] = []
    added: list[tuple[str, str, StrategyColumn]] = []
    for name in experiment.strategies:
        usual.append((name, "iter", rounds_of))
        for cut_class in experiment.classes_of(name):
            place = usual if cut_class in PAPER_CLASSES else added
            place.append((name, cut_class, partial(cuts_of, cut_class)))
    return [
        [
            *key_fields(case),
            *(
                (f"{name}_{title}", _if_finished(measure, case, name))
                for name, title, measure in usual + added
            ),
            ("generated", case.generated),
        ]
        for case in experiment.cases
    ]


def _if_finished(measure: StrategyColumn, case: Case, name: str) -> float | None:
    run = case.runs[name]
    return measure(case, run) if run.finished else None


def _gap_column(experiment: Experiment, name: str) -> Column:
    def cell(cases: Sequence[Case]) -> str:
        return gap_cell([(case, case.runs[name].lower_bound) for case in cases])

    cells = [cell([case]) if case.runs[name].finished else "" for case in experiment.cases]
    finished = sum(run.finished for run in experiment.runs_of(name))
    footer = [cell(experiment.finished_by_all), str(finished)]
    return Column(GAP_TITLE, cells, footer, group=experiment.label(name))


def _column(
    experiment: Experiment,
    name: str,
    title: str,
    measure: StrategyColumn,
    decimals: int,
    counts_finished: bool = False,
) -> Column:
    cells = [fixed(_if_finished(measure, case, name), decimals) for case in experiment.cases]
    average = mean(measure(case, case.runs[name]) for case in experiment.finished_by_all)
    footer = [fixed(average, max(1, decimals))]
    if counts_finished:
        footer.append(str(sum(run.finished for run in experiment.runs_of(name))))
    return Column(title, cells, footer, group=experiment.label(name))


def _table(
    experiment: Experiment,
    caption: str,
    keys: Sequence[Column],
    values: Sequence[Column],
    best: str,
) -> Table:
    """Assemble a table whose caption explains any time-outs, and any bold cells as `best`."""
    shared = len(experiment.finished_by_all)
    footer_labels = [f"mean of {shared}"]
    if any(is_bold(cell) for column in values for cell in column.cells):
        caption = sentence(caption, f"The {best} in a row are bold.")
    if shared < len(experiment.cases):
        footer_labels.append("finished")
        caption = sentence(
            caption,
            f"A blank is a run that reached {time_limit(experiment.runs)}, and the means are over "
            "the instances that every strategy finished.",
        )
    return Table(
        caption,
        [*key_columns(experiment.cases), *keys],
        values,
        footer_labels,
        caveats(experiment),
        rules_between([case.n for case in experiment.cases]),
    )
