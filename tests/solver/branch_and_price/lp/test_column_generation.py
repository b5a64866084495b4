from concurrent.futures import ThreadPoolExecutor
from functools import wraps

import numpy as np
import pytest
from support import COST_KINDS, carrabs, loaded, random_instance

from tsppdl.base.clock import Clock
from tsppdl.problem.tour import one_by_one
from tsppdl.solver.branch_and_price.formulation.columns import WalkSteps, nesting_columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.lp.column_generation import ColumnGeneration
from tsppdl.solver.branch_and_price.models.nesting_model import NestingModel
from tsppdl.solver.branch_and_price.parameters import (
    CutParameters,
    PricingParameters,
    SearchParameters,
)
from tsppdl.solver.branch_and_price.solve import solve_with, tree_costs
from tsppdl.solver.branch_and_price.tree.node_processor import NodeProcessor
from tsppdl.solver.core.search_state import SearchState


def in_own_thread(test):
    """As in a search: HiGHS fixes its number of threads for the thread that first runs it."""

    @wraps(test)
    def run(**arguments):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(test, **arguments).result()

    return run


def every_column(contexts):
    size, steps = contexts.n + 1, []
    for context in np.unique(contexts.opened):
        blocks = [0, *np.flatnonzero(contexts.opened[context])]
        steps += [
            (0, context, a, b) for a in blocks for b in blocks if a != b or (context and not a)
        ]
    assert len(steps) > size**2
    return nesting_columns(contexts.n, WalkSteps.from_rows(steps))


@pytest.mark.parametrize("cargo", ["never binds", "mixed"])
@pytest.mark.parametrize("kind", COST_KINDS)
@in_own_thread
def test_pricing_reaches_and_proves_the_optimum_over_all_columns(kind, cargo):
    instance, parameters = loaded(random_instance(9, 0, kind), cargo), SearchParameters()
    state = SearchState(instance, Clock(), tree_costs, (one_by_one(9), ()))
    model = NestingModel(Contexts(instance.units, 15 * instance.units.binds), parameters.pricing)
    priced, full = (ColumnGeneration(state, model, parameters) for _ in range(2))
    full.master.add_columns(full.master.lacking(every_column(model.contexts)))
    while True:
        solution = priced.solve_master()
        duals, new_columns = priced.price(solution)
        priced.master.add_columns(new_columns)
        if not len(new_columns):
            break
    optimum, scaled = full.solve_master().value, state.incumbent.scaled
    assert solution.value == pytest.approx(optimum, rel=1e-6, abs=1e3)
    assert scaled.length_bound(0.999 * optimum) <= duals.bound
    assert duals.bound <= scaled.length_bound(1.000001 * optimum + 1e3)


@pytest.mark.parametrize("source", ["brd14051", "nrw1379"])
def test_the_arc_root_reaches_the_bound_of_the_cutting_plane(monkeypatch, source):
    monkeypatch.setattr(NodeProcessor, "branch", lambda *_: None)
    to_the_end = SearchParameters(
        cuts=CutParameters(root_min_gain=0, root_window=1000),
        pricing=PricingParameters(early_termination=0),
    )
    instance, reference = carrabs(source, 25)
    result = solve_with(instance, to_the_end, method="arc", certificate=False)
    expected = float(reference["lp_bound_with_pool"])
    assert result.details["root_bound"] == pytest.approx(expected, abs=1.5)
