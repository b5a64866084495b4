"""Progress and results, for people."""

import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tsppdl.checking.check import Check
from tsppdl.result import Result


class ProgressLine:
    """Prints the bound, the incumbent and the gap to standard error, at most once a second."""

    def __init__(self) -> None:
        self._next_at = 0.0

    def __call__(self, seconds: float, lower: float | None, upper: float | None) -> None:
        if seconds >= self._next_at:
            self._next_at = seconds + 1
            figures = "  ".join(f"{name} {text}" for name, text in _figures(lower, upper).items())
            print(f"{seconds:7.1f} s  {figures}", file=sys.stderr, flush=True)


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """On a terminal, where a silent first run would look stuck."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        is_due = sys.stderr.isatty()

        def on_start(self, _: object) -> None:
            if self.is_due:
                print("Compiling, which takes up to a minute, once.", file=sys.stderr, flush=True)
            self.is_due = False

        def on_end(self, _: object) -> None:
            """Nothing to say."""

    with event.install_listener("numba:compile", Announcer()):
        yield


def describe(result: Result) -> str:
    details = result.details
    lines = {
        "instance": f"{details['instance']['name']} (n = {details['instance']['requests']})",
        "status": _status(result),
        **_figures(result.lower_bound, result.upper_bound),
    }
    for key in ("iterations", "nodes", "lp_solves", "max_flows"):
        if key in details:
            lines[key.replace("_", " ")] = str(details[key])
    if cuts := [f"{count} {name}" for name, count in details.get("cuts", {}).items() if count]:
        lines["cuts"] = ", ".join(cuts)
    lines["time"] = f"{result.cpu_seconds:.2f} s CPU, {result.wall_seconds:.2f} s wall"
    if result.tour:
        lines["tour"] = " ".join(map(str, result.tour))
    summary = "\n".join(
        textwrap.fill(_visible(text), 100, initial_indent=f"{name:13}", subsequent_indent=" " * 13)
        for name, text in lines.items()
    )
    return f"{summary}\n\n{_route_table(details['route'])}" if "route" in details else summary


def describe_check(verdict: Check, log: Mapping[str, Any], path: str) -> str:
    if verdict.fault:
        return f"{path} is rejected: {_visible(verdict.fault)}"
    lines = [f"{path} holds."]
    if verdict.tour_length is not None:
        lines.append(f"The tour is feasible, and its length is {verdict.tour_length:.10g}.")
    if verdict.certified_bound is not None:
        lines.append(f"The certificate proves the lower bound {verdict.certified_bound:.10g}.")
    if verdict.trusted_classes:
        lines.append(f"It takes the rows of {', '.join(verdict.trusted_classes)} on trust.")
    if verdict.optimal:
        lines.append("Found: optimal and certified.")
    elif verdict.infeasible:
        lines.append("Found: certified that there is no tour.")
    elif verdict.certified_bound is not None and not verdict.trusted_classes:
        claims_more = log.get("status") in ("optimal", "infeasible")
        beyond = f"; that it is {log['status']} is not certified" if claims_more else ""
        lines.append(f"Found: a certified bound{beyond}.")
    elif verdict.certified_bound is not None:
        lines.append("Found: not certified, as the bound rests on rows taken on trust.")
    elif log.get("lower_bound") is not None or log.get("status") == "infeasible":
        lines.append(
            "Found: not certified. The lower bound is NOT checked, as it has no certificate."
        )
    return "\n".join(lines)


def _status(result: Result) -> str:
    details, remarks = result.details, []
    if details.get("interrupted"):
        remarks.append("interrupted")
    if result.status == "infeasible":
        remarks.append("no tour exists, as each has an arc that cannot be driven")
    elif result.kind != "bound" and result.tour is None:
        remarks.append("no tour was found, though one may exist")
    if result.status in ("optimal", "infeasible"):
        remarks.append("certified" if details["certified"] else "not certified")
    return f"{result.status} ({'; '.join(remarks)})" if remarks else result.status


def _route_table(stops: Sequence[Mapping[str, Any]]) -> str:
    from tabulate import tabulate

    titles = {"depth": "stack depth", "cost": "cost so far", "on_board": "on board"}
    keys = [key for key in stops[0] if key != "place" or any(stop[key] for stop in stops[1:-1])]
    rows = [
        [f"{stop[k]:.10g}" if isinstance(stop[k], float) else _visible(str(stop[k])) for k in keys]
        for stop in stops
    ]
    sides = ["left" if isinstance(stops[0][key], str) else "right" for key in keys]
    headers = [titles.get(key, key) for key in keys]
    return str(tabulate(rows, headers, colalign=sides, disable_numparse=True))


def _visible(text: str) -> str:
    """A name must not be able to move the cursor."""
    return "".join(c if c.isprintable() else " " if c.isspace() else ascii(c)[1:-1] for c in text)


def _figures(lower: float | None, upper: float | None) -> dict[str, str]:
    bounds = {"lower bound": lower, "tour length": upper}
    figures = {name: f"{value:.10g}" for name, value in bounds.items() if value is not None}
    if lower is not None and upper:
        figures["gap"] = f"{max(0.0, 100 * (upper - lower) / abs(upper)):.2f}%"
    return figures
