"""Chooses how finely to model the load, by letting trees with different levels compete.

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
    """A tree, and how far it was after each of its turns. The first turn is its root."""

    def __init__(self, tree: SearchTree, all_contenders: Sequence["Contender"]) -> None:
        self.tree = tree
        self._all_contenders = all_contenders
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
    def gain_per_doubling(self) -> float:
        """A tree that is too young to tell is expected to do as well as any has done."""
        if _MEASURED_GROWTH * self.root.work <= self.latest.work:
            return self.measured_gain
        return max(contender.measured_gain for contender in self._all_contenders)

    @property
    def measured_gain(self) -> float:
        """For each doubling of its work, of late. It is 0 for a tree that is only a root."""
        now = self.latest
        earlier = [point for point in self.history if _MEASURED_GROWTH * point.work <= now.work]
        then = earlier[-1] if earlier else self.root
        if now.work <= then.work:
            return 0.0
        return (now.bound - then.bound) / math.log2(now.work / then.work)

    def projected_bound(self, more_work: float) -> float:
        doublings = min(math.log2(1 + more_work / self.latest.work), _MOST_DOUBLINGS)
        return self.latest.bound + self.gain_per_doubling * doublings


class Turn(NamedTuple):
    """The contender is to grow until it passes `until_work`, which should take `expected_work`."""

    contender: Contender
    until_work: float
    expected_work: float


class Refinement:
    """Hands out turns. It begins with the coarsest model, which gives a bound soonest.

    A search that is resumed begins with its best tree, and knows only the roots of coarser ones.
    """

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
        self.contenders: list[Contender] = []
        self.contenders.append(Contender(new_tree(levels[0]), self.contenders))
        self._coarser_roots: list[float] = []

    def to_log(self, kept: SearchTree) -> dict[str, Any]:
        place = [contender.tree for contender in self.contenders].index(kept)
        roots = [contender.root.bound for contender in self.contenders[:place]]
        history = self.contenders[place].history
        return {
            "coarser_roots": self._coarser_roots + roots,
            "history": [point._asdict() for point in history if point.bound < math.inf],
        }

    def resume(self, tree: SearchTree, logged: Mapping[str, Any]) -> None:
        levels = tree.contexts.levels
        self._levels = [levels, *(finer for finer in self._levels if finer > levels)]
        self._coarser_roots = list(map(float, logged.get("coarser_roots", ())))
        contender = Contender(tree, self.contenders)
        for point in logged.get("history", ()):
            if work := amount(point["work"]):
                contender.history.append(_Point(work, float(point["bound"])))
        tree.earlier_work = contender.latest.work
        self.contenders[:] = [contender]

    @property
    def _root_bounds(self) -> list[float]:
        return self._coarser_roots + [contender.root.bound for contender in self.contenders]

    @property
    def work(self) -> float:
        return sum(contender.latest.work for contender in self.contenders)

    def next_turn(self) -> Turn:
        newest = self.contenders[-1]
        if not newest.history:
            return Turn(newest, until_work=0.0, expected_work=0.0)
        horizon = self._parameters.horizon * self.work
        best = max(self.contenders, key=lambda contender: contender.projected_bound(horizon))
        outsiders = [each for each in self.contenders if self._may_finish_first(each, horizon)]
        if outsiders:
            best = outsiders[0]
        elif self._should_try_branching(newest):
            best = newest
        elif self._should_refine(best, horizon):
            finer_root_work = self._finer_root_work()
            finer = Contender(self._new_tree(self._levels[len(self.contenders)]), self.contenders)
            finer.tree.cut_pool.inherit(newest.tree.cut_pool)
            self.contenders.append(finer)
            return Turn(finer, until_work=0.0, expected_work=finer_root_work)
        more_work = self._parameters.turn_growth * best.latest.work
        return Turn(best, best.latest.work + more_work, more_work)

    def _may_finish_first(self, contender: Contender, horizon: float) -> bool:
        """A coarse tree's nodes are so cheap that it may give the proof from far behind."""
        now = contender.latest
        if now.work >= self._parameters.outsider_share * self.work:
            return False
        hoped_for = contender.measured_gain * math.log2(1 + horizon / now.work)
        return now.bound + hoped_for >= self._state.target_bound

    def _should_try_branching(self, newest: Contender) -> bool:
        """A new root gets a turn at once, unless more levels are plainly the better course."""
        target = self._state.target_bound
        gap = target - newest.root.bound
        if len(self._root_bounds) == 1 and len(self._levels) > 1:
            trial_work = self._parameters.first_trial_share * self._finer_root_work()
            is_on_trial = len(newest.history) == 1 or newest.latest.work < trial_work
            return is_on_trial and gap < self._parameters.first_trial_gap * abs(target)
        if len(newest.history) > 1:
            return False
        is_near = gap < self._parameters.trial_gap * abs(target)
        return is_near or self._last_refinement_gain() < self._parameters.plain_gain * gap

    def _should_refine(self, best: Contender, horizon: float) -> bool:
        """Not while branching may finish."""
        if len(self.contenders) == len(self._levels):
            return False
        gap = self._state.target_bound - best.latest.bound
        branching_gain = best.projected_bound(horizon) - best.latest.bound
        if branching_gain >= gap:
            return False
        if self._last_refinement_gain() > self._parameters.worthwhile_gain * best.gain_per_doubling:
            return True
        # It is unlikely to pay, so it waits until it would be a small part of the whole search.
        return self._finer_root_work() < self._parameters.long_shot_share * self.work

    def _finer_root_work(self) -> float:
        finer = len(self.contenders)
        more_contexts = (self._levels[finer] + 1) / (self._levels[finer - 1] + 1)
        return float(self.contenders[-1].root.work * more_contexts**self._parameters.root_exponent)

    def _last_refinement_gain(self) -> float:
        levels = self.contenders[-1].tree.contexts.levels
        is_judged = len(self._root_bounds) > 2 or levels >= self._parameters.fewest_judged_levels
        if len(self._root_bounds) < 2 or not is_judged:
            return math.inf
        *_, coarser, newest = self._root_bounds
        return newest - coarser
