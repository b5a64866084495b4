"""Trees with different load levels compete for the work.

More levels give a better bound at the root, and slower nodes. Which is worth more depends on the
instance, so it is measured. A tree's bound rises by about the same amount each time that its work
doubles, and that lets each tree's progress be projected.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from tsppdl.checking.log_fields import amount
from tsppdl.solver.branch_and_price.parameters import LevelParameters
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree
from tsppdl.solver.core.search_state import SearchState

_MEASURED_GROWTH = 4  # a tree's progress is measured over a growth of its work by this factor
_MOST_DOUBLINGS = 3  # that are projected, since the early gains of a tree do not last


class _Point(NamedTuple):
    work: float
    bound: float


class Contender:
    """A contender is a tree with its work and bound after each turn, of which the root is one."""

    def __init__(self, tree: SearchTree) -> None:
        self.tree = tree
        self.history: list[_Point] = []

    @property
    def root(self) -> _Point:
        return self.history[0]

    @property
    def latest(self) -> _Point:
        return self.history[-1] if self.history else _Point(0.0, -math.inf)

    def end_turn(self) -> None:
        self.history.append(_Point(self.tree.work, self.tree.bound))

    @property
    def gain(self) -> float:
        """The recent rise of its bound for each doubling of its work, which is 0 at the root."""
        now = self.latest
        earlier = [point for point in self.history if _MEASURED_GROWTH * point.work <= now.work]
        then = earlier[-1] if earlier else self.root
        if now.work <= then.work:
            return 0.0
        return (now.bound - then.bound) / math.log2(now.work / then.work)

    def projected_bound(self, more_work: float, best_gain: float) -> float:
        """Return its bound after more work. If it is too young to tell, it has the best gain."""
        is_young = self.latest.work < _MEASURED_GROWTH * self.root.work
        doublings = min(math.log2(1 + more_work / self.latest.work), _MOST_DOUBLINGS)
        return self.latest.bound + (best_gain if is_young else self.gain) * doublings


class Turn(NamedTuple):
    """The contender is to grow until it passes `until_work`, which should take `expected_work`."""

    contender: Contender
    until_work: float
    expected_work: float


class Refinement:
    """This hands out the turns. It begins with the coarsest model, which gives a bound soonest."""

    def __init__(
        self,
        state: SearchState,
        levels: Sequence[int],
        new_tree: Callable[[int], SearchTree],
        parameters: LevelParameters,
    ) -> None:
        self._state = state
        self._new_tree = new_tree
        self._parameters = parameters
        self._levels = levels
        self.contenders = [Contender(new_tree(levels[0]))]

    def to_log(self, kept: SearchTree) -> dict[str, Any]:
        [history] = [each.history for each in self.contenders if each.tree is kept]
        return {"history": [point._asdict() for point in history if point.bound < math.inf]}

    def resume(self, tree: SearchTree, logged: Mapping[str, Any]) -> None:
        """Make the tree of a checkpoint the only contender, with just finer levels to come."""
        levels = tree.contexts.levels
        self._levels = [levels, *(finer for finer in self._levels if finer > levels)]
        contender = Contender(tree)
        for point in logged.get("history", ()):
            if work := amount(point["work"]):
                contender.history.append(_Point(work, float(point["bound"])))
        tree.earlier_work = contender.latest.work
        self.contenders = [contender]

    @property
    def work(self) -> float:
        return sum(contender.latest.work for contender in self.contenders)

    def next_turn(self) -> Turn:
        """Give a new tree a trial, and then start a finer tree or grow the most promising one."""
        parameters = self._parameters
        newest = self.contenders[-1]
        if not newest.history:
            return Turn(newest, until_work=0.0, expected_work=0.0)
        horizon = parameters.horizon * self.work
        best_gain = max(contender.gain for contender in self.contenders)
        projected = {each: each.projected_bound(horizon, best_gain) for each in self.contenders}
        best = max(projected, key=projected.__getitem__)
        count = len(self.contenders)
        if count < len(self._levels):
            more_contexts = (self._levels[count] + 1) / (self._levels[count - 1] + 1)
            finer_root_work = newest.root.work * more_contexts
            # If the last levels have not paid, more must wait until they are cheap to try.
            is_worthwhile = best is newest or finer_root_work < parameters.trial_share * self.work
            if newest.latest.work - newest.root.work < parameters.trial_share * finer_root_work:
                best = newest
            elif is_worthwhile and projected[best] < self._state.target_bound:
                finer = Contender(self._new_tree(self._levels[count]))
                finer.tree.cut_pool.inherit(newest.tree.cut_pool)
                self.contenders.append(finer)
                return Turn(finer, until_work=0.0, expected_work=finer_root_work)
        more_work = parameters.turn_growth * best.latest.work
        return Turn(best, best.latest.work + more_work, more_work)
