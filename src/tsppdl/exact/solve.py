"""The entry point: a proven optimum, or the best tour and bound that the time allows."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import version
from numbers import Integral

import numpy as np

from tsppdl.base.clock import Clock, finite_seconds
from tsppdl.base.errors import InputError
from tsppdl.cuts.flows.minimum_cuts import CompiledFlows
from tsppdl.exact.dynamic_programme import optimal_tour
from tsppdl.exact.formulation import Formulation
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.lp.pricing import price_paths
from tsppdl.exact.methods import BY_NAME
from tsppdl.exact.proof import prove
from tsppdl.exact.standing import Standing
from tsppdl.exact.supervision import supervise
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Tour, tour_fault
from tsppdl.provenance import provenance
from tsppdl.result import Progress, Result, make_result
from tsppdl.settings import MAX_SOLVE_REQUESTS, METHODS
from tsppdl.tours.annealing import one_by_one
from tsppdl.tours.search import warm_up as warm_up_heuristic


def solve(
    instance: Instance,
    *,
    method: str = "nesting",
    time_limit: float | None = None,
    start: Sequence[int] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Branch and cut, ending as `optimal` or `time_limit`. Ctrl-C counts as the time limit.

    `start` is a tour in the file's node numbers, and replaces the heuristic.
    `progress(seconds, lower_bound, upper_bound)` is called from the caller's thread when a bound
    has moved, at most twenty times a second, and otherwise once a second.
    """
    _check_method(instance, method)
    time_limit = finite_seconds(time_limit)
    tour = one_by_one(instance.n) if start is None else _vertices(instance, start)
    warm_up()

    clock = Clock(time_limit)
    trivial = Objective(instance, Formulation(instance.n, nesting=False), tour).length_bound(0.0)
    standing = Standing(instance, tour, trivial, clock)
    interrupted = supervise(
        standing, lambda: prove(standing, BY_NAME[method], use_heuristic=start is None), progress
    )
    standing.record()
    return make_result(
        "solve",
        instance,
        status="optimal" if standing.proven else "time_limit",
        cpu_seconds=clock.cpu_seconds,
        wall_seconds=clock.wall_seconds,
        lower_bound=standing.lower_bound,
        tour=standing.tour,
        details={
            "interrupted": interrupted,
            "nodes": standing.nodes,
            "root_bound": standing.root_bound,
            "cuts": {family: standing.cuts[family] for family in BY_NAME[method].families},
            "trace": standing.trace,
        },
        parameters={"method": method, "time_limit": time_limit},
        provenance=provenance(__name__, _libraries()),
    )


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the disk cache."""
    warm_up_heuristic()
    CompiledFlows()
    optimal_tour(np.ones((4, 4)))
    formulation = Formulation(1, nesting=True)
    price_paths(formulation, np.where(formulation.is_column, 0.0, np.inf))


@cache
def _libraries() -> dict[str, str]:
    return {name: version(name) for name in ("pyscipopt", "highspy", "numba", "numpy")}


def _check_method(instance: Instance, method: str) -> None:
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if not 1 <= instance.n <= MAX_SOLVE_REQUESTS:
        raise InputError(
            f"the method {method} takes 1 to {MAX_SOLVE_REQUESTS} requests, and {instance.name} "
            f"has {instance.n}: `tour` finds short tours at larger sizes, without a proof"
        )


def _vertices(instance: Instance, start: Sequence[int]) -> Tour:
    """The depot's number may stand for two vertices, and means the end only in the last place."""
    try:
        nodes = list(start)
    except TypeError:
        raise InputError(f"the start must be a sequence of node numbers, not {start!r}") from None
    end = len(instance.nodes) - 1
    vertex_of = {node: vertex for vertex, node in reversed(list(enumerate(instance.nodes)))}
    for node in nodes:
        if isinstance(node, bool) or not isinstance(node, Integral) or node not in vertex_of:
            raise InputError(f"the start visits {node!r}, which is not a node of {instance.name}")
    tour = [vertex_of[node] for node in nodes]
    if nodes and nodes[-1] == instance.nodes[end]:
        tour[-1] = end
    if fault := tour_fault(instance, tour):
        raise InputError(f"the start is not a LIFO tour: {fault}")
    return tuple(tour)
