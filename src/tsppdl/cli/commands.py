"""What each command does. Solvers load only once the input has been read."""

import json
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path

import numpy as np

import tsppdl
from tsppdl.base.errors import InputError, unknown_name
from tsppdl.checking.check import tour_vertices
from tsppdl.cli.display import ProgressLine, describe
from tsppdl.formats.read import read_instance
from tsppdl.formats.write import write_instance, write_tour
from tsppdl.pipeline.project import init_project
from tsppdl.result import Result, read_log
from tsppdl.settings import BUILT_IN_STRATEGIES, MAX_BOUND_REQUESTS, MAX_SOLVE_REQUESTS


def run_bound(options: Namespace) -> None:
    strategies = BUILT_IN_STRATEGIES
    if options.config:
        from tsppdl.pipeline.config import load_config
        from tsppdl.pipeline.strategies import configured_strategies

        strategies = configured_strategies(load_config([options.config]))
    if options.strategy not in strategies:
        raise InputError(unknown_name("strategy", options.strategy, strategies), options.config)
    settings = strategies[options.strategy].to_dict()
    if options.no_tailing_off:
        settings["tailing_off"] = False
    if options.no_pool:
        settings["pool"] = False
    instance = read_instance(options.file, options.pairs, max_requests=MAX_BOUND_REQUESTS)
    result = tsppdl.bound(
        instance,
        settings,
        solver=options.solver,
        time_limit=options.time_limit,
        progress=ProgressLine(),
    )
    _show(result, options)


def run_tour(options: Namespace) -> None:
    _require_new_output(options.write_tour, options.file, options.pairs)
    instance = read_instance(options.file, options.pairs)
    effort = {"iterations": options.iterations, "time_limit": options.time_limit}
    _show(tsppdl.tour(instance, seed=options.seed, progress=ProgressLine(), **effort), options)


def run_solve(options: Namespace) -> None:
    _require_new_output(options.write_tour, options.file, options.pairs)
    method, limit = options.method, options.time_limit
    instance = read_instance(options.file, options.pairs, max_requests=MAX_SOLVE_REQUESTS)
    _show(tsppdl.solve(instance, method=method, time_limit=limit, progress=ProgressLine()), options)


def run_check(options: Namespace) -> int:
    instance = read_instance(options.file, options.pairs)
    log = read_log(options.result)
    verdict = tsppdl.check(instance, log, trust=options.trust)
    if options.json:
        print(json.dumps({"holds": verdict.holds, **asdict(verdict)}))
    elif not verdict.holds:
        print(f"{options.result} is rejected: {verdict.fault}")
    else:
        print(f"{options.result} holds.")
        if verdict.tour_length is not None:
            print(f"The tour is feasible, and its length is {verdict.tour_length:.10g}.")
        if verdict.certified_bound is not None:
            print(f"The certificate proves the lower bound {verdict.certified_bound:.10g}.")
        elif log.get("lower_bound") is not None:
            print(
                "The lower bound is NOT checked: it rests on the MIP engine, with no certificate."
            )
        if verdict.trusted_classes:
            print(f"It takes the rows of {', '.join(verdict.trusted_classes)} on trust.")
    return 0 if verdict.holds else 1


def run_plot(options: Namespace) -> None:
    from tsppdl.reporting.figures.plot import plot_fractional, plot_tour

    _require_new_output(options.output, options.file, options.pairs, options.result)
    instance = read_instance(options.file, options.pairs)
    log = read_log(options.result) if options.result else tsppdl.tour(instance).to_dict()
    if fault := tsppdl.check(instance, log, trust=log.get("cuts") or ()).fault:
        raise InputError(f"cannot be drawn: {fault}", options.result)
    if log.get("tour"):
        plot_tour(instance, tour_vertices(instance, log["tour"]), options.output)
    elif log.get("solution"):
        x = np.zeros_like(instance.cost)
        for tail, head, value in log["solution"]:
            x[tail, head] = value
        plot_fractional(instance, x, options.output)
    else:
        raise InputError("holds neither a tour nor an LP solution", options.result)
    print(f"Wrote {options.output}")


def run_generate(options: Namespace) -> None:
    from tsppdl.pipeline.fetch import instance_from_source

    _require_new_output(options.output, options.source)
    instance = instance_from_source(options.source, options.requests, options.seed)
    write_instance(instance, options.output)
    print(f"Wrote {instance.name} to {options.output}")


def run_init(options: Namespace) -> None:
    init_project(Path(options.folder))
    print(f"Wrote the workflow to {options.folder}. In that folder, run: snakemake --cores 8")


COMMANDS: dict[str, Callable[[Namespace], int | None]] = {
    "bound": run_bound,
    "tour": run_tour,
    "solve": run_solve,
    "check": run_check,
    "plot": run_plot,
    "generate": run_generate,
    "init": run_init,
}


def _show(result: Result, options: Namespace) -> None:
    print(result.to_json().rstrip() if options.json else describe(result))
    if path := getattr(options, "write_tour", None):
        assert result.tour is not None and result.upper_bound is not None
        write_tour(result.details["instance"]["name"], result.tour, result.upper_bound, path)


def _require_new_output(output: str | None, *inputs: str | None) -> None:
    if output and any(path and Path(path).resolve() == Path(output).resolve() for path in inputs):
        raise InputError("is also an input, and would be overwritten", output)
