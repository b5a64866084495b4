"""This module defines the result of `bound`, `tour` or `solve`, and its JSON form."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import TYPE_CHECKING, Any

from tsppdl.base.arguments import shown
from tsppdl.base.errors import InputError
from tsppdl.base.prose import length_text, lower_bound_text
from tsppdl.base.text import read_text

if TYPE_CHECKING:
    from tsppdl.problem.instance import Instance

FORMAT_VERSION = 1
CERTIFIED_GAP = Fraction(1, 10**8)  # the most, relative, where `Instance.cost_unit` is 0

# A log within these limits parses in about 1 GB, whatever it holds.
MAX_LOG_VALUES = 10_000_000
MAX_LOG_CONTAINERS = 2_000_000
_FIELD_TYPES: dict[str, Any] = {
    "kind": str,
    "status": str,
    "lower_bound": int | float | None,
    "upper_bound": int | float | None,
    "tour": list | None,
    "cpu_seconds": int | float,
    "wall_seconds": int | float,
}

Progress = Callable[[float, float | None, float | None], None]
"""A progress callback gets the seconds so far, and the lower and upper bounds (None if absent)."""


@dataclass(frozen=True, repr=False)
class Result:
    """A result holds what `bound`, `tour` or `solve` found.

    Attributes:
        kind: The name of the function that made it.
        status: How the run ended; docs/logs.md lists the values.
        lower_bound: A lower bound on the length of every tour; None if the run has no bound.
        upper_bound: The length of `tour`; None if there is none.
        tour: The input's nodes in driving order, the depot first, or None.
        cpu_seconds: The CPU time of building and solving, without start-up or compilation.
        wall_seconds: The wall-clock time of building and solving.
        details: The log's other fields, by their names in its JSON.
    """

    kind: str
    status: str
    lower_bound: float | None
    upper_bound: float | None
    tour: tuple[Any, ...] | None
    cpu_seconds: float
    wall_seconds: float
    details: Mapping[str, Any]

    @property
    def notices(self) -> list[str]:
        """The messages about what was left out of the input, or assumed for it."""
        return list(self.details.get("notices", ()))

    @property
    def gap(self) -> float | None:
        """The gap 100 (UB - LB) / UB, in percent. None if a bound is missing, or LB < UB = 0."""
        return percent_gap(self.upper_bound, self.lower_bound)

    @property
    def route(self) -> list[dict[str, Any]] | None:
        """The tour stop by stop, as docs/logs.md describes it; None if there is no tour."""
        if self.tour is None:
            return None
        # An older log has no route if its input had neither names nor loads.
        bare = ({"stop": number, "node": node} for number, node in enumerate(self.tour))
        return [dict(stop) for stop in self.details.get("route", bare)]

    def __repr__(self) -> str:
        facts = [f"{self.kind}: {self.status}"]
        if self.lower_bound is not None:
            facts.append(f"lower bound {lower_bound_text(self.lower_bound)}")
        if self.upper_bound is not None:
            facts.append(f"tour of length {length_text(self.upper_bound)}")
        return f"<Result of {', '.join(facts)}, {self.cpu_seconds:.2f} s>"

    def to_dict(self) -> dict[str, Any]:
        """Return the log, with every field under its name in the JSON."""
        return {
            "format_version": FORMAT_VERSION,
            "kind": self.kind,
            "status": self.status,
            "lower_bound": self.lower_bound,
            "upper_bound": self.upper_bound,
            "tour": None if self.tour is None else list(self.tour),
            "cpu_seconds": self.cpu_seconds,
            "wall_seconds": self.wall_seconds,
            **self.details,
        }

    def to_json(self) -> str:
        """Return the log as JSON with one top-level field per line, to be readable yet short."""
        fields = (
            f" {json.dumps(key)}: {_json(value, tight=key in ('certificate', 'learnt'))}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(fields) + "\n}\n"


def percent_gap(upper: float | None, lower: float | None) -> float | None:
    """Return 100 (UB - LB) / UB; None where a bound is missing, or UB is 0 and LB is below it."""
    if upper is None or lower is None:
        return None
    if upper == 0:
        return 0.0 if lower >= -1e-6 else None
    return max(0.0, 100 * (upper - lower) / abs(upper))


def _json(value: object, *, tight: bool) -> str:
    return json.dumps(value, allow_nan=False, separators=(",", ":") if tight else None)


def make_result(
    kind: str,
    instance: "Instance",
    *,
    status: str,
    cpu_seconds: float,
    wall_seconds: float,
    lower_bound: float | None = None,
    tour: Sequence[int] | None = None,
    stacks: tuple[int, ...] = (),
    details: Mapping[str, Any],
    parameters: Mapping[str, Any],
    provenance: Mapping[str, Any],
    notices: Sequence[str] = (),
) -> Result:
    """Build a solver's result, after testing its tour, which is given as vertices."""
    from tsppdl.problem.node_lists import tour_nodes
    from tsppdl.problem.route import route_stops
    from tsppdl.problem.tour import tour_fault, tour_length

    about_tour: dict[str, Any] = {}
    if tour is not None:
        if fault := tour_fault(instance, tour, stacks):
            raise AssertionError(f"{kind} produced an infeasible tour: {fault}")
        if instance.shares_nodes:
            about_tour["vertices"] = list(tour)
        about_tour["route"] = route_stops(instance, tour, stacks)
    about_instance = {"name": instance.name, "requests": instance.n, "digest": instance.digest}
    return Result(
        kind,
        status,
        None if lower_bound is None else float(lower_bound),
        None if tour is None else tour_length(instance, tour),
        None if tour is None else tour_nodes(instance, tour),
        cpu_seconds,
        wall_seconds,
        {
            "notices": [*instance.notices, *notices],
            **about_tour,
            **details,
            "instance": about_instance | instance.rule.stated(),
            "parameters": dict(parameters),
            "provenance": dict(provenance),
        },
    )


def as_log(result: object) -> Mapping[str, Any]:
    if isinstance(result, Result):
        return result.to_dict()
    if isinstance(result, Mapping):
        return result
    if isinstance(result, str | bytes) or not isinstance(result, Iterable):
        raise InputError(
            f"expected a Result, a loaded log or a sequence of nodes, not {shown(result)}"
        )
    return {"tour": list(result)}


def read_result(path: str | PathLike[str]) -> Result:
    """Load a result that `to_json`, `--json` or the pipeline wrote. It is not verified.

    Args:
        path: The JSON log.

    Returns:
        The result, which `check`, `plot` and the `start` of `solve` take.

    Raises:
        InputError: The file is missing, is no result, or is from a later release.
    """
    log = read_log(path)
    del log["format_version"]
    values: dict[str, Any] = {}
    for name, kind in _FIELD_TYPES.items():
        if name not in log:
            raise InputError(f"has no field {name!r}", path)
        if not isinstance(value := log.pop(name), kind):
            raise InputError(f"its {name} is malformed: {shown(value)}", path)
        values[name] = tuple(value) if isinstance(value, list) else value
    return Result(**values, details=log)


def read_log(path: str | PathLike[str]) -> dict[str, Any]:
    """Return a stored result as a dictionary. Refuse it if its format is of a later release."""
    return parse_log(read_text(path), path)


def parse_log(text: str, path: str | PathLike[str]) -> dict[str, Any]:
    if text.count(",") > MAX_LOG_VALUES or text.count("[") + text.count("{") > MAX_LOG_CONTAINERS:
        raise InputError("holds more values than any result of tsppdl, and is not read", path)
    try:
        log = json.loads(text)
    except MemoryError:
        raise InputError("is too large for the memory that is free", path) from None
    except json.JSONDecodeError as error:
        raise InputError(f"is not a JSON result: {error.msg}", path, error.lineno) from error
    except RecursionError as error:
        raise InputError("is not a JSON result: it is nested too deeply", path) from error
    except ValueError as error:
        raise InputError("is not a JSON result", path) from error
    if not isinstance(log, dict) or not isinstance(log.get("format_version"), int):
        raise InputError("is not a tsppdl result: it has no format_version", path)
    if log["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"has format version {log['format_version']}, but this tsppdl reads versions up to "
            f"{FORMAT_VERSION}: upgrade tsppdl, or delete the file to compute it again",
            path,
        )
    return log
