"""These functions compile the search's kernels in separate groups, by running tiny instances."""

import numpy as np

from tsppdl.base.clock import Clock
from tsppdl.base.compiling.precompilation import Kernels
from tsppdl.base.settings import MAX_SWEEP_REQUESTS, SWEEP_MEGABYTES
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.cuts.flows.machine_code import flow_kernel
from tsppdl.problem.instance import Instance, usable_arcs
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.layers import StateBudget
from tsppdl.solver.dynamic_programming.sweeps.programme import Programme
from tsppdl.solver.dynamic_programming.sweeps.stacked import Hold
from tsppdl.solver.dynamic_programming.timed.day import Day
from tsppdl.solver.dynamic_programming.timed.programme import TimedProgramme
from tsppdl.solver.heuristics.annealing.search import tiny_instance
from tsppdl.solver.heuristics.annealing.search import warm_up as warm_up_heuristic


def needed_kernels(instance: Instance) -> list[Kernels]:
    is_timed = instance.has_deadlines
    groups = [Kernels(warm_up_heuristic, 6, (is_timed,)), Kernels(flow_kernel, seconds=2.5)]
    if is_timed:
        groups.append(Kernels(warm_up_timed_sweep, seconds=6))
    elif instance.n <= MAX_SWEEP_REQUESTS:
        capacity = Hold.of(instance, 1).capacity if instance.rule.has_stacks else None
        groups.append(Kernels(warm_up_sweeps, seconds=6, arguments=(capacity,)))
    return groups


def all_kernels() -> list[Kernels]:
    return [
        Kernels(warm_up_heuristic, 6, (False,)),
        Kernels(warm_up_heuristic, 6, (True,)),
        Kernels(warm_up_all_sweeps, seconds=15),
        Kernels(warm_up_timed_sweep, seconds=6),
    ]


def warm_up_timed_sweep() -> None:
    day = Day(tiny_instance(is_timed=True), lambda: None)
    programme, _, target = TimedProgramme.for_any_tour(day, StopSignal(Clock()))
    programme.best_tour_below(target, StateBudget(SWEEP_MEGABYTES))


def warm_up_all_sweeps() -> None:
    for bits in (0, 8, 16, 32):
        warm_up_sweeps(stack_capacity=2**bits)


def warm_up_sweeps(stack_capacity: int | None) -> None:
    """Compile the sweeps for the cell type that this capacity needs, or with no stacks if None."""
    instance = Instance("warm-up", np.ones((4, 4)), (1, 2, 3, 1), stacks="any")
    scaled = ScaledCosts(instance, usable_arcs(instance), None, is_reduced=False)
    duals = Duals.of_reduction(instance, scaled, scaled.arcs)
    programme = Programme(instance, scaled.arcs, duals, ThreadPool(1), StopSignal(Clock()))
    budget = StateBudget(SWEEP_MEGABYTES)
    target = scaled.least_value_for(scaled.cutoff(None))
    layers = programme.relaxed_layers(target, budget)
    if stack_capacity is not None:
        hold = Hold(1, 1, np.zeros(2, np.intp), stack_capacity)
        programme.best_stacked_tour(hold, layers, target, budget)
