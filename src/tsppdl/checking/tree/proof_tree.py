"""This module computes the bound that a branching tree proves: the least of its leaves' bounds.

Each branch splits the tours in two, and the checker derives both sides from the branch's question.
So every tour belongs to a leaf, and costs at least that leaf's bound.
"""

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.settings import MAX_TREE_DEPTH
from tsppdl.checking.log_fields import Rejected, as_list, blaming
from tsppdl.checking.tree.branches import Subproblem, read_branch
from tsppdl.checking.tree.contexts import Contexts
from tsppdl.checking.tree.leaf import DualSolution, LeafBounds, read_leaf
from tsppdl.checking.tree.tree_rows import Definition, MetricCut, read_cut
from tsppdl.checking.workload import Allowance
from tsppdl.problem.instance import Instance
from tsppdl.problem.loading_rule import lifo_arcs


def tree_bound(
    instance: Instance,
    certificate: Mapping[str, Any],
    on_leaf: Callable[[Fraction], None] | None = None,
) -> Fraction | None:
    """Return the lower bound that the tree proves, or None if it proves that there is no tour.

    `on_leaf` gets the bound of each leaf in turn.
    """
    contexts = Contexts(instance, certificate["levels"], certificate.get("load_levels"))
    possible_arcs = lifo_arcs(instance.n) & np.isfinite(instance.cost)
    cuts = _read_cuts(certificate["cuts"], contexts)
    tree = as_list(certificate["tree"])

    # What is malformed or too much work is refused before any bound is computed.
    leaves = {}
    for number, subproblem in _subproblems(tree, possible_arcs):
        with blaming(f"entry {number} of the certificate's tree"):
            leaves[number] = read_leaf(tree[number], contexts, cuts, len(subproblem.set_answers))
    allowance = _allowance_after_shape(contexts, leaves.values())

    leaf_bounds = LeafBounds(instance.cost, possible_arcs, contexts, allowance)
    bounds = []
    for number, subproblem in _subproblems(tree, possible_arcs):
        bound = leaf_bounds.bound(subproblem, leaves[number])
        if instance.cost_unit:  # every tour's length is a multiple of it
            bound = Fraction(instance.cost_unit * math.ceil(bound / instance.cost_unit))
        bounds.append(bound)
        if on_leaf:
            on_leaf(bound)
    least = min(bounds)
    return None if least > _longest_conceivable(instance.cost, possible_arcs) else least


def _read_cuts(listed: Any, contexts: Contexts) -> list[Definition]:
    cuts = []
    for number, cut in enumerate(as_list(listed)):
        with blaming(f"certificate cut {number}"):
            cuts.append(read_cut(cut, contexts))
    return cuts


def _subproblems(tree: Sequence[Any], possible_arcs: Mask) -> Iterator[tuple[int, Subproblem]]:
    """Yield each leaf's index and its subproblem, which is valid only until the next is yielded.

    The tree lists each branch, then all of its "no" side, then all of its "yes" side.
    """
    n = len(possible_arcs) // 2 - 1
    subproblem = Subproblem(possible_arcs)
    for number, entry in enumerate(tree):
        if "visits" in entry:
            yield number, subproblem
            if not _go_to_next_side(subproblem):
                if number + 1 < len(tree):
                    raise Rejected("the certificate's tree has entries after its last leaf")
                return
        elif subproblem.depth == MAX_TREE_DEPTH:
            raise Rejected(f"the certificate's tree is deeper than {MAX_TREE_DEPTH}")
        else:
            with blaming(f"entry {number} of the certificate's tree"):
                subproblem.descend(read_branch(entry, n), answer=False)
    raise Rejected("the certificate's tree ends with a side of a branch that has no leaf")


def _go_to_next_side(subproblem: Subproblem) -> bool:
    """Move to the "yes" side of the deepest branch that is on its "no" side, if there is one."""
    while subproblem.depth > 0:
        branch, answer = subproblem.ascend()
        if not answer:
            subproblem.descend(branch, answer=True)
            return True
    return False


def _allowance_after_shape(contexts: Contexts, leaves: Collection[DualSolution]) -> Allowance:
    allowance = Allowance()
    passes = sum(1 + leaf.block_cut_count for leaf in leaves)
    allowance.spend_on_levels(contexts.n, contexts.levels, passes)
    # A metric cut's dynamic programme is run once, and only if a leaf uses the cut.
    for cut in {cut for leaf in leaves for cut in leaf.cuts if isinstance(cut, MetricCut)}:
        allowance.spend_on_metric_cut(cut.operations)
    return allowance


def _longest_conceivable(cost: Floats, possible_arcs: Mask) -> Fraction:
    """Return an upper bound on every tour: the sum of each vertex's most expensive outgoing arc."""
    dearest = np.where(possible_arcs, cost, -np.inf).max(axis=1).tolist()
    return sum((Fraction(value) for value in dearest if value > -math.inf), Fraction(0))
