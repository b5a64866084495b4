"""This module defines a tree's three kinds of branch, and the subproblems that they make."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.checking.log_fields import Rejected, whole, whole_numbers, whole_set
from tsppdl.checking.tree.tree_rows import ArcCut, leaving_arcs


class ArcBranch(NamedTuple):
    """This branch asks whether the tour drives from `tail` to `head`."""

    tail: int
    head: int


class ParentBranch(NamedTuple):
    """This branch asks whether `request` is loaded directly on `parent`."""

    parent: int
    request: int


class SetBranch(NamedTuple):
    """This branch asks whether the tour leaves these vertices at least `exits` times."""

    vertices: Sequence[int]
    exits: int

    def row(self, answer: bool, n: int) -> ArcCut:
        leaving = leaving_arcs(self.vertices, n)
        return ArcCut(self.exits, leaving) if answer else ArcCut(1 - self.exits, -leaving)


Branch = ArcBranch | ParentBranch | SetBranch


def read_branch(entry: Mapping[str, Any], n: int) -> Branch:
    end = 2 * n + 1
    if entry.keys() == {"arc"}:
        return ArcBranch(*whole_numbers(entry["arc"], 0, end, "a vertex"))
    if entry.keys() == {"parent", "of"}:
        parent = whole(entry["parent"], 0, n, "a parent")
        return ParentBranch(parent, whole(entry["of"], 1, n, "a request"))
    if entry.keys() == {"set", "exits"}:
        vertices = whole_set(entry["set"], 0, end, "a vertex")
        return SetBranch(vertices, whole(entry["exits"], 1, end, "a number of exits"))
    raise Rejected("it names no known decision")


class Subproblem:
    """A subproblem is the set of tours that give the answers on a path from the root.

    It counts the answers that forbid each arc and each parent, so that one can be taken back.
    """

    def __init__(self, possible_arcs: Mask) -> None:
        n = len(possible_arcs) // 2 - 1
        self._arc_bans = np.where(possible_arcs, 0, 1).astype(np.int32)
        self._parent_bans = np.eye(n + 1, dtype=np.int32)
        self._path: list[tuple[Branch, bool]] = []
        self.set_answers: list[tuple[SetBranch, bool]] = []
        """This lists the answers to set branches, from the root down. Each stands for a row."""

    @property
    def allowed_arcs(self) -> Mask:
        return np.equal(self._arc_bans, 0)

    @property
    def allowed_parents(self) -> Mask:
        return np.equal(self._parent_bans, 0)

    def descend(self, branch: Branch, answer: bool) -> None:
        self._path.append((branch, answer))
        self._count_bans(branch, answer, 1)
        if isinstance(branch, SetBranch):
            self.set_answers.append((branch, answer))

    def ascend(self) -> tuple[Branch, bool]:
        branch, answer = self._path.pop()
        self._count_bans(branch, answer, -1)
        if isinstance(branch, SetBranch):
            self.set_answers.pop()
        return branch, answer

    @property
    def depth(self) -> int:
        return len(self._path)

    def _count_bans(self, branch: Branch, answer: bool, change: int) -> None:
        if isinstance(branch, ArcBranch):
            if answer:  # every other arc out of the tail, and every other arc into the head
                self._arc_bans[branch.tail, :] += change
                self._arc_bans[:, branch.head] += change
                self._arc_bans[branch.tail, branch.head] -= 2 * change
            else:
                self._arc_bans[branch.tail, branch.head] += change
        elif isinstance(branch, ParentBranch):
            if answer:  # every other parent of the request
                self._parent_bans[:, branch.request] += change
                self._parent_bans[branch.parent, branch.request] -= change
            else:
                self._parent_bans[branch.parent, branch.request] += change
