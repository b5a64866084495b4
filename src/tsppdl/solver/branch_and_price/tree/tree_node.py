"""A node of the search tree."""

import math
from typing import NamedTuple

from tsppdl.solver.branch_and_price.formulation.decisions import Branch, Decision
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.lp.master import Basis


class ParentLp(NamedTuple):
    """How a node's parent ended: its basis, its gap, and the fraction that it branched on."""

    basis: Basis
    gap: float
    fraction: float


class TreeNode:
    """The tours that take the branches from the root down to here.

    Attributes:
        bound: None of them is shorter, by its own `duals` or by those of a node above it.
        branch: The one that leads here; None at the root.
        parent_lp: Kept only until the node is processed.
        children: The "no" side and the "yes" side, once it has been split.
    """

    def __init__(
        self,
        parent: "TreeNode | None" = None,
        branch: Branch | None = None,
        parent_lp: ParentLp | None = None,
    ) -> None:
        self.parent = parent
        self.branch = branch
        self.parent_lp = parent_lp
        self.bound: float = parent.bound if parent else -math.inf
        self.depth: int = parent.depth + 1 if parent else 0
        self.duals: DualSolution | None = None
        self.children: tuple[TreeNode, ...] = ()

    @property
    def decision(self) -> Decision | None:
        """The one that it was split on."""
        return next((child.branch.decision for child in self.children if child.branch), None)

    @property
    def proof(self) -> DualSolution:
        """The duals that prove its bound."""
        node = self
        while node.duals is None:
            assert node.parent is not None
            node = node.parent
        return node.duals

    def leaves(self) -> list["TreeNode"]:
        found = []
        waiting = [self]
        while waiting:
            node = waiting.pop()
            waiting += node.children
            if not node.children:
                found.append(node)
        return found

    def raise_bound(self, duals: DualSolution) -> None:
        """Keep these duals if they prove more."""
        if duals.bound > self.bound:
            self.duals = duals
            self.bound = duals.bound

    def split(self, decision: Decision, lp: ParentLp | None = None) -> None:
        self.children = tuple(TreeNode(self, Branch(decision, yes), lp) for yes in (False, True))

    def path(self) -> list[Branch]:
        """From the root down."""
        branches = []
        node = self
        while node.parent and node.branch:
            branches.append(node.branch)
            node = node.parent
        return branches[::-1]
