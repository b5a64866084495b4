"""The instances and the output format that the benchmarks share."""

import argparse
from pathlib import Path

from tabulate import tabulate

from tsppdl import generate_instance, read_instance
from tsppdl.sources.catalogue import STAND_INS

REQUESTS = (9, 13, 17, 21, 25)
CARRABS_SOURCES = ("brd14051", "d15112", "d18512", "fnl4461", "nrw1379", "pr1002")


def make_parser(description, seeds=None):
    parser = argparse.ArgumentParser(description=description.splitlines()[0])
    parser.add_argument("data", type=Path, help="a folder with tsplib/ and carrabs/")
    if seeds is not None:
        parser.add_argument("--seeds", type=int, nargs="+", default=seeds)
        parser.add_argument("--requests", type=int, nargs="+", default=REQUESTS)
    return parser


def experiment_instances(options):
    return [
        generate_instance(options.data / "tsplib" / f"{source}.tsp", n, seed)
        for seed in options.seeds
        for n in options.requests
        for source in getattr(options, "sources", None) or STAND_INS
    ]


def carrabs_files(data, source, vertices):
    return data / "tsplib" / f"{source}.tsp", data / "carrabs" / f"match_{source}_{vertices}.mtc"


def make_carrabs_parser(description, vertices):
    parser = make_parser(description)
    parser.add_argument("--vertices", type=int, nargs="+", default=vertices)
    parser.add_argument("--sources", nargs="+")
    return parser


def carrabs_instances(options):
    for vertices in options.vertices:
        for source in options.sources or CARRABS_SOURCES:
            yield source, vertices, read_instance(*carrabs_files(options.data, source, vertices))


def print_table(header, rows, formats=".2f"):
    print(tabulate(rows, header, tablefmt="github", floatfmt=formats), end="\n\n", flush=True)
