"""This module puts the measures of all runs in one pandas table, for means and comparisons."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.logs import Run

CONTROL = "(control)"
"""The baseline's second run is listed under this name, which no strategy can have."""


def run_frame(cases: Sequence[Case], classes: Sequence[str]) -> pd.DataFrame:
    """Return a row for each instance and strategy, with NaN for whatever is unknown."""
    rows = {
        (case.id, name): _measures(case, run, classes)
        for case in cases
        for name, run in {**case.runs, CONTROL: case.control}.items()
        if run is not None
    }
    index = pd.MultiIndex.from_tuples(rows, names=["instance", "strategy"])
    return pd.DataFrame(list(rows.values()), index, dtype=float)


def _measures(case: Case, run: Run, classes: Sequence[str]) -> dict[str, Any]:
    correction = run.seconds / run.cpu_seconds if run.cpu_seconds else 1
    _, first_bound = run.trace[0] if run.trace else (None, None)
    return {
        "n": case.n,
        "finished": run.finished,
        "gap": case.gap(run.lower_bound),
        "first_gap": case.gap(first_bound),
        "pool_gap": case.gap(run.pool_bound),
        "time": run.seconds,
        "pool_time": run.pool_seconds and correction * run.pool_seconds,
        "lp_solves": run.lp_solves,
        "pool_solves": run.pool_solves,
        "all_solves": run.lp_solves + run.pool_solves,
        "pool_rows": run.pool_rows,
        "max_flows": run.max_flows,
        "simplex_iterations": run.simplex_iterations,
        "nodes": run.nodes,
        "cuts": run.total_cuts,
        **{f"cuts_{name}": run.cuts.get(name, 0) for name in classes},
        **{f"time_{phase}": correction * seconds for phase, seconds in run.seconds_in.items()},
    }
