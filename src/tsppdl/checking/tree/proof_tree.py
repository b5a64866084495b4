"""The bound that a branching tree proves: the least of its leaves' bounds.

Each branch splits the tours in two, and the checker derives both sides from the named decision.
So every tour belongs to a leaf, and costs at least that leaf's bound.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.checking.rows import Rejected, whole
from tsppdl.checking.tree.tree_rows import Restriction, Setting, TreeRow
from tsppdl.problem.instance import Instance, lifo_arcs
from tsppdl.result import MAX_TREE_DEPTH

# A path from the root: each decision, with the side taken.
Lineage = list[tuple[Mapping[str, Any], bool]]


def tree_bound(instance: Instance, certificate: Mapping[str, Any]) -> Fraction | None:
    """No tour is shorter than this. None proves that there is no tour at all."""
    setting = Setting(instance, certificate["levels"], certificate["cuts"])
    for _ in _leaves(certificate["tree"]):
        pass  # a tree of the wrong shape is refused before any work is done
    from tsppdl.checking.tree.leaf import leaf_bound

    bounds = []
    for number, leaf, path in _leaves(certificate["tree"]):
        try:
            bounds.append(leaf_bound(setting, _restriction(setting, path), leaf))
        except Rejected as fault:
            raise Rejected(f"entry {number} of the certificate's tree: {fault}") from None

    costs = np.where(lifo_arcs(instance.n) & np.isfinite(instance.cost), instance.cost, -np.inf)
    longest = sum(Fraction(cost) for cost in costs[:-1].max(axis=1) if cost > -np.inf)
    bound = min(bounds)
    if instance.has_integer_costs:  # then every length is a multiple of their greatest divisor
        unit = math.gcd(*map(int, costs[costs > -np.inf])) or 1
        bound = Fraction(unit * math.ceil(bound / unit))
    return None if bound > longest else bound


def _leaves(tree: Sequence[Any]) -> Iterator[tuple[int, Mapping[str, Any], Lineage]]:
    """The tree lists each branch, then all of its "no" side, then all of its "yes" side."""
    path: Lineage = []
    for number, entry in enumerate(tree):
        if "visits" not in entry:
            if len(path) == MAX_TREE_DEPTH:
                raise Rejected(f"the certificate's tree is deeper than {MAX_TREE_DEPTH}")
            path.append((entry, False))
            continue
        yield number, entry, path
        while path and path[-1][1]:
            path.pop()
        if not path:
            if number + 1 < len(tree):
                raise Rejected("the certificate's tree has entries after its last leaf")
            return
        path[-1] = (path[-1][0], True)
    raise Rejected("the certificate's tree ends with a side of a branch that has no leaf")


def _restriction(setting: Setting, path: Lineage) -> Restriction:
    """What holds for every tour that takes this path."""
    n = setting.n
    arcs, parents, rows = setting.arcs.copy(), ~np.eye(n + 1, dtype=bool), []
    for decision, yes in path:
        if decision.keys() == {"arc"}:  # does the tour drive from tail to head?
            tail, head = (whole(vertex, 0, 2 * n + 1, "a vertex") for vertex in decision["arc"])
            if yes:
                arcs[tail, :head] = arcs[tail, head + 1 :] = False
                arcs[:tail, head] = arcs[tail + 1 :, head] = False
            else:
                arcs[tail, head] = False
        elif decision.keys() == {"parent", "of"}:  # is the request loaded directly on this one?
            parent = whole(decision["parent"], 0, n, "a parent")
            request = whole(decision["of"], 1, n, "a request")
            if yes:
                parents[:parent, request] = parents[parent + 1 :, request] = False
            else:
                parents[parent, request] = False
        elif decision.keys() == {"set", "exits"}:  # does it leave the set at least so often?
            leaving = setting.leaving(decision["set"])
            count = whole(decision["exits"], 1, 2 * n + 1, "a number of exits")
            rows.append(TreeRow(count, leaving) if yes else TreeRow(1 - count, -leaving))
        else:
            raise Rejected("a branch above it names no known decision")
    return Restriction(arcs, parents, rows)
