"""Progress and results, for people."""

import sys
import textwrap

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


def describe(result: Result) -> str:
    details = result.details
    lines = {
        "instance": f"{details['instance']['name']} (n = {details['instance']['requests']})",
        "status": result.status + (" (interrupted)" if details.get("interrupted") else ""),
        **_figures(result.lower_bound, result.upper_bound),
    }
    for key in ("iterations", "nodes", "lp_solves", "max_flows"):
        if key in details:
            lines[key.replace("_", " ")] = str(details[key])
    if details.get("cuts"):
        lines["cuts"] = ", ".join(f"{count} {name}" for name, count in details["cuts"].items())
    lines["time"] = f"{result.cpu_seconds:.2f} s CPU, {result.wall_seconds:.2f} s wall"
    if result.tour:
        lines["tour"] = " ".join(map(str, result.tour))
    return "\n".join(
        textwrap.fill(text, 100, initial_indent=f"{name:13}", subsequent_indent=" " * 13)
        for name, text in lines.items()
    )


def _figures(lower: float | None, upper: float | None) -> dict[str, str]:
    bounds = {"lower bound": lower, "tour length": upper}
    figures = {name: f"{value:.10g}" for name, value in bounds.items() if value is not None}
    if lower is not None and upper:
        figures["gap"] = f"{max(0.0, 100 * (upper - lower) / abs(upper)):.2f}%"
    return figures
