"""The check that stands between the logs and every table."""

from collections.abc import Mapping
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.checking.check import check, exceeds
from tsppdl.formats.read import read_instance
from tsppdl.pipeline.plan import logs_of
from tsppdl.result import read_log
from tsppdl.settings import Strategy

_REMEDY = "delete it, and the next run will compute it again"


def audit_instance(entry: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Verify each log of a manifest's entry; `parameters` are the configured ones, by strategy."""
    instance = read_instance(entry["file"])
    logs = {path: read_log(path) for path in logs_of(entry)}
    strategy_of = {
        path: name
        for name, first in entry["runs"].items()
        for path in (first, *entry["repeats"].get(first, ()))
    }
    summary: dict[str, Any] = {"bounds": 0, "tours": 0, "unverified": {}, "optimal": False}
    for path, log in logs.items():
        own_classes: list[str] = []
        if name := strategy_of.get(path):
            # Snakemake reruns such logs itself, unless its records in .snakemake/ are gone.
            if any(log.get("parameters", {}).get(key) != v for key, v in parameters[name].items()):
                raise InputError(f"was made with other settings than {name}'s; {_REMEDY}", path)
            own_classes = Strategy.from_dict(parameters[name]["strategy"]).own_classes
        verdict = check(instance, log, trust=own_classes)
        if not verdict.holds:
            raise InputError(f"fails its check: {verdict.fault}; {_REMEDY}", path)
        summary["bounds"] += verdict.certified_bound is not None
        summary["tours"] += verdict.tour_length is not None
        summary["optimal"] |= verdict.optimal
        if verdict.trusted_classes:
            summary["unverified"][name] = list(verdict.trusted_classes)

    lengths = [log["upper_bound"] for log in logs.values() if log["upper_bound"] is not None]
    if (shortest := min(lengths, default=None)) is None:
        exists_none = any(log["status"] == "infeasible" for log in logs.values())
        cause = "no tour exists" if exists_none else "no tour was found"
        raise InputError(f"{cause} for {entry['name']} that avoids the arcs that cannot be driven")
    for path, log in logs.items():
        for lower in (log["lower_bound"], log.get("root_bound")):
            if lower is not None and exceeds(lower, shortest, instance):
                raise InputError(
                    f"its lower bound {lower} is above a tour of length {shortest}, "
                    "so one of its cuts is not valid",
                    path,
                )
    return summary
