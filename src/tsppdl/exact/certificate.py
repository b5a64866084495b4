"""The tree as the search leaves it, and its form as a certificate."""

import json
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices
from tsppdl.exact.decisions import Decision, exit_row
from tsppdl.exact.lp.master import Basis
from tsppdl.result import MAX_LOG_CONTAINERS, MAX_LOG_VALUES, MAX_TREE_DEPTH


class Evidence(NamedTuple):
    """Multipliers that prove `bound` of a node's tours. `rows` holds each row's key."""

    bound: float
    scale: int
    visits: Floats
    linked_contexts: Indices
    links: Floats
    rows: tuple[str, ...]
    multipliers: Floats

    @classmethod
    def of_costs_alone(cls, bound: float, scale: int, n: int) -> "Evidence":
        return cls(bound, scale, np.zeros(n), np.empty(0, np.intp), np.empty(0), (), np.empty(0))


class Origin(NamedTuple):
    """A node's parent: its basis, its gap, and the fraction that the "no" side has to shed."""

    basis: Basis
    gap: float
    fraction: float


class TreeNode:
    """`bound` holds for its tours, by its own evidence or by that of a node above it."""

    def __init__(
        self, parent: "TreeNode | None" = None, yes: bool = False, origin: Origin | None = None
    ) -> None:
        self.parent, self.yes, self.origin = parent, yes, origin
        self.bound: float = parent.bound if parent else -math.inf
        self.depth: int = parent.depth + 1 if parent else 0
        self.evidence: Evidence | None = None
        self.decision: Decision | None = None
        self.children: tuple[TreeNode, ...] = ()

    def take(self, evidence: Evidence) -> None:
        if evidence.bound > self.bound:
            self.evidence, self.bound = evidence, evidence.bound

    def split(self, decision: Decision, origin: Origin) -> None:
        self.decision, self.children = (
            decision,
            (TreeNode(self, False, origin), TreeNode(self, True, origin)),
        )

    def is_split_below(self, bound: float) -> bool:
        """Whether a certificate of `bound` goes on into its children."""
        return bool(self.children) and self.bound < bound and self.depth < MAX_TREE_DEPTH

    def path(self) -> list[tuple[Decision, bool]]:
        steps, node = [], self
        while node.parent and node.parent.decision:
            steps.append((node.parent.decision, node.yes))
            node = node.parent
        return steps[::-1]


def least_bound(root: TreeNode) -> float:
    return min(node.bound for node in _nodes(root, math.inf) if not node.is_split_below(math.inf))


def write_certificate(root: TreeNode, levels: int, enough: float) -> tuple[dict[str, Any], float]:
    """The smallest part of the tree that proves `enough`, or all that it can; and what it proves.

    If that is too large for a log, the part is cut back, and proves less.
    """
    bound = min(enough, least_bound(root))
    while True:
        nodes = list(_nodes(root, bound))
        certificate, values = _certificate(nodes, bound, levels)
        containers = 6 * len(nodes) + 12 * len(certificate["cuts"])
        if len(nodes) == 1 or max(values / MAX_LOG_VALUES, containers / MAX_LOG_CONTAINERS) < 0.8:
            return certificate, min(node.bound for node in nodes if node.bound >= bound)
        inner = sorted(node.bound for node in nodes if node.bound < bound)
        bound = inner[len(inner) // 2]


def _nodes(root: TreeNode, bound: float) -> Iterator[TreeNode]:
    """Each node, then its "no" side, then its "yes" side, but nothing below a node at `bound`."""
    waiting = [root]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(node.children if node.is_split_below(bound) else ())


def _certificate(nodes: list[TreeNode], bound: float, levels: int) -> tuple[dict[str, Any], int]:
    """With roughly the number of values in it."""
    numbers: dict[str, int] = {}
    tree, values = [], 0
    for node in nodes:
        if node.decision and node.bound < bound:
            tree.append(node.decision.definition())
            continue
        assert node.evidence is not None
        _, scale, visits, contexts, links, rows, multipliers = node.evidence
        by_row = dict(zip(rows, _whole(multipliers), strict=True))
        size = 2 * len(visits) + 2
        of_branches = [exit_row(*step, size).key for step in node.path() if step[0].kind == "set"]
        branches = [by_row.pop(key, 0) for key in of_branches]
        cuts = [(numbers.setdefault(key, len(numbers)), m) for key, m in by_row.items()]
        tree.append(
            {
                "scale": scale,
                "visits": _whole(visits),
                "links": _whole(np.stack([contexts, links], axis=1).ravel()),
                "cuts": [value for pair in cuts for value in pair],
                "branches": branches,
            }
        )
        values += len(visits) + 2 * (len(links) + len(rows)) + len(branches) + 10
    values += sum(key.count(",") + 1 for key in numbers)
    return {"levels": levels, "cuts": list(map(json.loads, numbers)), "tree": tree}, values


def _whole(values: Floats) -> list[int]:
    return list(values.astype(np.int64).tolist())
