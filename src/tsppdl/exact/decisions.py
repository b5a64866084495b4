"""The three ways to split the tours in two, and what each side of a split allows."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.exact.families.tree_cut import TreeCut, leaving


class Decision(NamedTuple):
    """Is an `arc` driven? Is k the `parent` of a? Is a `set` left `exits` times or more?"""

    kind: str
    subject: tuple[int, ...]
    exits: int = 0

    def definition(self) -> dict[str, Any]:
        if self.kind == "arc":
            return {"arc": list(self.subject)}
        if self.kind == "parent":
            return {"parent": self.subject[0], "of": self.subject[1]}
        return {"set": list(self.subject), "exits": self.exits}


class Allowed(NamedTuple):
    """The arcs and the pairs (parent, request) that are left, and the rows that a path adds."""

    arcs: Mask
    parents: Mask
    rows: tuple[TreeCut, ...] = ()

    def after(self, path: Iterable[tuple[Decision, bool]]) -> "Allowed":
        arcs, parents, rows = self.arcs.copy(), self.parents.copy(), list(self.rows)
        for decision, yes in path:
            if decision.kind == "set":
                rows.append(exit_row(decision, yes, len(arcs)))
                continue
            (first, second), mask = decision.subject, arcs if decision.kind == "arc" else parents
            was_allowed = mask[first, second]
            if yes:
                mask[:, second] = False
                mask[first] &= decision.kind == "parent"
            mask[first, second] = yes and was_allowed
        return Allowed(arcs, parents, tuple(rows))


@lru_cache(maxsize=4096)
def exit_row(decision: Decision, yes: bool, size: int) -> TreeCut:
    inside = np.zeros(size, bool)
    inside[list(decision.subject)] = True
    least, sign = (decision.exits, 1) if yes else (1 - decision.exits, -1)
    return leaving("branch", {**decision.definition(), "yes": yes}, inside, least, sign)
