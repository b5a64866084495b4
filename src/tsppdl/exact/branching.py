"""Which decision to branch on: the one that should raise both sides' bounds the most."""

from collections.abc import Hashable, Iterator

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.exact.decisions import Allowed, Decision
from tsppdl.exact.families.clusters import clusterings
from tsppdl.exact.lp.columns import Support
from tsppdl.exact.lp.master import LpSolution, Master
from tsppdl.problem.instance import Instance

_FRACTIONAL = 1e-3
_ARCS, _PARENTS, _SETS = 20, 20, 20
_PROBED, _PROBE_ITERATIONS = 8, 60
_RELIABLE = 2


class Branching:
    """Remembers what each decision gained when it was probed, to probe it less often."""

    def __init__(self, instance: Instance, master: Master) -> None:
        self._instance, self._master = instance, master
        self._clusters: Mask | None = None
        # By decision: the probes so far, and their gains on each side for a unit of change.
        self._history: dict[Hashable, Floats] = {}

    def choose(self, solution: LpSolution, gap: float) -> Decision | None:
        """`gap` is the gain that closes a node. None if the path has fixed every arc."""
        allowed = self._master.allowed
        fractions = dict(self._candidates(solution.support)) if solution.is_real else {}
        if not fractions:
            return _any_open_arc(solution.support, allowed)
        gains = {each: self._expected(each, fraction, gap) for each, fraction in fractions.items()}
        ranked = sorted(gains, key=lambda each: -gains[each].prod())[:_PROBED]
        if unknown := [each for each in ranked if self._record(each)[0] < _RELIABLE]:
            sides = [allowed.after([(each, yes)]) for each in unknown for yes in (False, True)]
            values = np.reshape(
                self._master.probe(sides, _PROBE_ITERATIONS, solution.value + gap), (-1, 2)
            )
            for each, gain in zip(
                unknown, (values - solution.value).clip(1e-4 * gap, gap), strict=True
            ):
                gains[each], fraction = gain, fractions[each]
                for key in (each, each.kind):
                    self._history[key] = self._record(key) + np.array(
                        [1, gain[0] / fraction, gain[1] / (1 - fraction)]
                    )
        return max(ranked, key=lambda each: gains[each].prod())

    def _record(self, key: Hashable) -> Floats:
        return self._history.get(key, np.zeros(3))

    def _expected(self, decision: Decision, fraction: float, gap: float) -> Floats:
        record = self._history.get(decision, self._history.get(decision.kind))
        rates = np.full(2, gap) if record is None else record[1:] / record[0]
        return np.minimum(rates * (fraction, 1 - fraction), gap)

    def _candidates(self, support: Support) -> Iterator[tuple[Decision, float]]:
        """The most fractional of each kind, with the fraction that the "no" side must shed."""
        for kind, values, most in (
            ("arc", support.arcs.x, _ARCS),
            ("parent", support.parents, _PARENTS),
        ):
            for place in _most_fractional(values.ravel(), most):
                yield Decision(kind, divmod(place, len(values))), values.item(place)
        sets = self._sets()
        tail, head = support.columns[:2]
        exits = (sets[:, tail] & ~sets[:, head]) @ support.values
        for place in _most_fractional(exits % 1, _SETS):
            members = tuple(np.flatnonzero(sets[place]).tolist())
            yield Decision("set", members, int(exits[place]) + 1), exits[place] % 1

    def _sets(self) -> Mask:
        """Every cluster of two vertices or more that average linkage forms."""
        if self._clusters is None:
            sets = {}
            for cluster, apart in clusterings(self._instance):
                members = np.arange(len(apart))[:, None] == cluster
                sets.update({row.tobytes(): row for row in members[members.sum(axis=1) > 1]})
            self._clusters = np.array(list(sets.values()))
        return self._clusters


def _most_fractional(values: Floats, most: int) -> list[int]:
    places = np.flatnonzero((values > _FRACTIONAL) & (values < 1 - _FRACTIONAL))
    return list(places[np.argsort(np.abs(values[places] - 0.5), kind="stable")[:most]].tolist())


def _any_open_arc(support: Support, allowed: Allowed) -> Decision | None:
    """For a whole solution that rounding keeps from closing its node: fix its arcs one by one."""
    has_rival = (allowed.arcs.sum(axis=1, keepdims=True) > 1) | (allowed.arcs.sum(axis=0) > 1)
    appeal = np.where(allowed.arcs & has_rival, 1 + support.arcs.x, 0)
    return Decision("arc", divmod(int(appeal.argmax()), len(appeal))) if appeal.any() else None
