"""A pseudocost says how much a branch has raised the LP's value, per change of the solution."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from tsppdl.checking.log_fields import amount
from tsppdl.solver.branch_and_price.formulation.decisions import Decision, decision_of

_MOST_LOGGED = 20_000


class _Mean(NamedTuple):
    observations: int = 0
    value: float = 0.0

    def including(self, observed: float) -> "_Mean":
        count = self.observations + 1
        return _Mean(count, self.value + (observed - self.value) / count)


_UNTRIED = _Mean(value=1e30)  # so that each kind of decision is tried soon


class Pseudocosts:
    """All threads share the pseudocosts. A decision that has none gets the mean of its kind.

    A gain is taken to grow with the square root of the change, which fits these LPs better than
    the usual proportion.
    """

    def __init__(self) -> None:
        self._means: dict[tuple[Decision | type[Decision], bool], _Mean] = {}

    def record(self, decision: Decision, yes: bool, fraction: float, gain: float) -> None:
        self._observe(decision, yes, gain / _root_of_change(yes, fraction))

    def _observe(self, decision: Decision, yes: bool, observed: float) -> None:
        for subject in (decision, type(decision)):
            mean = self._means.get((subject, yes), _Mean())
            self._means[subject, yes] = mean.including(observed)

    def to_log(self) -> list[dict[str, Any]]:
        """Return the pseudocosts of the newest decisions, for a checkpoint."""
        return [
            {"decision": subject.definition(), "yes": yes, "mean": mean.value}
            for (subject, yes), mean in self._means.copy().items()
            if not isinstance(subject, type)
        ][-_MOST_LOGGED:]

    def resume(self, logged: Iterable[dict[str, Any]]) -> None:
        """Restore the logged pseudocosts, and count each mean as one observation."""
        for entry in logged:
            self._observe(decision_of(entry["decision"]), bool(entry["yes"]), amount(entry["mean"]))

    def is_reliable(self, decision: Decision) -> bool:
        """Return whether the decision's "yes" side has been observed, as once is enough."""
        return (decision, True) in self._means

    def expected_gain(self, decision: Decision, yes: bool, fraction: float) -> float:
        mean = self._means.get((decision, yes)) or self._means.get((type(decision), yes), _UNTRIED)
        return mean.value * _root_of_change(yes, fraction)


def _root_of_change(yes: bool, fraction: float) -> float:
    return math.sqrt(1 - fraction if yes else fraction)
