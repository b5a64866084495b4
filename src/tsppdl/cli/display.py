"""This module formats progress and results for people to read."""

import math
import sys
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from tsppdl.base.compiling.precompilation import on_first_compilation
from tsppdl.base.exits import tell
from tsppdl.base.prose import counted, gap_text, length_text, lower_bound_text, visible
from tsppdl.checking.check import Check
from tsppdl.formats.routes.write_route import schedule_cells
from tsppdl.formats.working_day import travels_at_its_costs
from tsppdl.problem.instance import Instance, drivable_arcs
from tsppdl.problem.result import Result
from tsppdl.problem.route import loading_plan, places_of, request_name
from tsppdl.problem.times import Times

_WITHIN_TOLERANCE = "within 10^-8"  # CERTIFIED_GAP, in words
_EARLY_ENDS = {
    "interrupt": "interrupted",
    "failure": "stopped by a failure",
    "gap": "stopped at the gap",
    "size_limit": "stopped at the size limit of its dynamic programme",
    "precision": "stopped at the limit of its precision",
}
_HINT_SECONDS = 30
_PLAN_WIDTH = 60  # in characters, for all stacks together


class ProgressLine:
    """This callback prints the bounds and the gap to standard error, at most once a second."""

    def __init__(self, *, is_endless: bool = False) -> None:
        """Set up the line. If the search `is_endless`, it says now and then how to stop it."""
        self._next_at = 0.0
        self._hint_at = _HINT_SECONDS if is_endless else math.inf

    def __call__(self, seconds: float, lower: float | None, upper: float | None) -> None:
        if seconds >= self._next_at:
            self._next_at = seconds + 1
            figures = "  ".join(f"{name} {text}" for name, text in _figures(lower, upper).items())
            if seconds >= self._hint_at:
                self._hint_at = seconds + _HINT_SECONDS
                figures += "  (Ctrl-C stops and keeps this route; see --time-limit and --gap)"
            tell(f"{seconds:7.1f} s  {figures}")


def announcing_compilation() -> AbstractContextManager[None]:
    """Announce the first compilation on a terminal, where a silent first run would look stuck."""

    def announce() -> None:
        if sys.stderr.isatty():
            tell("Compiling, which takes up to half a minute, once. See `tsppdl compile`.")

    return on_first_compilation(announce)


def tell_what_was_read(instance: Instance) -> None:
    """Summarise the input before the search, so that a planner sees 1.2 where they meant 1,200."""
    lines = [_requests_read(instance), _loads_read(instance), _costs_read(instance)]
    if instance.times is not None:
        lines.append(_times_read(instance, instance.times))
    for line in lines:
        tell(f"tsppdl: read: {visible(line)}")


def _times_read(instance: Instance, times: Times) -> str:
    unit = "min" if times.is_clock else ""
    ends = np.array([times.earliest[1:-1], times.latest[1:-1]])
    stated = ends[np.isfinite(ends)]
    parts = ["no windows", "no service times", "no shift"]
    if len(stated):
        count = np.count_nonzero(np.isfinite(ends).any(axis=0))
        span = " to ".join(dict.fromkeys(map(times.text, (stated.min(), stated.max()))))
        parts[0] = f"windows at {count} of {2 * instance.n} stops, with times of {span}"
    if times.service.any():
        parts[1] = f"service of {_range_text(times.service[1:-1].tolist(), unit)}"
    if shift := times.window_text(0):
        parts[2] = f"shift {shift}"
    travel = times.travel[drivable_arcs(len(times.travel))]
    longest = travel.max(where=np.isfinite(travel), initial=0)
    source = ", which are the costs" if travels_at_its_costs(instance) else ""
    return "; ".join([*parts, f"travel times of up to {_range_text([longest], unit)}{source}"])


def _requests_read(instance: Instance) -> str:
    places = places_of(instance)
    start, end = (_place_text(instance, places[k], instance.nodes[k]) for k in (0, -1))
    if instance.is_open:
        route = f"from {start} to the last delivery"
    elif places[0] == places[-1]:
        route = f"from {start} and back"
    else:
        route = f"from {start} to {end}"
    return f"{counted(instance.n, 'request')} at {counted(len(set(places)), 'place')}, {route}"


def _place_text(instance: Instance, place: object, node: object) -> str:
    if isinstance(place, str):
        return repr(place)
    if isinstance(place, tuple) and instance.reading.is_on_globe:
        return f"latitude {_cell(place[1])}, longitude {_cell(place[0])}"
    if isinstance(place, tuple) and instance.reading.cost_source:
        return f"({', '.join(map(_cell, place))})"
    return f"node {node}"


def _loads_read(instance: Instance) -> str:
    reading = instance.reading
    unit = reading.unit_of_loads
    parts = [_amounts_text("loads", instance.loads, unit, reading.load_column), "no capacity"]
    if instance.capacity is not None:
        parts[-1] = f"capacity {_range_text([instance.capacity], unit)}"
    if instance.stack_loads is not None:
        source = reading.unit_of_stack_loads, reading.stack_load_column
        parts.append(_amounts_text("stack loads", instance.stack_loads, *source))
    if instance.rule.stated():
        parts.append(str(instance.rule))
    return "; ".join(parts)


def _amounts_text(what: str, amounts: Sequence[float] | None, unit: str, column: str) -> str:
    if amounts is None:
        return f"no {what}"
    source = f" in the column {column!r}" if column else ""
    return f"{what} of {_range_text(amounts, unit)}{source}"


def _costs_read(instance: Instance) -> str:
    """Describe the costs. An arc between two places counts once, however many stops they have."""
    reading = instance.reading
    places = places_of(instance)
    vertices = list({place: vertex for vertex, place in enumerate(places)}.values())
    costs = instance.cost[np.ix_(vertices, vertices)]
    is_arc = ~np.eye(len(vertices), dtype=bool)
    is_open_arc = is_arc & np.isfinite(costs)
    forbidden = int(np.count_nonzero(is_arc) - np.count_nonzero(is_open_arc))
    text = "no costs"
    if is_open_arc.any():
        lowest = costs.min(where=is_open_arc, initial=np.inf)
        highest = costs.max(where=is_open_arc, initial=-np.inf)
        text = f"costs of {_range_text([lowest, highest], reading.unit_of_costs)}"
        if not reading.unit_of_costs:
            text += " (no unit stated)"
    source = f", from {reading.cost_source}" if reading.cost_source else ""
    return f"{text}{source}; {counted(forbidden, 'arc')} forbidden"


def _range_text(values: Sequence[float], unit: str) -> str:
    ends = dict.fromkeys(
        _cell(float(f"{end:.7g}" if end % 1 else end)) for end in (min(values), max(values))
    )
    return f"{' to '.join(ends)} {unit}".strip()


def describe(instance: Instance, result: Result) -> str:
    details = result.details
    lines = {
        "instance": f"{details['instance']['name']} (n = {details['instance']['requests']})",
        "status": _status(instance, result),
        **_figures(result.lower_bound, result.upper_bound),
    }
    if instance.rule.stated():
        lines["instance"] += f", with {instance.rule}"
    for key in ("iterations", "nodes", "states", "lp_solves", "max_flows"):
        if key in details:
            lines[key.replace("_", " ")] = str(details[key])
    if cuts := [f"{count} {name}" for name, count in details.get("cuts", {}).items() if count]:
        lines["cuts"] = ", ".join(cuts)
    if proofs := details.get("proofs"):
        lines["your cuts"] = (
            f"{proofs['proven']} proven of the {proofs['rows']} that the bound needs"
        )
    lines["time"] = f"{result.cpu_seconds:.2f} s CPU, {result.wall_seconds:.2f} s wall"
    if details.get("parts", 1) > 1:
        lines["time"] += f", in {details['parts']} parts"
    if result.tour:
        lines["tour"] = " ".join(map(str, result.tour))
    summary = "\n".join(
        textwrap.fill(visible(text), 100, initial_indent=f"{name:13}", subsequent_indent=" " * 13)
        for name, text in lines.items()
    )
    if conflict := details.get("conflict"):
        return f"{summary}\n\n{_conflict_text(instance, conflict, details['certified'])}"
    says_more_than_tour = instance.names or instance.loads or instance.rule.names_stacks
    if "route" in details and (says_more_than_tour or instance.times):
        return f"{summary}\n\n{_route_table(details['route'], instance.times)}"
    return summary


def _conflict_text(instance: Instance, names: Sequence[str], is_certified: bool) -> str:
    """List the requests that cannot all be served, each with its windows."""
    times = instance.times
    assert times is not None
    subject = "These requests cannot all" if names[1:] else "This request cannot"
    shift = f", with the shift {times.window_text(0)}" if times.window_text(0) else ""
    proof = "certified" if is_certified else "not certified"
    lines = [f"{subject} be served in time{shift} ({proof}):"]
    for request in range(1, instance.n + 1):
        if (name := request_name(instance, request)) not in names:
            continue
        stops = []
        for end, vertex in (("pickup", request), ("delivery", instance.n + request)):
            place = instance.names.places[vertex] if instance.names else ""
            window = times.window_text(vertex) or "any time"
            stops.append(f"{end} at {place or f'node {instance.nodes[vertex]}'}, {window}")
        lines.append(visible(f"  {name}: {'; '.join(stops)}"))
    return "\n".join(lines)


def describe_check(instance: Instance, verdict: Check, log: Mapping[str, Any], path: str) -> str:
    if verdict.fault:
        return f"{path} is rejected: {verdict.fault}"
    lines = [f"{path} holds."]
    if verdict.tour_length is not None:
        lines.append(f"The tour is feasible, and its length is {length_text(verdict.tour_length)}.")
    if verdict.certified_bound is not None:
        bound = lower_bound_text(verdict.certified_bound)
        lines.append(f"The certificate proves the lower bound {bound}.")
    if verdict.trusted_classes:
        classes = ", ".join(map(repr, verdict.trusted_classes))
        lines.append(f"It takes the rows of {classes} on trust.")
    if verdict.optimal and verdict.tolerance:
        lines.append(f"Found: optimal and certified, to {_WITHIN_TOLERANCE} of the tour's length.")
    elif verdict.optimal:
        lines.append("Found: optimal and certified.")
    elif verdict.infeasible:
        lines.append("Found: certified that there is no tour.")
    elif verdict.certified_bound is not None and not verdict.trusted_classes:
        claims_more = log.get("status") in ("optimal", "infeasible")
        beyond = f"; that it is {log['status']!r} is not certified" if claims_more else ""
        lines.append(f"Found: a certified bound{beyond}.")
    elif verdict.certified_bound is not None:
        lines.append("Found: not certified, as the bound rests on rows taken on trust.")
    elif log.get("lower_bound") is not None or log.get("status") == "infeasible":
        lines.append(
            "Found: not certified. The lower bound is NOT checked, as it has no certificate."
        )
    conflict = verdict.conflict or log.get("conflict")
    if conflict and isinstance(conflict, list | tuple) and instance.has_deadlines:
        lines.append(_conflict_text(instance, conflict, bool(verdict.conflict)))
    return "\n".join(lines)


def _status(instance: Instance, result: Result) -> str:
    status = result.status
    stopped_by = result.details.get("stopped_by")
    if result.details.get("interrupted") and not stopped_by:
        stopped_by = "interrupt"
    remarks = []
    if stopped_by in _EARLY_ENDS:
        if status == "time_limit":  # which a log says of every search that did not finish
            status = _EARLY_ENDS[stopped_by]
        else:
            remarks.append(_EARLY_ENDS[stopped_by])
    if result.status == "infeasible" and instance.has_deadlines and result.kind == "solve":
        remarks.append("no tour exists that keeps the time windows and the shift")
    elif result.status == "infeasible":
        remarks.append("no tour exists, as each has an arc that cannot be driven")
    elif result.kind != "bound" and result.tour is None:
        remarks.append("no tour was found, though one may exist")
    if result.status in ("optimal", "infeasible"):
        remarks.append("certified" if result.details["certified"] else "not certified")
    if result.status == "optimal" and not instance.cost_unit:
        remarks.append(f"{_WITHIN_TOLERANCE} of its length, as costs are fractional")
    return f"{status} ({'; '.join(remarks)})" if remarks else status


def _route_table(stops: Sequence[Mapping[str, Any]], times: Times | None) -> str:
    from tabulate import tabulate

    if times is not None:
        stops = [{**stop, **schedule_cells(times, stop)} for stop in stops]
    titles = {"depth": "stack depth", "cost": "cost so far", "on_board": "on board"}
    titles["on_stacks"] = "on the stacks"
    has_places = any(stop["place"] not in ("", "depot") for stop in stops)
    keys = [key for key in stops[0] if key != "place" or has_places]
    rows = [[_cell(stop[key]) for key in keys] for stop in stops]
    sides = ["left" if isinstance(stops[0][key], str) else "right" for key in keys]
    headers = [titles.get(key, key) for key in keys]
    plan = loading_plan(stops)
    for stack in plan[0]:
        headers.append(f"stack {stack}")
        sides.append("left")
        for row, contents in zip(rows, plan, strict=True):
            row.append(_stack_text(contents[stack], _PLAN_WIDTH // len(contents)))
    return str(tabulate(rows, headers, colalign=sides, disable_numparse=True))


def _stack_text(requests: Sequence[str], width: int) -> str:
    """List a stack from the bottom up. If it is too wide, a count replaces the lowest requests."""
    hidden = 0
    text = " | ".join(requests)
    while len(text) > width and hidden + 1 < len(requests):
        hidden = max(hidden + 1, len(requests) - width)
        text = " | ".join([f"({hidden} more)", *requests[hidden:]])
    return visible(text)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, float):
        return visible(str(value))
    text = f"{value:.10g}"
    return f"{value:.0f}" if "e+" in text else text


def _figures(lower: float | None, upper: float | None) -> dict[str, str]:
    figures = {}
    if lower is not None:
        figures["lower bound"] = lower_bound_text(lower)
    if upper is not None:
        figures["tour length"] = length_text(upper)
    if lower is not None and upper:
        figures["gap"] = f"{gap_text(100 * (upper - lower) / abs(upper))}%"
    return figures
