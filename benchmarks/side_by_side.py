"""Two one-thread measurements at once, each in a process of its own."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from tsppdl.formats.write import instance_text

WORKER = Path(__file__).with_name("worker.py")


def add_release_option(parser, **options):
    meaning = "a clone at commit 8c271c7, after `make install`"
    parser.add_argument("--release", type=Path, help=meaning, **options)


def python_of(clone):
    return Path(clone, ".venv/bin/python").absolute() if clone else sys.executable


def measure(function, instances, clone=None, **options):
    """What worker.py finds for each instance, with this clone's tsppdl or with another's."""
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{k}.pdtspl") for k in range(len(instances))]
        for file, instance in zip(files, instances, strict=True):
            file.write_text(instance_text(instance))
        output = subprocess.check_output(
            [python_of(clone), WORKER, function, json.dumps(options), *files],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
    return list(map(json.loads, output.splitlines()))


def in_pairs(*jobs):
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda job: job(), jobs))


def measure_in_halves(function, instances, **options):
    rows = [None] * len(instances)
    halves = (partial(measure, function, instances[k::2], **options) for k in (0, 1))
    rows[::2], rows[1::2] = in_pairs(*halves)
    return rows


def measure_beside_release(function, instances, release, **options):
    return in_pairs(
        *(partial(measure, function, instances, clone, **options) for clone in (None, release))
    )


def total(rows, key="seconds"):
    return sum(row[key] for row in rows)
