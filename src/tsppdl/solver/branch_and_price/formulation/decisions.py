"""A branching decision asks one of three yes-or-no questions, whose answer narrows a domain."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.solver.branch_and_price.formulation.cut_rows import (
    LOCAL_FAMILY,
    ArcCut,
    Definition,
    cut_on_exits,
)


class Domain(NamedTuple):
    """A domain holds a node's allowed arcs, allowed pairs (parent, request) and local cuts."""

    arcs: Mask
    parents: Mask
    local_cuts: list[ArcCut]

    def after(self, branches: Iterable["Branch"]) -> "Domain":
        domain = Domain(self.arcs.copy(), self.parents.copy(), self.local_cuts.copy())
        for branch in branches:
            branch.decision.narrow(domain, branch.yes)
        return domain


@dataclass(frozen=True, slots=True)
class ArcDecision:
    """This decision asks whether the tour drives from `tail` to `head`."""

    tail: int
    head: int

    def definition(self) -> Definition:
        return {"arc": [self.tail, self.head]}

    def narrow(self, domain: Domain, yes: bool) -> None:
        was_allowed = domain.arcs[self.tail, self.head]
        if yes:
            domain.arcs[self.tail, :] = False
            domain.arcs[:, self.head] = False
        domain.arcs[self.tail, self.head] = yes and was_allowed


@dataclass(frozen=True, slots=True)
class ParentDecision:
    """This decision asks whether `request` is loaded directly on `parent`."""

    parent: int
    request: int

    def definition(self) -> Definition:
        return {"parent": self.parent, "of": self.request}

    def narrow(self, domain: Domain, yes: bool) -> None:
        was_allowed = domain.parents[self.parent, self.request]
        if yes:
            domain.parents[:, self.request] = False
        domain.parents[self.parent, self.request] = yes and was_allowed


@dataclass(frozen=True, slots=True)
class SetDecision:
    """This decision asks whether the tour leaves a set of vertices `exits` times or more."""

    vertices: tuple[int, ...]
    exits: int

    def definition(self) -> Definition:
        return {"set": list(self.vertices), "exits": self.exits}

    def narrow(self, domain: Domain, yes: bool) -> None:
        domain.local_cuts.append(local_cut(self, yes, len(domain.arcs)))


Decision = ArcDecision | ParentDecision | SetDecision


def decision_of(definition: Definition) -> Decision:
    if "arc" in definition:
        return ArcDecision(*definition["arc"])
    if "parent" in definition:
        return ParentDecision(definition["parent"], definition["of"])
    return SetDecision(tuple(definition["set"]), definition["exits"])


class Branch(NamedTuple):
    """A branch is one side of a decision."""

    decision: Decision
    yes: bool


@lru_cache(maxsize=4096)
def local_cut(decision: SetDecision, yes: bool, vertex_count: int) -> ArcCut:
    inside = np.zeros(vertex_count, bool)
    inside[list(decision.vertices)] = True
    definition = {**decision.definition(), "yes": yes}
    if yes:
        return cut_on_exits(LOCAL_FAMILY, definition, inside, decision.exits)
    return cut_on_exits(LOCAL_FAMILY, definition, inside, 1 - decision.exits, sign=-1)
