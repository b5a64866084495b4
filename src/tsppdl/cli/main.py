"""This module parses the command line. It imports no solver, so --help and mistakes are quick."""

import argparse
import os
import sys
from collections.abc import Sequence

from tsppdl import __version__
from tsppdl.base.exits import plain_errors, plain_notices
from tsppdl.base.settings import METHODS, PROOF_SECONDS, SOLVERS, SWEEP_MEGABYTES
from tsppdl.base.signals import signals_as_interrupts


def main(arguments: Sequence[str] | None = None) -> int:
    with plain_errors(), signals_as_interrupts():
        options = _parse(arguments)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would count as CPU time
        if reconfigure := getattr(sys.stdout, "reconfigure", None):
            reconfigure(errors="backslashreplace")
        with plain_notices():
            from tsppdl.cli.commands import COMMANDS

            try:
                return COMMANDS[options.command](options)
            except BrokenPipeError:  # the reader of standard output has gone
                return 141


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """Parse the arguments, including a result for `plot` after a flag, which argparse misses."""
    options, rest = (parser := _parser()).parse_known_args(arguments)
    if options.command == "plot" and rest and not (options.result or rest[0].startswith("-")):
        options.result = rest.pop(0)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tsppdl",
        description="Bounds, tours and optima for the pickup-and-delivery TSP with LIFO loading.",
        epilog="Try: tsppdl generate uniform1 --requests 9 -o a.pdtspl && tsppdl solve a.pdtspl",
    )
    parser.add_argument("--version", action="version", version=f"tsppdl {__version__}")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, *, reads_instance: bool = True) -> argparse.ArgumentParser:
        sub = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if reads_instance:
            sub.add_argument(
                "file",
                metavar="FILE",
                help="a PDTSPL, Grubhub, Dumitrescu, CSV or .xlsx file, or TSPLIB with --pairs",
            )
            sub.add_argument(
                "--pairs",
                metavar="X.mtc",
                help="a Carrabs pairing of FILE's nodes, or the delivery region of a double TSP",
            )
            sub.add_argument(
                "--orders", type=int, metavar="N", help="take the first N orders of a double TSP"
            )
            sub.add_argument(
                "--matrix",
                metavar="M.csv",
                help="the costs between the places that FILE names: CSV, .xlsx or an OSRM table",
            )
            sub.add_argument(
                "--depot", metavar="PLACE", help="the place to start from, or its LAT,LON or X,Y"
            )
            sub.add_argument("--end", metavar="PLACE", help="the place to end at")
            sub.add_argument(
                "--open", action="store_true", help="end at the last delivery, with no return"
            )
            sub.add_argument(
                "--capacity",
                metavar="Q",
                help="the most on board, such as 800 or 1.5t, or none to lift the file's",
            )
            sub.add_argument(
                "--stacks",
                metavar="K",
                help="the number of stacks, or any for no loading rule (default: the file's, or 1)",
            )
            sub.add_argument(
                "--stack-capacity",
                metavar="Q",
                help="the most on each stack, or none to lift the file's",
            )
            _add_time_flags(sub)
            _add_reading_flags(sub)
        return sub

    def solving_command(name: str, summary: str, limit: str) -> argparse.ArgumentParser:
        sub = command(name, summary)
        sub.add_argument("--time-limit", type=_seconds, metavar="S", help=limit)
        sub.add_argument("--json", action="store_true", help="print the full result as JSON")
        if name != "bound":
            sub.add_argument("--write-tour", metavar="PATH", help="save the tour as a TOUR file")
            sub.add_argument(
                "--write-route",
                metavar="PATH",
                help="save it stop by stop, as .csv, .xlsx, .geojson or .gpx",
            )
            sub.add_argument(
                "--threads", type=int, default=1, metavar="N", help="to search with (default: 1)"
            )
        return sub

    stop = "stop after S wall-clock seconds with the best so far (default: no limit)"
    sub = solving_command("bound", "Compute a lower bound for one stack by cutting planes.", stop)
    sub.add_argument("--strategy", default="s2", help="s1 to s6, or one in --config (default: s2)")
    sub.add_argument("--config", metavar="YAML", help="take the strategy from this configuration")
    sub.add_argument("--solver", choices=SOLVERS, default="gurobi", help="(default: gurobi)")
    sub.add_argument("--no-tailing-off", action="store_true", help="go on until no cut is violated")
    sub.add_argument("--no-pool", action="store_true", help="leave out the starting inequalities")
    sub.add_argument(
        "--proof-time-limit",
        type=float,
        default=PROOF_SECONDS,
        metavar="S",
        help=f"seconds to prove your own cuts after the run, or 0 (default: {PROOF_SECONDS})",
    )

    search = "search for S wall-clock seconds (default: a repeatable number of iterations)"
    sub = solving_command("tour", "Find a short tour with the heuristic.", search)
    sub.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    sub.add_argument("--iterations", type=int, metavar="N", help="search for N iterations")

    sub = solving_command(
        "solve", "Find an optimal tour, with a proof that `check` verifies.", stop
    )
    sub.add_argument(
        "--gap",
        type=float,
        metavar="PERCENT",
        help="stop once the certified bound is within this percentage of the tour's length",
    )
    sub.add_argument(
        "--checkpoint",
        metavar="PATH",
        help="keep the latest result there, and go on from it if it exists",
    )
    sub.add_argument(
        "--memory-limit",
        type=int,
        metavar="MB",
        help=f"for the states, with several stacks or no loading rule (default: {SWEEP_MEGABYTES})",
    )
    sub.add_argument(
        "--method", choices=METHODS, default="nesting", help="for one stack (default: nesting)"
    )
    sub.add_argument(
        "--strategy", help="for --method arc: s1 to s6, or one in --config, to find the cuts"
    )
    sub.add_argument("--config", metavar="YAML", help="take the strategy from this configuration")
    sub.add_argument(
        "--start", metavar="TOUR", help="a route, tour or result to start the search from"
    )
    sub.add_argument(
        "--no-certificate", action="store_true", help="leave the proof out of the result"
    )

    sub = command("check", "Verify a result's tour and bound: exit 0 if they hold, 1 if not.")
    sub.add_argument("result", metavar="RESULT", help="a JSON result, a route file or a tour file")
    sub.add_argument(
        "--trust",
        action="append",
        default=[],
        metavar="CLASS",
        help="take the unproven cuts of your own class as valid",
    )
    sub.add_argument("--json", action="store_true", help="print the verdict as JSON")

    sub = command("plot", "Draw a tour with its stacks, or a fractional LP solution.")
    sub.add_argument(
        "result",
        nargs="?",
        metavar="RESULT",
        help="a JSON result, a route file or a tour file (default: a new tour)",
    )
    sub.add_argument("-o", "--output", required=True, metavar="IMAGE", help=".pdf, .png or .svg")

    sub = command("convert", "Write the problem as it was understood, in the standard layout.")
    sub.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="a workbook (.xlsx) or a .pdtspl file"
    )

    sub = command("generate", "Pair a source's first nodes at random.", reads_instance=False)
    sub.add_argument(
        "source",
        metavar="SOURCE",
        help="a TSPLIB file or name, or a built-in point set: uniform1-3, clustered1-3, grid1-3",
    )
    sub.add_argument("--requests", type=int, required=True, metavar="N", help="pairs to draw")
    sub.add_argument("--seed", type=int, default=0, metavar="N", help="(default: 0)")
    sub.add_argument("-o", "--output", required=True, metavar="FILE", help="the PDTSPL file")

    sub = command(
        "init", "Set up a folder in which Snakemake runs the experiment.", reads_instance=False
    )
    sub.add_argument("folder", metavar="DIR", help="made if it does not exist")

    command(
        "compile", "Compile all solvers now, so that no later run has to.", reads_instance=False
    )
    return parser


def _add_time_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a working day with time windows")
    group.add_argument("--windows", choices=("none",), help="ignore all times")
    group.add_argument(
        "--service", metavar="MINUTES", help="for each stop that has no service time"
    )
    group.add_argument(
        "--shift", metavar="START-END", help="when to leave and to have finished, as 08:00-17:00"
    )
    group.add_argument(
        "--times",
        metavar="MATRIX",
        help="the travel times, if the costs are not times: a file, or a sheet of the workbook",
    )
    group.add_argument("--speed", metavar="KM/H", help="to turn distances into travel times")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("to settle what a table leaves in doubt")
    group.add_argument(
        "--column",
        type=_role_and_header,
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="the column for a role, such as load, stack_load, pickup, delivery, pickup_lat, "
        "delivery_window or cost; may be repeated",
    )
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,"
    )
    group.add_argument("--encoding", metavar="NAME", help="of a file that is not UTF-8, as cp1251")
    group.add_argument(
        "--sheet",
        action="append",
        metavar="NAME",
        help="the sheet of a workbook; give it twice for the requests and then the matrix",
    )


def _role_and_header(text: str) -> tuple[str, str]:
    role, _, header = text.partition("=")
    if not role or not header:
        raise argparse.ArgumentTypeError(f"expected ROLE=HEADER, as in load=kg, not {text!r}")
    return role, header


def _seconds(text: str) -> float:
    try:
        if 0 < (seconds := float(text)) < float("inf"):
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a positive number of seconds, not {text!r}")
