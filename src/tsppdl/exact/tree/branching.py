"""Which decision to branch on: the one that should raise both sides' bounds the most."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.exact.decisions import Allowed, Decision
from tsppdl.exact.families.clusters import Clusters
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.master import LpSolution, Master

_FRACTIONAL = 0.02
_ARCS, _PARENTS, _SETS = 150, 100, 20
_PROBED, _PROBE_ITERATIONS = 8, 60
_LATEST_WEIGHT = 0.3


class History:
    """What each side of a decision has gained for a change of 1. All threads share it.

    A gain grows with about the root of the change, and later ones count for more.
    """

    def __init__(self) -> None:
        self._rates: dict[tuple[Hashable, bool], tuple[int, float]] = {}

    def record(self, decision: Decision, yes: bool, fraction: float, gain: float) -> None:
        change = 1 - fraction if yes else fraction
        for key in (decision, decision.kind):
            count, rate = self._rates.get((key, yes), (0, 0.0))
            weight = max(1 / (count + 1), _LATEST_WEIGHT * (key is decision))
            self._rates[key, yes] = count + 1, rate + weight * (gain / math.sqrt(change) - rate)

    def knows(self, decision: Decision) -> bool:
        return (decision, True) in self._rates

    def expected(self, decision: Decision, yes: bool, fraction: float) -> float:
        change = 1 - fraction if yes else fraction
        known = self._rates.get((decision, yes)) or self._rates.get((decision.kind, yes), (0, 1e30))
        return known[1] * math.sqrt(change)


class Branching:
    """A decision is probed, by a few steps of the LP on each side, until its history is known."""

    def __init__(self, master: Master, clusters: Clusters, history: History) -> None:
        self._master, self._clusters, self._history = master, clusters, history

    def choose(self, solution: LpSolution, gap: float) -> tuple[Decision | None, float]:
        """With what its "no" side must shed. `gap` is the gain that closes a node.

        None if the path has fixed every arc.
        """
        allowed, history = self._master.allowed, self._history
        fractions = dict(self._candidates(solution.support)) if solution.is_real else {}
        if not fractions:
            return _any_open_arc(solution.support, allowed), 0.0
        scores = {
            each: _score(
                history.expected(each, False, part), history.expected(each, True, part), gap
            )
            for each, part in fractions.items()
        }
        ranked = sorted(scores, key=lambda each: -scores[each])[:_PROBED]
        if unknown := [each for each in ranked if not history.knows(each)]:
            sides = [allowed.after([(each, yes)]) for each in unknown for yes in (False, True)]
            values = self._master.probe(sides, _PROBE_ITERATIONS, solution.value + gap)
            gains = (np.reshape(values, (-1, 2)) - solution.value).clip(1e-4 * gap, gap).tolist()
            for each, (no, yes) in zip(unknown, gains, strict=True):
                history.record(each, False, fractions[each], no)
                history.record(each, True, fractions[each], yes)
                scores[each] = _score(no, yes, gap)
        best = max(ranked, key=scores.__getitem__)
        return best, fractions[best]

    def _candidates(self, support: Support) -> Iterator[tuple[Decision, float]]:
        """The most fractional of each kind, with the fraction that the "no" side must shed."""
        tail, head, context, _, block = support.steps
        for kind, values, places, most in (
            ("arc", support.arcs.x, (tail, head), _ARCS),
            ("parent", support.parents, (context % len(support.parents), block), _PARENTS),
        ):
            used = np.unique(np.ravel_multi_index(places, values.shape))
            for place in used[_most_fractional(values.take(used), most)].tolist():
                yield Decision(kind, divmod(place, len(values))), values.item(place)
        sets = self._clusters.sets
        exits = np.einsum("ij,j", sets[:, tail] > sets[:, head], support.flows)
        for place in _most_fractional(exits % 1, _SETS):
            members = tuple(np.flatnonzero(sets[place]).tolist())
            yield Decision("set", members, int(exits[place]) + 1), exits[place] % 1


def _score(no: float, yes: float, gap: float) -> float:
    """The weaker side counts twice, as it is the one that holds the bound down."""
    return min(no, gap) * min(yes, gap) * min(no, yes, gap)


def _most_fractional(values: Floats, most: int) -> list[int]:
    places = np.flatnonzero((values > _FRACTIONAL) & (values < 1 - _FRACTIONAL))
    return list(places[np.argsort(np.abs(values[places] - 0.5), kind="stable")[:most]].tolist())


def _any_open_arc(support: Support, allowed: Allowed) -> Decision | None:
    """For a whole solution that rounding keeps from closing its node: fix its arcs one by one."""
    has_rival = (allowed.arcs.sum(axis=1, keepdims=True) > 1) | (allowed.arcs.sum(axis=0) > 1)
    appeal = np.where(allowed.arcs & has_rival, 1 + support.arcs.x, 0)
    return Decision("arc", divmod(int(appeal.argmax()), len(appeal))) if appeal.any() else None
