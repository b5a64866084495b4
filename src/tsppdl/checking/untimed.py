"""These functions handle the logs and tours that were made without an instance's times."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.notices import announce, notice
from tsppdl.base.text import FilePath
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import loaded_tour, reusable_tour


def without_times(instance: Instance, reason: str, where: FilePath | None = None) -> Instance:
    """Return the instance without its times, and with a last notice that `check` recognises."""
    text = notice(f"{reason}, so the {TIMES_LEFT_OUT}", where or instance.name)
    return replace(instance, times=None).noting([text])


def is_made_without_times(instance: Instance, log: Mapping[str, Any]) -> bool:
    """Return whether a log is of this instance, but without the deadlines that it has."""
    about = log.get("instance")
    if not instance.has_deadlines or not isinstance(about, Mapping):
        return False
    return about.get("digest") == replace(instance, times=None).digest


def lateness(instance: Instance, log: Mapping[str, Any]) -> str | None:
    """Return the fault of a log's tour if it is feasible but for its times, and otherwise None."""
    if not instance.has_deadlines or not log.get("tour"):
        return None
    untimed = replace(instance, times=None)
    try:
        if loaded_tour(untimed, reusable_tour(untimed, log)).fault:
            return None
        return loaded_tour(instance, reusable_tour(instance, log)).fault
    except (InputError, LookupError, TypeError, ValueError):
        return None  # whoever uses the log reports what is wrong with it


def as_in_log(instance: Instance, log: Mapping[str, Any]) -> Instance:
    """Return the instance to show a log with, which has no times if the log ignores them."""
    if is_made_without_times(instance, log):
        untimed = without_times(instance, "the result was made without the times")
    elif fault := lateness(instance, log):
        untimed = without_times(instance, f"the tour misses its times ({fault})")
    else:
        return instance
    announce(untimed.notices[-1:])
    return untimed
