"""This module builds the table of all runs on one instance."""

from tsppdl.base.prose import counted, length_text
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.rendering.rich_text import bold_least
from tsppdl.experiment.report.rendering.table import Column, Table, fixed, gap_cell, lower_bound


def instance_table(experiment: Experiment, case: Case) -> Table:
    runs = case.runs.values()
    proof = ", which is certified optimal" if case.certified else ""
    times = [fixed(run.seconds, 3) for run in runs]
    return Table(
        f"{case.name} with {counted(case.n, 'request')}. Its best tour has the length "
        f"{length_text(case.ub)}{proof}.",
        [Column("strategy", list(map(experiment.label, case.runs)), is_text=True)],
        [
            Column("status", [run.status for run in runs], is_text=True),
            Column("bound", [lower_bound(run.lower_bound, case.ub, 2) for run in runs]),
            Column("gap %", bold_least([gap_cell([(case, run.lower_bound)]) for run in runs])),
            Column("CPU s", bold_least(times, [run.finished for run in runs])),
            Column("rounds", [str(run.iterations) for run in runs]),
            Column("LP solves", [str(run.lp_solves) for run in runs]),
            Column("pool solves", [str(run.pool_solves) for run in runs]),
            Column("simplex iterations", [fixed(run.simplex_iterations, 0) for run in runs]),
            Column("max flows", [str(run.max_flows) for run in runs]),
            Column("cuts", [str(run.total_cuts) for run in runs]),
        ],
    )
