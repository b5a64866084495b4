"""This module builds runs.csv, which has a row for each run, even a time-out or a variant."""

from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.rendering.table import key_fields
from tsppdl.formats.csv_writer import Record


def run_records(experiment: Experiment) -> list[Record]:
    classes = experiment.classes_of(*experiment.strategies, *experiment.variants)
    return [
        [
            *key_fields(case),
            ("strategy", name),
            ("status", run.status),
            ("lower_bound", run.lower_bound),
            ("ub", case.ub),
            ("gap", case.gap(run.lower_bound)),
            ("cpu_seconds", run.cpu_seconds),
            ("wall_seconds", run.wall_seconds),
            ("iterations", run.iterations),
            *((f"cuts_{cut_class}", run.cuts.get(cut_class, 0)) for cut_class in classes),
            ("lp_solves", run.lp_solves),
            ("pool_solves", run.pool_solves),
            ("pool_rows", run.pool_rows),
            ("max_flows", run.max_flows),
            *((f"seconds_{phase}", seconds) for phase, seconds in run.seconds_in.items()),
            ("proven", case.proven),
            ("certified", case.bounds_checked > 0 and name not in case.uncertified),
            ("variant", name in experiment.variants),
            ("generated", case.generated),
            ("solver", run.solver),
            ("code_digest", run.code_digest),
            ("instance", case.id),
            ("simplex_iterations", run.simplex_iterations),
            ("flow_simplex_iterations", run.flow_simplex_iterations),
            ("repeats", len(run.repeat_seconds)),
            ("cpu_seconds_min", min(run.repeat_seconds)),
            ("cpu_seconds_max", max(run.repeat_seconds)),
            ("time", run.seconds),
            ("reference_seconds", run.reference_seconds),
            ("pool_bound", run.pool_bound),
            ("pool_seconds", run.pool_seconds),
            ("proven_cuts", run.proven_cuts),
        ]
        for case in experiment.cases
        for name, run in case.runs.items()
    ]
