"""Context cuts eliminate subtours: a walk that loads a request enters each set that holds it.

So the flow of context c into a set W of blocks from outside is at least its flow into any one of
them. A minimum cut between the context's start and each block finds the violated ones.
"""

from collections.abc import Iterator

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.cuts.flows.minimum_cuts import FlowProblem, Network, flow_problems
from tsppdl.solver.branch_and_price.formulation.columns import BLOCK, context_of, starts_its_context
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import BlockCut, CutRow, key_of
from tsppdl.solver.branch_and_price.formulation.support import LoadingSteps
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound


def separate_contexts(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    # Whole walks satisfy every cut, so only a context with some other column can violate one.
    columns = round_.support.columns
    is_inner_step = ~starts_its_context(columns) & (columns[:, 0, BLOCK] > 0)
    suspects = np.unique(context_of(columns)[is_inner_step]).tolist()
    return [cut for context in suspects for cut in _cuts_in(context, round_.support.loading, data)]


def _cuts_in(context: int, loading: LoadingSteps, data: SeparationData) -> Iterator[BlockCut]:
    size = data.contexts.n + 1
    is_own = loading.context == context
    after = loading.after[is_own]
    block = loading.block[is_own]
    flow = loading.flow[is_own]
    inflow = np.bincount(block, flow, size)
    # Reversed, so that the cut found has the smallest W. Vertex 0 is the context's start.
    network = Network(size, block.astype(np.int32), after.astype(np.int32), flow)
    # Skip a block that is entered from the start alone, or that an earlier cut already holds.
    is_settled = np.bincount(block[after > 0], minlength=size) == 0
    by_inflow = np.argsort(-inflow, kind="stable")[: np.count_nonzero(inflow)]
    for request in by_inflow.tolist():
        if is_settled[request]:
            continue
        problem = flow_problems([FlowProblem(request, request, 0, 0)])
        for cut in data.flows.small_cuts(network, problem, inflow[request] - data.min_violation):
            is_settled |= cut.source_side
            yield context_cut(data.contexts, context, np.flatnonzero(cut.source_side), request)


def context_cut(contexts: Contexts, context: int, blocks: Indices, request: int) -> BlockCut:
    definition = {
        "class": "context",
        "context": context,
        "set": blocks.tolist(),
        "request": request,
    }
    return BlockCut(
        family="context",
        key=key_of(definition),
        rhs=0,
        target_contexts=np.zeros(contexts.count, bool),
        listed_contexts=np.full(len(blocks), context),
        listed_blocks=blocks,
        is_subtracted=blocks == request,
    )
