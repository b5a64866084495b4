"""This module defines the nodes of the search tree."""

import math
from typing import NamedTuple

from tsppdl.solver.branch_and_price.formulation.decisions import Branch, Decision
from tsppdl.solver.branch_and_price.lp.dual_solution import DualSolution
from tsppdl.solver.branch_and_price.lp.master import Basis


class ParentLp(NamedTuple):
    """This holds the final basis and gap of a node's parent, and the fraction it branched on."""

    basis: Basis
    gap: float
    fraction: float


class TreeNode:
    """A node stands for the tours that take the branches from the root down to it.

    Attributes:
        bound: A lower bound on those tours, proved by its own `duals` or by an ancestor's.
        branch: The branch that leads to the node, or None at the root.
        parent_lp: The parent's final LP, which is kept only until the node is processed.
        children: The "no" side and the "yes" side, once the node has been split.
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
        """The decision that the node was split on, or None at a leaf."""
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
        """Return the branches from the root down to the node."""
        branches = []
        node = self
        while node.parent and node.branch:
            branches.append(node.branch)
            node = node.parent
        return branches[::-1]
