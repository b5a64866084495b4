"""This module resumes a search from its checkpoint, whose certificate is the tree grown so far."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.checking.check import rounded_down
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow, key_of
from tsppdl.solver.branch_and_price.formulation.decisions import SetDecision, decision_of, local_cut
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.models.model import ModelDuals
from tsppdl.solver.branch_and_price.separation.rebuilding import rebuilt_cut
from tsppdl.solver.branch_and_price.tree.stored_bases import StoredBases
from tsppdl.solver.branch_and_price.tree.tree_node import TreeNode
from tsppdl.solver.branch_and_price.tree.tree_search import TreeSearch
from tsppdl.solver.core.checkpoint import Earlier, reading
from tsppdl.solver.core.search_state import SearchState


def resume(search: TreeSearch, state: SearchState, earlier: Earlier) -> None:
    """Load the checkpoint's tree and what was learnt with it into a search that has not yet run."""
    log = earlier.log
    with reading(earlier.path):
        if log.get("certificate") is not None:
            contexts = _contexts(state, earlier)
            learnt = log.get("learnt", {})
            bases = search.stored_bases(contexts, learnt)
            root = _TreeReader(state, earlier, contexts, bases).root()
            search.resume(contexts, root, learnt)
            if root.children:
                bound = state.global_bound.value
                at_root = bound if log["root_bound"] is None else float(log["root_bound"])
                state.global_bound.record_root(min(bound, at_root))


def _contexts(state: SearchState, earlier: Earlier) -> Contexts:
    certificate = earlier.log["certificate"]
    if "tree" not in certificate or (certificate["levels"] and "load_levels" not in certificate):
        cause = "has the proof of an earlier release, which cannot be taken further; see --start"
        raise InputError(cause, earlier.path)
    return Contexts(state.instance.units, certificate["levels"], certificate.get("load_levels"))


class _TreeReader:
    """This rebuilds the tree of a certificate, with the leaf bounds that the checker computed."""

    def __init__(
        self, state: SearchState, earlier: Earlier, contexts: Contexts, bases: StoredBases
    ) -> None:
        self._state = state
        self._contexts = contexts
        self._bases = bases
        self._certificate = earlier.log["certificate"]
        self._bounds = iter(earlier.leaf_bounds)
        self._keys = list(map(key_of, self._certificate["cuts"]))
        self._cut = cache(self._rebuilt)

    def root(self) -> TreeNode:
        root = TreeNode()
        waiting = [root]
        for entry in self._certificate["tree"]:
            node = waiting.pop()
            if "visits" in entry:
                self._read_leaf(node, entry)
            else:
                node.split(decision_of(entry))
                waiting += reversed(node.children)
        return root

    def _read_leaf(self, node: TreeNode, leaf: Mapping[str, Any]) -> None:
        from tsppdl.checking.tree.branches import read_branch

        node.raise_bound(self._duals(node, leaf))
        if node.bound >= self._state.incumbent.cutoff:
            return
        cuts: list[CutRow] = [cut for cut in map(self._cut, leaf["cuts"][::2]) if cut]
        cuts += [cut for cut, dual in self._local_cuts(node, leaf) if dual]
        if "next" in leaf:
            read_branch(leaf["next"], self._contexts.n)  # the checker does not verify it
            node.split(decision_of(leaf["next"]), self._bases.lp_of(node, cuts))
        else:
            node.parent_lp = self._bases.lp_of(node.parent, cuts)

    def _duals(self, node: TreeNode, leaf: Mapping[str, Any]) -> DualSolution:
        dual_by_key: dict[str, int] = defaultdict(int)
        for key, dual in self._row_duals(node, leaf):
            if dual:
                dual_by_key[key] += dual
        return DualSolution(
            bound=rounded_down(next(self._bounds)),
            scale=leaf["scale"],
            model_duals=ModelDuals(
                loading=np.array(leaf["visits"], float),
                linked_contexts=np.array(leaf["links"][::2], np.intp),
                linking=np.array(leaf["links"][1::2], float),
            ),
            cut_keys=tuple(dual_by_key),
            cut_duals=np.array(list(dual_by_key.values()), float),
        )

    def _row_duals(self, node: TreeNode, leaf: Mapping[str, Any]) -> Iterator[tuple[str, int]]:
        for number, dual in zip(leaf["cuts"][::2], leaf["cuts"][1::2], strict=True):
            yield self._keys[number], dual
        for cut, dual in self._local_cuts(node, leaf):
            yield cut.key, dual

    def _local_cuts(self, node: TreeNode, leaf: Mapping[str, Any]) -> Iterator[tuple[CutRow, int]]:
        """Yield the cut of each set decision on the path to the leaf, with its dual."""
        branch_duals = iter(leaf["branches"])
        for decision, yes in node.path():
            if isinstance(decision, SetDecision):
                yield local_cut(decision, yes, 2 * self._contexts.n + 2), next(branch_duals)

    def _rebuilt(self, number: int) -> CutRow | None:
        definition = self._certificate["cuts"][number]
        return rebuilt_cut(definition, self._contexts, self._state.instance.units)
