"""These functions compile the search's kernels in separate groups, by calls on a tiny instance.

They solve no LP, so that HiGHS does not fix its number of threads in the caller's thread.
"""

import numpy as np

from tsppdl.base.compiling.precompilation import Kernels
from tsppdl.cuts.flows.machine_code import flow_kernel
from tsppdl.problem.loading_rule import lifo_arcs
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.columns import Columns, permitted
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.models.nesting_model import NestingModel
from tsppdl.solver.branch_and_price.parameters import PricingParameters
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts
from tsppdl.solver.branch_and_price.separation.capacity_cuts import greedy_sets
from tsppdl.solver.branch_and_price.separation.packing_cuts import fewest_bins, first_fit_exits
from tsppdl.solver.core.subset_programme import warm_up_dynamic_programme
from tsppdl.solver.heuristics.memetic.search import warm_up_with_adoption

_N = 2
_COST = np.ones((2 * _N + 2, 2 * _N + 2))
_PARENTS = ~np.eye(_N + 1, dtype=bool)


def needed_kernels(*, with_capacity: bool, with_heuristics: bool) -> list[Kernels]:
    groups = [
        Kernels(warm_up_pricing, seconds=7),
        Kernels(warm_up_cut_matrix, seconds=2.5),
        Kernels(flow_kernel, seconds=2.5),
        Kernels(warm_up_dynamic_programme, seconds=1),
    ]
    if with_capacity:
        groups.append(Kernels(warm_up_capacity_cuts, seconds=2))
    if with_heuristics:
        groups.append(Kernels(warm_up_with_adoption, seconds=18))
    return groups


def warm_up_pricing() -> None:
    model = _model()
    matrix = CutMatrix([], model.contexts)
    costs = ReducedCosts(_COST.copy(), _PARENTS, *matrix.active_block_cuts(np.empty(0)))
    model.price(costs, np.zeros(model.equation_count), np.ones(model.equation_count, bool), 0.0)


def warm_up_cut_matrix() -> None:
    model = _model()
    columns: Columns = model.first_columns(_COST, None)
    permitted(columns, lifo_arcs(_N), _PARENTS)
    matrix = CutMatrix([], model.contexts)
    matrix.slacks(Support(_N, columns, np.ones(len(columns))))
    matrix.reduced_arc_costs(_COST, lifo_arcs(_N), np.empty(0))


def warm_up_capacity_cuts() -> None:
    loads = np.array([0, 1, 1])
    requests = np.array([1, 2])
    greedy_sets(np.zeros_like(_COST), loads, 1, 1.0, requests, 1.0, False, False)
    first_fit_exits(np.zeros((1, len(_COST)), bool), requests, loads, 1)
    fewest_bins(loads, 1)


def _model() -> NestingModel:
    return NestingModel(Contexts(LoadUnits((0,) * (_N + 1), 0), 0), PricingParameters())
