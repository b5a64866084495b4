"""Which violated cuts a strategy looks for at a point, and which of them it adds."""

from collections.abc import Mapping, Sequence

from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Point
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.cut import Cut, Separator
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.cutting_plane.plugin_file import PluginFile
from tsppdl.plugins import SelectionRule
from tsppdl.problem.instance import Instance
from tsppdl.settings import Strategy


def in_order_found(cuts: Sequence[Cut], point: Point) -> Sequence[Cut]:
    return cuts


def most_violated_first(cuts: Sequence[Cut], point: Point) -> Sequence[Cut]:
    # Rounded, so that ties go to the first found and not to floating-point noise.
    return sorted(cuts, key=lambda cut: round(cut.ratio, 9))


SELECTION_RULES: dict[str, SelectionRule] = {
    "first": in_order_found,
    "most_violated": most_violated_first,
    "all": in_order_found,
}


class Selector:
    def __init__(
        self,
        strategy: Strategy,
        separators: Mapping[str, Separator],
        rule: SelectionRule,
        flows: Flows,
    ) -> None:
        self._strategy, self._separators, self._rule = strategy, separators, rule
        self._flows = flows

    def choose(self, classes: Sequence[str], point: Point) -> list[Cut]:
        """The cuts to add at `point`; none only if these classes have no violated cut."""
        groups = [classes] if self._strategy.per == "round" else [[name] for name in classes]
        chosen: list[Cut] = []
        for group in groups:
            if candidates := self._candidates(group, point):
                chosen += list(self._rule(candidates, point))[: self._strategy.max_cuts]
        return chosen

    def _candidates(self, classes: Sequence[str], point: Point) -> list[Cut]:
        strategy = self._strategy
        found: list[Cut] = []
        for name in classes:
            if strategy.select != "first":
                limit = strategy.lifo_candidates if name == "lifo" else None
            elif len(found) == strategy.max_cuts:
                break
            else:
                limit = strategy.max_cuts and strategy.max_cuts - len(found)
            found += self._separators[name](point, self._flows, limit)
        return found


def make_selector(
    instance: Instance, strategy: Strategy, plugin: PluginFile | None, flows: Flows, clock: Clock
) -> Selector:
    if plugin is None:
        return Selector(strategy, SEPARATORS, SELECTION_RULES[strategy.select], flows)
    own = {name: plugin.separator(name, instance, clock) for name in strategy.own_classes}
    rule = SELECTION_RULES.get(strategy.select) or plugin.selection_rule(strategy.select)
    return Selector(strategy, SEPARATORS | own, rule, flows)
