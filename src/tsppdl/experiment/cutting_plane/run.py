"""This module runs one strategy on one instance, and builds the run's log."""

import threading
from contextlib import nullcontext
from typing import Any

import numpy as np

from tsppdl.base.clock import Clock, TimeLimitReached
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.settings import CAPACITY_IGNORED, MAX_BOUND_REQUESTS, TIMES_IGNORED
from tsppdl.base.signals import exiting_on_signal
from tsppdl.cuts.arcs import Arcs, Point, heaviest_walk
from tsppdl.cuts.flows.machine_code import flow_kernel
from tsppdl.cuts.strategies.own_cuts import OwnCut, StatedCut
from tsppdl.cuts.strategies.strategy import Strategy
from tsppdl.experiment.cutting_plane.cutting_plane import CuttingPlane
from tsppdl.experiment.cutting_plane.duals import certified_bound
from tsppdl.experiment.cutting_plane.lp_solvers.loading import open_solver
from tsppdl.experiment.cutting_plane.lp_solvers.lp import InfeasibleLp, LpSolver
from tsppdl.experiment.cutting_plane.lp_solvers.lp_flows import LpFlows
from tsppdl.experiment.cutting_plane.lp_solvers.pyomo_link import direct_link_works
from tsppdl.experiment.cutting_plane.reference import ReferenceRuns, reference_runs
from tsppdl.experiment.cutting_plane.relaxation import LIBRARIES
from tsppdl.problem.instance import (
    Instance,
    require_instance,
    require_one_stack,
    require_solvable,
)
from tsppdl.problem.provenance import provenance
from tsppdl.problem.result import Progress, Result, make_result
from tsppdl.problem.tour import Tour, one_by_one, tour_fault

_LOADING = threading.Lock()  # threads that start together must load each thing only once


def require_boundable(instance: Instance) -> None:
    require_instance(instance)
    require_one_stack(instance, "the cutting plane of `bound`")
    require_solvable(instance, "`bound`", MAX_BOUND_REQUESTS)


def run_notices(instance: Instance) -> list[str]:
    ignored = {CAPACITY_IGNORED: instance.units.binds, TIMES_IGNORED: instance.has_deadlines}
    return [notice(text, instance.name) for text, applies in ignored.items() if applies]


def run_job(instance: Instance, request: dict[str, Any]) -> Result:
    """Run a job of the pipeline, whose time must be comparable with that of any other job."""
    require_boundable(instance)
    strategy = Strategy.from_dict(request["strategy"])
    # Every job must time the same reference run, even if its strategy has a solver of its own.
    reference_solver = request.get("reference_solver", request["solver"])
    with exiting_on_signal(), reference_runs(instance, reference_solver) as reference:
        return run_strategy(
            instance, strategy, request["solver"], request["time_limit"], reference=reference
        )


def run_strategy(
    instance: Instance,
    strategy: Strategy,
    solver_name: str,
    time_limit: float | None,
    progress: Progress | None = None,
    *,
    reference: ReferenceRuns | None = None,
) -> Result:
    """Run the strategy. A `reference` is timed before, during and after it."""
    solver_name = strategy.solver or solver_name
    arcs = Arcs(instance.n, free_depot_arcs=strategy.depot_arcs == "free")
    # One solver serves both if it can, so that a job takes only one token of a licence.
    shared = reference.solver if reference and reference.solver.name == solver_name else None
    with nullcontext(shared) if shared else open_solver(solver_name) as solver:
        solver.require_licence_for(columns=len(arcs), rows=2 * (arcs.size - 1))

        # All loading and compiling comes before the clock starts.
        with _LOADING:
            is_direct = direct_link_works(solver)
        if strategy.max_flow == "compiled":
            flow_kernel()

        clock = reference.start_clock(time_limit) if reference else Clock(time_limit)
        loop = CuttingPlane(instance, strategy, solver, clock, progress)
        status = _outcome(loop, instance, arcs)
        cpu_seconds, wall_seconds = clock.cpu_seconds, clock.wall_seconds
        details = _details(loop, arcs, status, cpu_seconds)
        if reference:
            reference.run()
            details["reference_seconds"] = reference.seconds
        about_solver = _provenance(solver, is_direct)

    solution = loop.solution
    tour = lower_bound = None
    if solution:
        tour = _tour_at(solution.point, instance)
        lower_bound, details["certificate"] = certified_bound(instance.cost, arcs, solution)
    return make_result(
        "bound",
        instance,
        status="integral" if tour else status,
        cpu_seconds=cpu_seconds,
        wall_seconds=wall_seconds,
        lower_bound=lower_bound,
        tour=tour,
        details=details,
        parameters={"solver": solver.name, "time_limit": time_limit, **strategy.logged()},
        provenance=about_solver,
        notices=run_notices(instance),
    )


def _outcome(loop: CuttingPlane, instance: Instance, arcs: Arcs) -> str:
    try:
        return loop.run(arcs)
    except TimeLimitReached:
        return "time_limit"
    except InfeasibleLp as error:
        own_cuts = [cut for cut in loop.relaxation.cuts.values() if isinstance(cut, OwnCut)]
        if not own_cuts:
            cause = f"{instance.name} has no tour: each has an arc that cannot be driven"
            raise InputError(cause) from error
        # If the LP has no solution, then every tour violates one of the user's cuts.
        tour = one_by_one(instance.n)
        if tour_fault(instance, tour) is None:
            for cut in own_cuts:
                stated = StatedCut.of(cut.describe())
                stated.require_valid_on(tour, instance.name, loop.strategy.plugin)
        raise


def _details(loop: CuttingPlane, arcs: Arcs, status: str, cpu_seconds: float) -> dict[str, Any]:
    solution = loop.solution
    flows = loop.flows
    details = loop.tally.details(cpu_seconds)
    details["stopped_by"] = "time_limit" if status == "time_limit" else None
    details["simplex_iterations"] = solution.simplex_iterations if solution else 0
    details["flow_simplex_iterations"] = flows.iterations if isinstance(flows, LpFlows) else 0
    if loop.strategy.purge_after is not None:
        details["purged"] = loop.purged
    if solution:
        size = {"columns": len(arcs), "rows": len(solution.duals), "nonzeros": solution.nonzeros}
        details["lp_size"] = size
        details["solution"] = _support(solution.point)
    return details


def _provenance(solver: LpSolver, is_direct: bool) -> dict[str, Any]:
    libraries = {**LIBRARIES, **solver.libraries, "numpy": np.__version__}
    libraries["pyomo"] += "" if is_direct else " (public solve)"
    return provenance(__name__, libraries) | {"licence": solver.licence()}


def _tour_at(point: Point, instance: Instance) -> Tour | None:
    if point.x[:-1].max(axis=1).min() < 1 - 1e-9:
        return None
    tour = heaviest_walk(point.x)
    return None if tour_fault(instance, tour) else tour


def _support(point: Point) -> list[tuple[int, int, float]]:
    _, tails, heads, values = point.network
    return list(zip(tails.tolist(), heads.tolist(), values.round(9).tolist(), strict=True))
