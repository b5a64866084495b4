"""These functions run the commands. They load a solver only once the input has been read."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import tsppdl
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.exits import tell
from tsppdl.base.notices import announce, notice
from tsppdl.base.prose import visible
from tsppdl.base.settings import EVALUATION_LICENCE, MAX_BOUND_REQUESTS
from tsppdl.base.signals import exiting_on_signal, signals_ignored
from tsppdl.checking.check import usable_log
from tsppdl.checking.untimed import as_in_log, lateness
from tsppdl.cli.display import (
    ProgressLine,
    announcing_compilation,
    describe,
    describe_check,
    tell_what_was_read,
)
from tsppdl.cli.outputs import require_outputs, show, write_each
from tsppdl.cuts.strategies.strategy import BUILT_IN_STRATEGIES
from tsppdl.experiment.project import init_project
from tsppdl.formats.read import read_instance
from tsppdl.formats.routes.write_route import prepare_route_file, save_route
from tsppdl.formats.tour_files import read_log_or_tour
from tsppdl.formats.write import write_instance, write_tour
from tsppdl.problem.instance import MAX_REQUESTS, Instance
from tsppdl.problem.result import Result
from tsppdl.solver.dispatch import as_solved, require_solve_takes


def run_bound(options: Namespace) -> int:
    settings = _strategy(options)
    if options.no_tailing_off:
        settings["tailing_off"] = False
    if options.no_pool:
        settings["pool"] = False
    instance = _instance(options, MAX_BOUND_REQUESTS)
    with exiting_on_signal():
        result = tsppdl.bound(
            instance,
            settings,
            solver=options.solver,
            time_limit=options.time_limit,
            progress=ProgressLine(),
            proof_time_limit=options.proof_time_limit,
        )
    if result.details["provenance"]["licence"] == "evaluation":
        tell(f"tsppdl: licence: {EVALUATION_LICENCE}")
    _show_result(instance, result, options)
    return 0


def run_tour(options: Namespace) -> int:
    instance = _instance(options)
    if options.write_route:
        prepare_route_file(instance, options.write_route)
    effort = {
        "iterations": options.iterations,
        "time_limit": options.time_limit,
        "threads": options.threads,
    }
    with announcing_compilation():
        result = tsppdl.tour(instance, seed=options.seed, progress=ProgressLine(), **effort)
    return _deliver(instance, result, options)


def run_solve(options: Namespace) -> int:
    if options.config and not options.strategy:
        raise InputError("--config only supplies a strategy, so name one with --strategy")
    strategy = _strategy(options) if options.strategy else None
    instance = _instance(options)
    instance = as_solved(instance, options.method, strategy, options.checkpoint)
    with _blaming(options.file):
        require_solve_takes(instance)
    start: Mapping[str, Any] | None = None
    if options.start:
        start = read_log_or_tour(instance, options.start, options.encoding)
        if not lateness(instance, start):  # `solve` leaves such a start out, with a notice
            start = _usable(instance, start, options.start, "start from")
        if not start.get("tour"):
            raise InputError("holds no tour to start from", options.start)
    if options.write_route:
        prepare_route_file(instance, options.write_route)
    if options.checkpoint and Path(options.checkpoint).is_file():
        tell(f"tsppdl: verifying {visible(options.checkpoint)}, to go on from it")
    with announcing_compilation():
        result = tsppdl.solve(
            instance,
            method=options.method,
            time_limit=options.time_limit,
            start=start,
            gap=options.gap,
            checkpoint=options.checkpoint,
            memory_limit=options.memory_limit,
            progress=ProgressLine(is_endless=options.time_limit is None),
            certificate=not options.no_certificate,
            threads=options.threads,
            strategy=strategy,
        )
    return _deliver(instance, result, options)


def run_check(options: Namespace) -> int:
    instance = _instance(options)
    log = read_log_or_tour(instance, options.result, options.encoding)
    verdict = tsppdl.check(instance, log, trust=options.trust)
    announce(verdict.notices[len(instance.notices) :])
    if options.json:
        show(json.dumps({"holds": verdict.holds, **asdict(verdict)}))
    else:
        show(describe_check(instance, verdict, log, options.result))
    return 0 if verdict.holds else 1


def run_plot(options: Namespace) -> int:
    if Path(options.output).suffix.lower() not in (".pdf", ".png", ".svg"):
        raise InputError("a figure's name must end in .pdf, .png or .svg", options.output)
    instance = _instance(options)
    if options.result:
        stored = read_log_or_tour(instance, options.result, options.encoding)
        instance = as_in_log(instance, stored)
        log = _usable(instance, stored, options.result, "draw")
    elif (log := tsppdl.tour(instance).to_dict())["tour"] is None:
        raise InputError("the heuristic found no tour to draw", options.file)
    with _blaming(options.result):
        tsppdl.plot(instance, log, options.output)
    show(f"Wrote {options.output}")
    return 0


def run_convert(options: Namespace) -> int:
    ending = Path(options.output).suffix.lower()
    if ending not in (".xlsx", ".pdtspl"):
        raise InputError(
            "the name of the file to write must end in .xlsx or .pdtspl", options.output
        )
    instance = _instance(options)
    if ending == ".xlsx":
        from tsppdl.formats.standard_layout import write_standard_workbook

        write_standard_workbook(instance, options.output)
    else:
        write_instance(instance, options.output)
    show(f"Wrote {options.output}")
    return 0


def run_generate(options: Namespace) -> int:
    from tsppdl.experiment.pipeline.fetch import instance_from_source

    require_outputs(options)
    instance = instance_from_source(options.source, options.requests, options.seed)
    write_instance(instance, options.output)
    show(f"Wrote {instance.name} to {options.output}")
    return 0


def run_init(options: Namespace) -> int:
    init_project(Path(options.folder))
    show(f"Wrote the workflow to {options.folder}. In that folder, run: snakemake --cores 8")
    return 0


def run_compile(options: Namespace) -> int:
    from tsppdl.cli.compile_all import compile_all

    folder = compile_all()
    show(f"Compiled the solvers into {folder}" if folder else "The solvers are compiled already.")
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "bound": run_bound,
    "tour": run_tour,
    "solve": run_solve,
    "check": run_check,
    "plot": run_plot,
    "convert": run_convert,
    "generate": run_generate,
    "init": run_init,
    "compile": run_compile,
}


def _instance(options: Namespace, max_requests: int = MAX_REQUESTS) -> Instance:
    require_outputs(options)
    columns = dict(options.column)
    if len(columns) < len(options.column):
        raise InputError("--column names two columns for one role")
    instance = read_instance(
        options.file,
        options.pairs,
        max_requests=max_requests,
        matrix=options.matrix,
        depot=options.depot,
        open_route=options.open,
        capacity=options.capacity,
        end=options.end,
        columns=columns,
        decimal=options.decimal,
        encoding=options.encoding,
        sheet=options.sheet,
        stacks=options.stacks,
        stack_capacity=options.stack_capacity,
        orders=options.orders,
        windows=options.windows,
        service=options.service,
        shift=options.shift,
        times=options.times,
        speed=options.speed,
    )
    tell_what_was_read(instance)
    return instance


def _usable(instance: Instance, log: Mapping[str, Any], path: str, verb: str) -> Mapping[str, Any]:
    """Return the part of a file's log that holds for the instance."""
    with _blaming(path):
        usable = usable_log(instance, log, verb)
    if instance.rule.names_stacks and "route" in log and "route" not in usable:
        announce([notice("its stacks do not suit this instance, so others are used", path)])
    return usable


@contextmanager
def _blaming(path: str | None) -> Iterator[None]:
    """Name this file in an error that names none."""
    try:
        yield
    except InputError as error:
        if error.path is not None:
            raise
        raise InputError(error.cause, path) from error


def _strategy(options: Namespace) -> dict[str, Any]:
    """Return the settings that `--strategy` names, in `--config` if that is given."""
    strategies = BUILT_IN_STRATEGIES
    if options.config:
        from tsppdl.experiment.config.load import load_config
        from tsppdl.experiment.pipeline.strategies import configured_strategies

        strategies = configured_strategies(load_config([options.config]))
    if options.strategy not in strategies:
        raise InputError(unknown_name("strategy", options.strategy, strategies), options.config)
    return strategies[options.strategy].to_dict()


def _deliver(instance: Instance, result: Result, options: Namespace) -> int:
    outputs = [partial(_show_result, instance, result, options)]
    if result.tour is not None and result.upper_bound is not None:
        if options.write_tour:
            route = result.details.get("route", ())
            stacks = [stop["stack"] for stop in route if stop.get("stack")]
            tour = instance.name, result.tour, result.upper_bound
            outputs += [partial(write_tour, *tour, options.write_tour, stacks)]
        if options.write_route:
            outputs += [partial(save_route, instance, result.to_dict(), options.write_route)]
    with signals_ignored():
        write_each(outputs)
    return 0 if result.tour else 1


def _show_result(instance: Instance, result: Result, options: Namespace) -> None:
    show(result.to_json().rstrip() if options.json else describe(instance, result))
