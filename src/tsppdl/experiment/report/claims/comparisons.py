"""This module finds the paper's strategies by their settings, and pairs their runs by instance."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.claims.changes import Change
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import Run


@dataclass(frozen=True)
class Role:
    """A role is one of the paper's strategies with any changes. Runs match it by settings."""

    base: str
    changes: tuple[Change, ...] = ()

    def __str__(self) -> str:
        words = ", ".join(change.words for change in self.changes)
        return f"{self.base} ({words})" if words else self.base

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        changed = {change.setting: change.value for change in self.changes}
        return {**PAPER_STRATEGIES[self.base].to_dict(), **changed}

    def changed(self, change: Change) -> "Role":
        return Role(self.base, (*self.changes, change))

    def runs(self, experiment: Experiment) -> dict[str, Run]:
        """Return the first listed run with these settings on each instance, by instance id."""
        return {
            case.id: run
            for case in experiment.cases
            for run in reversed(list(case.runs.values()))
            if run.settings == self.settings
        }


class MatchedRuns(NamedTuple):
    case: Case
    first: Run
    second: Run


@dataclass(frozen=True)
class Comparison:
    """A comparison pairs the runs of two roles on the instances that both ran on."""

    first: Role
    second: Role
    matches: tuple[MatchedRuns, ...]

    @property
    def names(self) -> tuple[str, str]:
        """The names of the two roles, without the changes that they share."""
        a, b = self.first, self.second
        return (
            str(Role(a.base, tuple(c for c in a.changes if c not in b.changes))),
            str(Role(b.base, tuple(c for c in b.changes if c not in a.changes))),
        )

    @property
    def both_finished(self) -> list[MatchedRuns]:
        return [pair for pair in self.matches if pair.first.finished and pair.second.finished]

    @property
    def time_outs(self) -> tuple[int, int]:
        return (
            sum(not pair.first.finished for pair in self.matches),
            sum(not pair.second.finished for pair in self.matches),
        )


def compare(experiment: Experiment, first: Role, second: Role) -> Comparison:
    firsts, seconds = first.runs(experiment), second.runs(experiment)
    cases = (case for case in experiment.cases if case.id in firsts and case.id in seconds)
    return Comparison(
        first, second, tuple(MatchedRuns(c, firsts[c.id], seconds[c.id]) for c in cases)
    )
