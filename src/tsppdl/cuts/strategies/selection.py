"""This module finds a strategy's violated cuts at a point, and chooses which of them to add."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.cuts.arcs import Point, all_arcs
from tsppdl.cuts.classes import SEPARATORS, Separator
from tsppdl.cuts.cut import MIN_VIOLATION, Cut, distinct
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cuts.strategies.own_cuts import OwnCut
from tsppdl.cuts.strategies.strategy import Strategy
from tsppdl.problem.instance import Instance

Rule = Callable[[Sequence[Cut], Point], Iterable[Cut]]

_DECIMALS = 9  # so that ties go to the first cut found, and not to floating-point noise


def in_order_found(cuts: Sequence[Cut], point: Point) -> Sequence[Cut]:
    return cuts


def most_violated_first(cuts: Sequence[Cut], point: Point) -> Sequence[Cut]:
    return sorted(cuts, key=lambda cut: round(cut.ratio, _DECIMALS))


def most_efficacious_first(cuts: Sequence[Cut], point: Point) -> Sequence[Cut]:
    return sorted(cuts, key=lambda cut: -round(cut.efficacy, _DECIMALS))


SELECTION_RULES: dict[str, Rule] = {
    "first": in_order_found,
    "most_violated": most_violated_first,
    "all": in_order_found,
    "efficacy": most_efficacious_first,
}


class Selector:
    def __init__(self, instance: Instance, strategy: Strategy, flows: Flows, clock: Clock) -> None:
        self._instance = instance
        self._strategy = strategy
        self._flows = flows
        own = {name: _own_separator(strategy, name, clock) for name in strategy.own_classes}
        self._separators = SEPARATORS | own
        is_own = strategy.is_own(strategy.select)
        self._rule = _own_rule(strategy) if is_own else SELECTION_RULES[strategy.select]
        limits = strategy.max_cuts
        self._class_limits = limits if isinstance(limits, dict) else {}
        self._choice_limit = None if isinstance(limits, dict) else limits

    def choose(self, classes: Sequence[str], point: Point) -> list[Cut]:
        """Return the cuts to add at `point`, which are none only if these classes find none."""
        point.flows = self._flows
        groups = [classes] if self._strategy.per == "round" else [[name] for name in classes]
        directions = _Directions(self._strategy.max_parallelism)
        chosen: list[Cut] = []
        for group in groups:
            if candidates := self._candidates(group, point):
                ranked = self._rule(candidates, point)
                chosen += islice(self._admitted(ranked, directions), self._choice_limit)
        return chosen

    def _candidates(self, classes: Sequence[str], point: Point) -> list[Cut]:
        strategy = self._strategy
        found: list[Cut] = []
        for name in classes:
            if strategy.select != "first":
                point.limit = strategy.lifo_candidates if name == "lifo" else None
            elif strategy.max_parallelism is not None:
                point.limit = None  # as some of the first may be skipped
            elif self._choice_limit is None:
                point.limit = self._class_limits.get(name)
            elif len(found) < self._choice_limit:
                point.limit = self._choice_limit - len(found)
            else:
                break
            found += islice(self._separators[name](point, self._instance), point.limit)
        point.limit = None
        return found

    def _admitted(self, ranked: Iterable[Cut], directions: "_Directions") -> Iterator[Cut]:
        taken: Counter[str] = Counter()
        for cut in ranked:
            if taken[cut.family] != self._class_limits.get(cut.family) and directions.admit(cut):
                taken[cut.family] += 1
                yield cut


class _Directions:
    """This holds the unit normals of the cuts that have been chosen at one point."""

    def __init__(self, max_parallelism: float | None) -> None:
        self._most = max_parallelism
        self._normals: list[Floats] = []

    def admit(self, cut: Cut) -> bool:
        """Return whether the cut is far enough from parallel to all others, and if so note it."""
        if self._most is None or not cut.norm:
            return True
        columns = cut.full_row.columns
        weights = cut.full_row.weights / cut.norm
        cosines = (abs(np.dot(normal[columns], weights)) for normal in self._normals)
        if any(round(cosine, _DECIMALS) > self._most for cosine in cosines):
            return False
        normal = np.zeros(len(all_arcs(cut.n)))
        normal[columns] = weights
        self._normals.append(normal)
        return True


def _own_separator(strategy: Strategy, name: str, clock: Clock) -> Separator:
    cut_class = strategy.code.with_options(name, strategy.options)

    def violated(point: Point, instance: Instance) -> Iterator[Cut]:
        with strategy.code.blamed():
            for inequality in cut_class(point, instance):
                clock.check()
                cut = OwnCut(name, inequality, point)
                if cut.violation > MIN_VIOLATION:
                    yield cut

    return lambda point, instance: distinct(violated(point, instance))


def _own_rule(strategy: Strategy) -> Rule:
    rule = strategy.code.with_options(strategy.select, strategy.options)

    def select(cuts: Sequence[Cut], point: Point) -> list[Cut]:
        with strategy.code.blamed():
            chosen = list(rule(list(cuts), point))
        if not chosen or not set(map(id, chosen)) <= set(map(id, cuts)):
            cause = f"{strategy.select} must return one or more of the cuts given"
            raise InputError(cause, strategy.plugin)
        return chosen

    return select
