"""The result of `bound`, `tour` or `solve`, and its JSON form."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tsppdl.base.errors import InputError

if TYPE_CHECKING:
    from tsppdl.problem.instance import Instance

FORMAT_VERSION = 1

Progress = Callable[[float, float | None, float | None], None]
"""Gets the seconds so far, the lower bound and the upper bound, None where there is none."""


@dataclass(frozen=True)
class Result:
    """`tour` holds the file's node numbers, and `details` the log's other fields by JSON name."""

    kind: str
    status: str
    lower_bound: float | None
    upper_bound: float | None
    tour: tuple[int, ...] | None
    cpu_seconds: float
    wall_seconds: float
    details: Mapping[str, Any] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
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
        """One top-level field a line: readable, yet compact where the trace is long."""
        fields = (
            f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}"
            for key, value in self.to_dict().items()
        )
        return "{\n" + ",\n".join(fields) + "\n}\n"


def make_result(
    kind: str,
    instance: "Instance",
    *,
    status: str,
    cpu_seconds: float,
    wall_seconds: float,
    lower_bound: float | None = None,
    tour: Sequence[int] | None = None,
    details: Mapping[str, Any],
    parameters: Mapping[str, Any],
    provenance: Mapping[str, Any],
) -> Result:
    """Every solver returns through here, so no tour (given as vertices) leaves unchecked."""
    from tsppdl.problem.tour import tour_fault, tour_length

    if tour is not None and (fault := tour_fault(instance, tour)):
        raise AssertionError(f"{kind} produced an infeasible tour: {fault}")
    return Result(
        kind,
        status,
        None if lower_bound is None else float(lower_bound),
        None if tour is None else tour_length(instance, tour),
        None if tour is None else tuple(instance.nodes[vertex] for vertex in tour),
        cpu_seconds,
        wall_seconds,
        {
            **details,
            "instance": {"name": instance.name, "requests": instance.n, "digest": instance.digest},
            "parameters": dict(parameters),
            "provenance": dict(provenance),
        },
    )


def read_log(path: str | PathLike[str]) -> dict[str, Any]:
    """A stored result, refused if a later release wrote it."""
    try:
        log = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error
    except json.JSONDecodeError as error:
        raise InputError(f"is not a JSON result: {error.msg}", path, error.lineno) from error
    except (ValueError, RecursionError) as error:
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
