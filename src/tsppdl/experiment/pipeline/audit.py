"""This module verifies the logs before any table is made from them."""

from collections.abc import Mapping
from typing import Any

from tsppdl.base.clock import Clock
from tsppdl.base.errors import InputError
from tsppdl.base.machine import peak_megabytes
from tsppdl.base.prose import length_text, lower_bound_text
from tsppdl.checking.check import OWN_FAULT, Check, check, exceeds, is_refuted
from tsppdl.experiment.pipeline.plan import logs_of
from tsppdl.experiment.report.data.logs import remedy_for, solve_of, well_formed
from tsppdl.formats.read import read_instance
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import read_log


def audit_instance(entry: Mapping[str, Any], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Verify each log of a manifest's entry; `parameters` are the configured ones, by strategy."""
    instance = read_instance(entry["file"])
    logs = {path: read_log(path) for path in logs_of(entry)}
    strategy_of = {
        path: name
        for name, first in entry["runs"].items()
        for path in (first, *entry["repeats"].get(first, ()))
    }
    summary: dict[str, Any] = {
        "bounds": 0,
        "tours": 0,
        "unverified": {},
        "optimal": False,
        "fractional_costs": not instance.cost_unit,
    }
    verdicts = {}
    for path, log in logs.items():
        classes: list[str] = []
        if name := strategy_of.get(path):
            # Snakemake reruns such logs itself, unless its records in .snakemake/ are gone.
            if any(log.get("parameters", {}).get(key) != v for key, v in parameters[name].items()):
                cause = f"was made with other settings than {name}'s; {remedy_for(path)}"
                raise InputError(cause, path)
            classes = parameters[name]["strategy"]["classes"]
        verdict = _holding(check(instance, log, trust=classes), path)
        verdicts[path] = verdict
        summary["bounds"] += verdict.certified_bound is not None
        summary["tours"] += verdict.tour_length is not None
        summary["optimal"] |= verdict.optimal
        if verdict.trusted_classes:
            summary["unverified"][name] = list(verdict.trusted_classes)

    lengths = [each.tour_length for each in verdicts.values() if each.tour_length is not None]
    if (shortest := min(lengths, default=None)) is None:
        exists_none = any(log["status"] == "infeasible" for log in logs.values())
        cause = "no tour exists" if exists_none else "no tour was found"
        if instance.has_deadlines:
            advice = "to ignore them, give its source `windows: none`"
            raise InputError(f"{cause} for {entry['name']} that keeps its times; {advice}")
        raise InputError(f"{cause} for {entry['name']} that avoids the arcs that cannot be driven")
    for path, log in logs.items():
        if fault := _contradiction(instance, path, log, verdicts[path], shortest):
            raise InputError(fault, path)
    return summary


def _contradiction(
    instance: Instance, path: str, log: Mapping[str, Any], verdict: Check, length: float
) -> str | None:
    """Return what a feasible tour of this length refutes in the log, if anything."""
    tour = f"a tour of length {length_text(length)}"
    if verdict.infeasible:
        return f"it is certified that there is no tour, but there is {tour}; {OWN_FAULT}"
    bound = verdict.certified_bound
    if bound is not None and is_refuted(bound, length, verdict.trusted_classes, instance):
        cause = "one of its cuts is not valid" if verdict.trusted_classes else OWN_FAULT
        return f"its certified bound {lower_bound_text(bound)} is above {tour}; {cause}"
    if log["status"] == "infeasible":
        return f"it claims that there is no tour, but there is {tour}; {remedy_for(path)}"
    for lower in (log["lower_bound"], log.get("root_bound")):
        if lower is not None and exceeds(lower, length, instance):
            return f"its lower bound {lower} is above {tour}, so one of its cuts is not valid"
    return None


def audit_solve(instance_file: str, path: str) -> dict[str, Any]:
    """Verify a certified log of `solve`, and return its row of the benchmark's table."""
    instance = read_instance(instance_file)
    log = read_log(path)
    solve = solve_of(log, path)
    clock = Clock()
    verdict = _holding(check(instance, log), path)
    if verdict.tour_length is None or verdict.certified_bound is None:
        raise InputError(f"lacks a tour or a certificate; {remedy_for(path)}", path)
    with well_formed(path):
        return {
            "instance": instance.name,
            "vertices": 2 * instance.n + 1,
            "tour": verdict.tour_length,
            "certified_bound": verdict.certified_bound,
            "optimal": verdict.optimal,
            "nodes": solve.nodes,
            "seconds": solve.wall_seconds,
            "cpu_seconds": solve.cpu_seconds,
            "megabytes": log["provenance"].get("peak_megabytes"),
            "check_seconds": clock.wall_seconds,
            "check_megabytes": peak_megabytes(),
            **{key: log["parameters"][key] for key in ("time_limit", "threads")},
            **{key: log["provenance"][key] for key in ("code_digest", "processor")},
            "stopped_by": solve.stopped_by,
            "notices": solve.notices,
        }


def _holding(verdict: Check, path: str) -> Check:
    if verdict.fault is not None:
        # If the checker is at fault, the log is the evidence.
        remedy = "" if OWN_FAULT in verdict.fault else f"; {remedy_for(path)}"
        raise InputError(f"fails its check: {verdict.fault}{remedy}", path)
    return verdict
