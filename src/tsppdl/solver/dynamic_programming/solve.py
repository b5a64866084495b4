"""This is the entry point of the dynamic programme."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from tsppdl.base.arguments import whole_number
from tsppdl.base.compiling.precompilation import Kernels
from tsppdl.base.settings import SWEEP_MEGABYTES
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import Result
from tsppdl.solver.core.options import SolveOptions
from tsppdl.solver.core.supervision import solve_exactly
from tsppdl.solver.dynamic_programming.search import METHOD, OtherBound, SweepSearch
from tsppdl.solver.dynamic_programming.timed.search import TimedSearch
from tsppdl.solver.dynamic_programming.warm_up import needed_kernels


def solve_by_sweeps(
    instance: Instance,
    memory_limit: int | None = None,
    other_bound: OtherBound | None = None,
    other_kernels: Sequence[Kernels] = (),
    **arguments: Any,
) -> Result:
    """Run `tsppdl.solve` by the dynamic programme, which may ask for an `other_bound` once."""
    options = SolveOptions(**arguments)
    megabytes = SWEEP_MEGABYTES
    if memory_limit is not None:
        megabytes = whole_number("the memory limit, in MB,", memory_limit, 1)
    search = TimedSearch if instance.has_deadlines else SweepSearch
    new_search = partial(search, megabytes=megabytes, other_bound=other_bound)
    kernels = [*needed_kernels(instance), *other_kernels]
    return solve_exactly(instance, options, METHOD, kernels, new_search)
