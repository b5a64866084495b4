"""This module runs and times one strategy in branch and cut, as a job of the pipeline."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tsppdl.cuts.strategies.strategy import Strategy
from tsppdl.experiment.cutting_plane.reference import reference_runs
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import Result
from tsppdl.solver.branch_and_price.parameters import parameters_for
from tsppdl.solver.branch_and_price.solve import solve_with


def run_tree_job(instance: Instance, start: Mapping[str, Any], request: dict[str, Any]) -> Result:
    """Search from the tour in the log `start`, with reference runs before, during and after."""
    with reference_runs(instance, "highs") as reference:
        result = solve_with(
            instance,
            parameters_for(instance),
            method=request["method"],
            strategy=Strategy.from_dict(request["strategy"]),
            start_clock=reference.start_clock,
            time_limit=request["time_limit"],
            start=start if start["tour"] else None,  # the heuristic may have found none
        )
        reference.run()
    return replace(result, details={**result.details, "reference_seconds": reference.seconds})
