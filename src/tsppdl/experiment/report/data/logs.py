"""This module reads and validates the parts of a result file that reports use."""

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from statistics import harmonic_mean, median
from typing import Any, TypeVar

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath
from tsppdl.cuts.strategies.strategy import PAPER_CLASSES
from tsppdl.problem.result import read_log

PHASES = ("build", "lp", "rows", "pool", "separation", "other")
STOPS = ("time_limit", "gap", "interrupt", "failure", "size_limit", "precision")
MISHAPS = {"interrupt": "was interrupted", "failure": "was stopped by a failure"}
_RUN_STATUSES = ("integral", "converged", "tailing_off", "max_rounds", "time_limit")
_SOLVE_STATUSES = ("optimal", "time_limit")
_FAILURE_NOTICE = "the search ended early, as "


@dataclass(frozen=True)
class Log:
    """A log holds the fields that results of every kind have.

    `stopped_by` is one of `STOPS`, or None if nothing stopped the run early. `seconds` is the time
    that the tables show: the CPU time, unless `Run.at_speed` has corrected it. `repeat_seconds`
    holds the CPU time of each repeat.
    """

    path: str
    status: str
    lower_bound: float | None
    upper_bound: float | None
    seconds: float
    cpu_seconds: float
    wall_seconds: float
    time_limit: float | None
    instance_digest: str
    code_digest: str
    provenance: Mapping[str, Any]
    repeat_seconds: tuple[float, ...]
    stopped_by: str | None
    notices: tuple[str, ...]

    @property
    def finished(self) -> bool:
        return self.status != "time_limit"


@dataclass(frozen=True)
class Run(Log):
    """A run is the log of a strategy's cutting plane, or of the branch and cut that it steered.

    Attributes:
        trace: The seconds and the bound after each LP solve.
        reference_seconds: The time of the reference run in the same job, if it was measured.
        pool_bound: The bound from the starting pool before any cut, if the pool came first.
        proven_cuts: How many of the user's own cuts have a proof.
        nodes: The size of its search tree, if it has one.
    """

    solver: str
    settings: Mapping[str, Any]
    iterations: int
    cuts: Mapping[str, int]
    lp_solves: int
    pool_solves: int
    pool_rows: int
    max_flows: int
    simplex_iterations: int | None
    flow_simplex_iterations: int | None
    seconds_in: Mapping[str, float]
    trace: tuple[tuple[float, float], ...]
    reference_seconds: float | None
    pool_seconds: float | None
    pool_bound: float | None
    proven_cuts: int
    nodes: int | None = None
    is_corrected: bool = False

    def at_speed(self, reference_seconds: float | None) -> "Run":
        """Return the run as it would have been timed while the reference run took this long."""
        if reference_seconds is None or self.reference_seconds is None:
            return self
        factor = reference_seconds / self.reference_seconds
        trace = tuple((factor * seconds, bound) for seconds, bound in self.trace)
        return replace(self, seconds=factor * self.cpu_seconds, trace=trace, is_corrected=True)

    @property
    def total_cuts(self) -> int:
        return sum(self.cuts.values())


@dataclass(frozen=True)
class Solve(Log):
    """A solve is the log of one exact method's search."""

    root_bound: float | None
    nodes: int
    is_by_programme: bool = False


AnyLog = TypeVar("AnyLog", bound=Log)


@contextmanager
def well_formed(path: FilePath) -> Iterator[None]:
    """Turn a missing or mistyped field into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"has no field {error}", path) from error
    except (AttributeError, OverflowError, TypeError, ValueError) as error:
        raise InputError(f"has a malformed field: {error}", path) from error


def remedy_for(path: str) -> str:
    """Return advice on recomputing a log. Deleting it would not make Snakemake rerun it."""
    return f"compute it again with `snakemake --cores 1 --force {shlex.quote(str(path))}`"


def read_tour(path: str) -> Log:
    with well_formed(path):
        log = read_log(path)
        _require_kind(log, path, "tour")
        return Log(**_shared_fields(log, path))


def read_run(path: str) -> Run:
    with well_formed(path):
        log = read_log(path)
        is_in_tree = log["kind"] == "solve" and "strategy" in log["parameters"]
        if is_in_tree:
            _require_kind(log, path, "solve", *_SOLVE_STATUSES)
        else:
            _require_kind(log, path, "bound", *_RUN_STATUSES)
        phases = () if is_in_tree else PHASES
        trace = () if is_in_tree else log["bound_by_solve"]
        return Run(
            **_shared_fields(log, path),
            iterations=int(log["iterations"]),
            lp_solves=int(log["lp_solves"]),
            pool_solves=int(log["pool_solves"]),
            pool_rows=int(log["pool_rows"]),
            max_flows=int(log["max_flows"]),
            simplex_iterations=_optional_count(log.get("simplex_iterations")),
            flow_simplex_iterations=_optional_count(log.get("flow_simplex_iterations")),
            solver="highs" if is_in_tree else str(log["parameters"]["solver"]),
            settings=dict(log["parameters"]["strategy"]),
            cuts=dict.fromkeys(PAPER_CLASSES, 0) | {k: int(v) for k, v in log["cuts"].items()},
            seconds_in={phase: _number(log["seconds_in"][phase]) for phase in phases},
            trace=tuple((_number(seconds), _number(bound)) for seconds, bound in trace),
            reference_seconds=_reference_seconds(log.get("reference_seconds", ())),
            pool_seconds=_optional_number(log.get("pool_seconds")),
            pool_bound=None if is_in_tree else _pool_bound(log),
            nodes=_optional_count(log.get("nodes")),
            proven_cuts=int(log.get("proofs", {}).get("proven", 0)),
        )


def _reference_seconds(samples: Sequence[float]) -> float | None:
    """Return the harmonic mean of the times, since a run's work depends on the mean speed."""
    return (harmonic_mean(map(_number, samples)) if samples else None) or None


def _pool_bound(log: Mapping[str, Any]) -> float | None:
    if log["parameters"]["strategy"].get("pool") is not True or not log.get("trace"):
        return None
    return _number(log["trace"][0]["lower_bound"])


def read_solve(path: str) -> Solve:
    return solve_of(read_log(path), path)


def solve_of(log: Mapping[str, Any], path: str) -> Solve:
    with well_formed(path):
        _require_kind(log, path, "solve", *_SOLVE_STATUSES)
        return Solve(
            **_shared_fields(log, path),
            root_bound=_optional_number(log["root_bound"]),
            nodes=0 if "states" in log else int(log["nodes"]),  # a dynamic programme has no tree
            is_by_programme="states" in log,
        )


def median_of(repeats: Sequence[AnyLog]) -> AnyLog:
    """Return the middle repeat (the slower, of two), with median times and every notice."""
    for log in repeats:
        if log.instance_digest != repeats[0].instance_digest:
            raise InputError(f"was computed on another instance than {repeats[0].path}", log.path)
    seconds = tuple(log.cpu_seconds for log in repeats)
    return replace(
        sorted(repeats, key=lambda log: (not log.finished, log.cpu_seconds))[len(repeats) // 2],
        seconds=median(log.seconds for log in repeats),
        cpu_seconds=median(seconds),
        wall_seconds=median(log.wall_seconds for log in repeats),
        repeat_seconds=seconds,
        notices=tuple(dict.fromkeys(text for log in repeats for text in log.notices)),
    )


def _require_kind(log: Mapping[str, Any], path: str, kind: str, *statuses: str) -> None:
    if log["kind"] != kind:
        raise InputError(f"is a result of `{log['kind']}`, where one of `{kind}` belongs", path)
    if statuses and log["status"] not in statuses:
        raise InputError(f"has the unknown status {log['status']!r}", path)
    if statuses and log["status"] != "time_limit" and log["lower_bound"] is None:
        raise InputError(f"ended as {log['status']} but has no lower bound", path)


def _shared_fields(log: Mapping[str, Any], path: str) -> dict[str, Any]:
    notices = [str(text) for text in log.get("notices", ())]
    stopped_by = _stopped_by(log, notices, path)
    if stopped_by in MISHAPS:
        notices.append(notice(f"{MISHAPS[stopped_by]}; {remedy_for(path)}", path))
    return {
        "path": path,
        "status": str(log["status"]),
        "lower_bound": _optional_number(log["lower_bound"]),
        "upper_bound": _optional_number(log["upper_bound"]),
        "seconds": _number(log["cpu_seconds"]),
        "cpu_seconds": _number(log["cpu_seconds"]),
        "repeat_seconds": (_number(log["cpu_seconds"]),),
        "wall_seconds": _number(log["wall_seconds"]),
        "time_limit": _optional_number(log["parameters"].get("time_limit")),
        "instance_digest": str(log["instance"]["digest"]),
        "code_digest": str(log["provenance"]["code_digest"]),
        "provenance": dict(log["provenance"]),
        "stopped_by": stopped_by,
        "notices": tuple(notices),
    }


def _stopped_by(log: Mapping[str, Any], notices: Sequence[str], path: str) -> str | None:
    """Return what stopped the run early. It is inferred for logs that lack `stopped_by`."""
    if log["status"] == "optimal":
        return None
    if log.get("stopped_by") is not None:
        if log["stopped_by"] not in STOPS:
            raise InputError(f"has the unknown stopped_by {log['stopped_by']!r}", path)
        return str(log["stopped_by"])
    if any(_FAILURE_NOTICE in text for text in notices):
        return "failure"
    if log.get("interrupted"):
        return "interrupt"
    return "time_limit" if log["status"] == "time_limit" else None


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"{value} is not a finite number")
    return float(value)


def _optional_number(value: Any) -> float | None:
    return None if value is None else _number(value)


def _optional_count(value: Any) -> int | None:
    return None if value is None else int(value)
