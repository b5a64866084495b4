"""This module writes the search tree as a certificate, in the format of docs/certificate.md."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.settings import MAX_TREE_DEPTH
from tsppdl.problem.result import MAX_LOG_CONTAINERS, MAX_LOG_VALUES
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.decisions import SetDecision, local_cut
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.core.exact_search import Certificate

_SHARE_OF_LOG = 0.8  # of a log's limits, which leaves room for the rest of it
# No entry of the tree, and no cut, has more lists and objects than this.
_CONTAINERS_PER_NODE = 7
_CONTAINERS_PER_CUT = 12
_VALUES_PER_LEAF = 10  # beside its duals


class _Entry(NamedTuple):
    """An entry freezes a node, since the search may be running. An inner node's has no duals."""

    node: TreeNode
    bound: float
    duals: DualSolution | None


def tree_bound(root: TreeNode) -> float:
    """Return the least bound of any leaf."""
    return min(entry.bound for entry in _entries(root, math.inf) if entry.duals)


def write_certificate(
    root: TreeNode, contexts: Contexts, cutoff: float, *, is_resumable: bool = False
) -> Certificate:
    """Return the smallest part of the tree that proves `cutoff`, or else all that the tree proves.

    One that `is_resumable` also keeps the work on nodes whose bound is above that of the tree.
    If it is too large for a log or for the memory, the part is cut back, and proves less.
    """
    enough = cutoff if is_resumable else min(cutoff, tree_bound(root))
    while True:
        entries = list(_entries(root, enough))
        bound = min(entry.bound for entry in entries if entry.duals)
        # The branches of a resumed tree have no bounds, and it cannot be cut back to them.
        inner_bounds = [each.bound for each in entries if not each.duals and each.bound > -math.inf]
        writer = _Writer(contexts, cutoff if is_resumable else -math.inf)
        if not inner_bounds:
            return Certificate(writer.content(entries), bound)
        if content := writer.content_if_it_fits(entries):
            return Certificate(content, bound)
        enough = sorted(inner_bounds)[len(inner_bounds) // 2]


def _entries(root: TreeNode, enough: float) -> Iterator[_Entry]:
    """Yield the entries in preorder: each node, then its "no" side, and then its "yes" side.

    A node is a leaf if its bound is `enough`, or if nothing below it has proved more.
    """
    waiting = [root]
    while waiting:
        node = waiting.pop()
        bound = node.bound  # before the duals, which another thread renews first
        has_grown = any(child.duals or child.children for child in node.children)
        if has_grown and bound < enough and node.depth < MAX_TREE_DEPTH:
            yield _Entry(node, bound, None)
            waiting += reversed(node.children)
        else:
            yield _Entry(node, bound, node.proof)


class _Writer:
    """A writer formats the entries, and numbers the cuts in the order that the leaves use them.

    A leaf with a bound below `open_below` also says on what it is to be split next, if it knows.
    """

    def __init__(self, contexts: Contexts, open_below: float) -> None:
        self._contexts = contexts
        self._open_below = open_below
        self._cut_numbers: dict[str, int] = {}

    def content_if_it_fits(self, entries: list[_Entry]) -> dict[str, Any] | None:
        values = sum(_value_count(entry.duals) for entry in entries if entry.duals)
        if values >= _SHARE_OF_LOG * MAX_LOG_VALUES:
            return None
        try:
            content = self.content(entries)
        except MemoryError:
            return None
        values += sum(len(entry.get("branches", ())) for entry in content["tree"])
        values += sum(key.count(",") + 1 for key in self._cut_numbers)
        containers = _CONTAINERS_PER_NODE * len(entries)
        containers += _CONTAINERS_PER_CUT * len(self._cut_numbers)
        share = max(values / MAX_LOG_VALUES, containers / MAX_LOG_CONTAINERS)
        return content if share < _SHARE_OF_LOG else None

    def content(self, entries: list[_Entry]) -> dict[str, Any]:
        tree = list(map(self._written, entries))
        levels: dict[str, Any] = {"levels": self._contexts.levels}
        if self._contexts.levels:
            levels["load_levels"] = self._contexts.load_levels[1:].tolist()
        return {**levels, "cuts": list(map(json.loads, self._cut_numbers)), "tree": tree}

    def _written(self, entry: _Entry) -> dict[str, Any]:
        decision = entry.node.decision
        if entry.duals is None:
            assert decision is not None
            return decision.definition()
        leaf = self._leaf(entry.node, entry.duals)
        if decision and entry.bound < self._open_below:
            leaf["next"] = decision.definition()
        return leaf

    def _leaf(self, node: TreeNode, duals: DualSolution) -> dict[str, Any]:
        loading, linked_contexts, linking = duals.model_duals
        dual_by_key = dict(zip(duals.cut_keys, _whole(duals.cut_duals), strict=True))
        vertex_count = 2 * len(loading) + 2
        branch_duals = [
            dual_by_key.pop(local_cut(decision, yes, vertex_count).key, 0)
            for decision, yes in node.path()
            if isinstance(decision, SetDecision)
        ]
        numbered_duals = []
        for key, dual in dual_by_key.items():
            numbered_duals += [self._cut_numbers.setdefault(key, len(self._cut_numbers)), dual]
        return {
            "scale": duals.scale,
            "visits": _whole(loading),
            "links": _whole(np.stack([linked_contexts, linking], axis=1).ravel()),
            "cuts": numbered_duals,
            "branches": branch_duals,
        }


def _value_count(duals: DualSolution) -> int:
    loading, _, linking = duals.model_duals
    return len(loading) + 2 * (len(linking) + len(duals.cut_keys)) + _VALUES_PER_LEAF


def _whole(values: Floats) -> list[int]:
    return list(values.astype(np.int64).tolist())
