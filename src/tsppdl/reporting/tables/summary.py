"""The experiment in a few lines: one row a strategy."""

import textwrap

from tabulate import tabulate

from tsppdl.reporting.data.caveats import caveats, oversubscription, solvers
from tsppdl.reporting.data.experiment import Experiment
from tsppdl.reporting.data.prose import counted
from tsppdl.reporting.rendering.table import Column, Table, fixed, mean
from tsppdl.reporting.tables.strategy_tables import Measure, gap_of, time_of


def summary_table(experiment: Experiment) -> Table:
    names, shared, total = experiment.strategies, experiment.finished_by_all, len(experiment.cases)

    def means(title: str, measure: Measure, decimals: int = 1) -> Column:
        values = (mean(measure(case, case.runs[name]) for case in shared) for name in names)
        return Column(title, [fixed(value, decimals) for value in values])

    finished = [sum(run.finished for run in experiment.runs_of(name)) for name in names]
    return Table(
        f"Means over the instances that every strategy finished: {len(shared)} of {total}. "
        f"LP solver: {solvers(experiment)}.",
        [Column("strategy", names, is_text=True)],
        [
            Column("finished", [f"{count}/{total}" for count in finished]),
            means("gap %", gap_of, 2),
            means("CPU s", time_of, 3),
            means("LP solves", lambda _, run: run.lp_solves),
            means("pool solves", lambda _, run: run.pool_solves),
            means("max flows", lambda _, run: run.max_flows),
            means("cuts", lambda _, run: run.total_cuts),
        ],
    )


def assurance(experiment: Experiment) -> str:
    cases = experiment.cases
    return (
        f"UB is proven optimal on {sum(case.proven for case in cases)} of {len(cases)} instances. "
        f"Checked independently: {counted(sum(c.bounds_checked for c in cases), 'bound')} and "
        f"{counted(sum(c.tours_checked for c in cases), 'tour')}."
    )


def console_summary(experiment: Experiment) -> str:
    table = summary_table(experiment)
    grid = tabulate(
        table.rows,
        headers=[column.title for column in table.columns],
        colalign=["left" if column.is_text else "right" for column in table.columns],
        disable_numparse=True,
    )
    warnings = [f"Warning: {text}" for text in caveats(experiment) + oversubscription(experiment)]
    paragraphs = [table.caption, assurance(experiment), *warnings]
    return "\n".join([grid, "", *(textwrap.fill(text, 100) for text in paragraphs)]) + "\n"
