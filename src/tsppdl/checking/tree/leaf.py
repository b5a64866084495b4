"""This module computes the bound of one leaf, in whole units of 2^-scale.

A tour is one walk for each context that it opens: from the context's request, over the requests
loaded directly on it, to its delivery. Take any loading duals w, any linking duals z, and duals
m >= 0 of rows that the tour obeys. The reduced cost of a step is its arc's cost, less m times its
weight in each row; and if it loads a request b, less w[b], plus z of the context that this opens.
Then the tour costs at least

    sum(w) + sum(m rhs) + sum over k of (the reduced cost of k's walk - z of its context),

and each term of the last sum is at least the least one over all of k's contexts and walks.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.checking.log_fields import Rejected, require_distinct, unzipped, whole, whole_numbers
from tsppdl.checking.tree.branches import Subproblem
from tsppdl.checking.tree.contexts import Contexts
from tsppdl.checking.tree.kernels import (
    FORBIDDEN,
    LIMIT,
    BlockCuts,
    LinkingDuals,
    StepGraph,
    Whole,
    least_walks,
    subtract_arc_cut,
)
from tsppdl.checking.tree.tree_rows import ArcCut, BlockCut, ContextCut, Definition, DescentCut
from tsppdl.checking.workload import MAX_TARGET_CELLS, Allowance

_LEAST_SCALE = -64
_GREATEST_SCALE = 1200
_CACHED_SCALES = 4
_CACHED_ROW_BYTES = 2**27


class DualSolution(NamedTuple):
    """A dual solution holds a leaf's multipliers, in units of 2^-scale."""

    scale: int
    loading_duals: Sequence[int]  # `visits` in the JSON
    linked_contexts: Sequence[int]  # with the next, `links`
    linking_duals: Sequence[int]
    cuts: Sequence[Definition]  # with the next, `cuts`
    cut_duals: Sequence[int]
    branch_duals: Sequence[int]  # `branches`

    @property
    def block_cut_count(self) -> int:
        return len([cut for cut in self.cuts if isinstance(cut, ContextCut | DescentCut)])


def read_leaf(
    leaf: Mapping[str, Any], contexts: Contexts, all_cuts: Sequence[Definition], set_branches: int
) -> DualSolution:
    """Return a leaf's validated duals. `set_branches` counts the set branches above the leaf."""
    linked_contexts, linking_duals = unzipped(leaf["links"], "links")
    cut_numbers, cut_duals = unzipped(leaf["cuts"], "cuts")
    whole_numbers(cut_numbers, 0, len(all_cuts) - 1, "a cut")
    duals = DualSolution(
        scale=whole(leaf["scale"], _LEAST_SCALE, _GREATEST_SCALE, "`scale`"),
        loading_duals=whole_numbers(leaf["visits"], -LIMIT, LIMIT, "a multiplier in `visits`"),
        linked_contexts=whole_numbers(linked_contexts, 1, contexts.count - 1, "a context"),
        linking_duals=whole_numbers(linking_duals, -LIMIT, LIMIT, "a multiplier in `links`"),
        cuts=[all_cuts[number] for number in cut_numbers],
        cut_duals=whole_numbers(cut_duals, 0, LIMIT, "a cut's multiplier"),
        branch_duals=whole_numbers(leaf["branches"], 0, LIMIT, "a branch's multiplier"),
    )
    require_distinct(cut_numbers, "a cut")
    require_distinct(linked_contexts, "a context")
    if len(duals.loading_duals) != contexts.n:
        raise Rejected(f"it needs {contexts.n} multipliers in `visits`")
    if len(duals.branch_duals) != set_branches:
        raise Rejected(f"it needs {set_branches} multipliers in `branches`")
    largest_effect = sum(duals.branch_duals)
    for cut, dual in zip(duals.cuts, duals.cut_duals, strict=True):
        largest_effect += dual * cut.largest_weight
    if largest_effect > LIMIT:
        raise Rejected("the multipliers of its rows could overflow")
    most = MAX_TARGET_CELLS // contexts.count + 1
    if duals.block_cut_count > most:
        raise Rejected(f"it uses more than the limit of {most} `context` and `descent` cuts")
    return duals


class LeafBounds:
    """This computes the bounds of one tree's leaves, and caches the costs and rows they share."""

    def __init__(
        self, cost: Floats, possible_arcs: Mask, contexts: Contexts, allowance: Allowance
    ) -> None:
        self._contexts = contexts
        self._allowance = allowance
        self._whole_costs = lru_cache(_CACHED_SCALES)(
            lambda scale: _whole_costs(cost, possible_arcs, scale)
        )
        row_bytes = max(2 * cost.size, contexts.count) + 1000  # with the objects around the array
        self._row_of = lru_cache(_CACHED_ROW_BYTES // row_bytes)(lambda cut: cut.row())

    def bound(self, subproblem: Subproblem, duals: DualSolution) -> Fraction:
        """Return the lower bound that these duals prove for the tours of the subproblem."""
        n = self._contexts.n
        paid_by_all, costs = self._whole_costs(duals.scale)
        total = paid_by_all + sum(duals.loading_duals)
        reduced_costs = costs.copy()
        reduced_costs[:, 1 : n + 1] -= np.array(duals.loading_duals)
        block_cuts = []
        for row, dual in self._rows(subproblem, duals):
            total += dual * row.rhs
            if isinstance(row, ArcCut):
                subtract_arc_cut(reduced_costs, row.weights, dual)
            else:
                block_cuts.append((row, dual))
        reduced_costs[~subproblem.allowed_arcs] = FORBIDDEN

        terms, cycles = least_walks(
            StepGraph(reduced_costs, subproblem.allowed_parents, self._contexts.opened),
            _linking_duals(duals, self._contexts.count),
            _side_by_side(block_cuts, self._contexts.count),
            self._allowance.affordable_cycles(n),
        )
        self._allowance.spend_on_cycles(n, cycles)
        total += sum(terms.tolist())
        return Fraction(total) / Fraction(2) ** duals.scale

    def _rows(
        self, subproblem: Subproblem, duals: DualSolution
    ) -> Iterator[tuple[ArcCut | BlockCut, int]]:
        """Yield each row with a nonzero dual in turn, as one can be as large as the cost matrix."""
        for (branch, answer), dual in zip(subproblem.set_answers, duals.branch_duals, strict=True):
            if dual:
                yield branch.row(answer, self._contexts.n), dual
        for cut, dual in zip(duals.cuts, duals.cut_duals, strict=True):
            if dual:
                yield self._row_of(cut), dual


def _linking_duals(duals: DualSolution, context_count: int) -> LinkingDuals:
    linking = LinkingDuals(np.zeros(context_count, np.int64), np.zeros(context_count, bool))
    linking.values[list(duals.linked_contexts)] = duals.linking_duals
    linking.is_listed[list(duals.linked_contexts)] = True
    return linking


def _side_by_side(block_cuts: Sequence[tuple[BlockCut, int]], context_count: int) -> BlockCuts:
    cuts = [cut for cut, _ in block_cuts]
    contexts = np.fromiter(chain.from_iterable(cut.listed_contexts for cut in cuts), np.int64)
    requests = np.fromiter(chain.from_iterable(cut.listed_requests for cut in cuts), np.int64)
    lengths = np.array([len(cut.listed_requests) for cut in cuts], np.int64)
    numbers = np.repeat(np.arange(len(cuts)), lengths)
    by_context = np.argsort(contexts, kind="stable")
    targets = np.array([cut.target_contexts for cut in cuts], bool)
    return BlockCuts(
        duals=np.array([dual for _, dual in block_cuts], np.int64),
        target_contexts=targets.reshape(len(cuts), context_count),
        only_context=np.array([cut.only_context for cut in cuts], np.int64),
        required_request=np.array([cut.required_request for cut in cuts], np.int64),
        first_listed=np.searchsorted(contexts[by_context], np.arange(context_count + 1)),
        listed_cuts=numbers[by_context],
        listed_requests=requests[by_context],
    )


def _whole_costs(cost: Floats, possible_arcs: Mask, scale: int) -> tuple[int, Whole]:
    """Return a constant that every tour pays, and the costs that remain, in units of 2^-scale.

    Costs are rounded down. Each vertex's cheapest way out, and then in, moves into the constant.
    """
    costs = np.zeros(cost.shape, object)  # Python's integers, which have no limit
    distinct, places = np.unique(cost[possible_arcs], return_inverse=True)
    rounded = [_in_units(value, scale) for value in distinct.tolist()]
    costs[possible_arcs] = np.array(rounded, object)[places]
    paid_by_all = 0
    for lines, masks in ((costs, possible_arcs), (costs.T, possible_arcs.T)):
        for line, mask in zip(lines, masks, strict=True):
            cheapest = min(line[mask], default=0)
            line[mask] -= cheapest
            paid_by_all += cheapest
    # A lower cost can only lower the bound.
    return paid_by_all, np.minimum(costs, 2 * LIMIT).astype(np.int64)


def _in_units(cost: float, scale: int) -> int:
    """Return the cost in units of 2^-scale, rounded down."""
    numerator, denominator = cost.as_integer_ratio()
    if scale >= 0:
        return (numerator << scale) // denominator
    return numerator // (denominator << -scale)
