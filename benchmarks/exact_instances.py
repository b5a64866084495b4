"""The instances that the benchmarks of `solve` share, and the options that choose them."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from tsppdl.instances.generate import generate_instance
from tsppdl.instances.instance import Instance
from tsppdl.instances.read import read_instance

CARRABS_SOURCES = ("brd14051", "d15112", "d18512", "fnl4461", "nrw1379", "pr1002")
EXPERIMENT_SOURCES = ("a280", "att532", *CARRABS_SOURCES, "ts225")
EXPERIMENT_REQUESTS = (9, 13, 17, 21, 25)


def make_parser(description: str, vertices: list[int]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("data", type=Path, help="holds tsplib/ and carrabs/")
    parser.add_argument("--vertices", type=int, nargs="+", default=vertices)
    parser.add_argument("--experiment", action="store_true", help="the 45 generated instances")
    parser.add_argument("--sources", nargs="+")
    parser.add_argument("--seconds", type=float, default=60.0)
    return parser


def chosen_instances(options: argparse.Namespace) -> Iterator[tuple[str, Instance]]:
    tsplib, carrabs = options.data / "tsplib", options.data / "carrabs"
    if options.experiment:
        for requests in EXPERIMENT_REQUESTS:
            for source in options.sources or EXPERIMENT_SOURCES:
                yield source, generate_instance(tsplib / f"{source}.tsp", requests)
        return
    for vertices in options.vertices:
        for source in options.sources or CARRABS_SOURCES:
            pairs = carrabs / f"match_{source}_{vertices}.mtc"
            yield source, read_instance(tsplib / f"{source}.tsp", pairs)
