"""The instances and the output format that the benchmarks share."""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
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


def best_known_tours(data):
    """By source and vertices."""
    known = {}
    for name, column in (("reference.csv", "best_tour"), ("best_tours.csv", "best_seen")):
        with (data / name).open() as file:
            for row in csv.DictReader(file):
                known[row["source"], int(row["vertices"])] = float(row[column])
    return known


def with_loads(instance, kind):
    """The loads of capacity_reference.csv, or kilograms drawn by the instance's name."""
    if kind is None:
        return instance
    numbers = np.arange(1, instance.n + 1)
    kilograms = np.random.default_rng(list(instance.name.encode())).integers(50, 901, instance.n)
    loads, capacity = {
        "unit": (numbers**0, 3),
        "mixed": (1 + 7 * numbers % 10, 15),
        "kg": (kilograms, 1500),
    }[kind]
    return replace(instance, loads=tuple(map(float, loads)), capacity=float(capacity))


def print_table(header, rows, formats=".2f"):
    print(tabulate(rows, header, tablefmt="github", floatfmt=formats), end="\n\n", flush=True)


def run_python(*arguments):
    """Standard output and peak memory in MB. Like Snakemake's jobs, it gets one BLAS thread."""
    command = [sys.executable, *map(str, arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
        output.seek(0), errors.seek(0)
        assert status == 0, errors.read().decode()[-2000:]
        return output.read(), usage.ru_maxrss / 1024
