"""Small instances and brute-force oracles that several test modules share."""

import csv
import os
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from tsppdl.formats.read import read_instance
from tsppdl.problem.instance import Instance

COST_KINDS = ("symmetric", "asymmetric", "clustered", "non_metric", "ties", "fractional")


def random_instance(n, seed, kind="symmetric"):
    rng = np.random.default_rng([seed, n, COST_KINDS.index(kind)])
    size = 2 * n + 1
    points = rng.uniform(0, 1000, (size, 2))
    if kind == "clustered":
        points = rng.uniform(0, 1000, (3, 2))[rng.integers(3, size=size)] + points / 25
    distance = np.linalg.norm(points[:, None] - points[None], axis=2)
    noise = rng.integers(0, 400, (size, size))
    cost = {
        "asymmetric": np.rint(distance) + noise,
        "non_metric": rng.integers(1, 32, (size, size)) ** 2,
        "ties": noise % 3,
        "fractional": distance / 700,
    }.get(kind, np.rint(distance)).astype(float)
    np.fill_diagonal(cost, 0)
    vertices = [*range(size), 0]
    return Instance(
        f"{kind}-{n}-{seed}", cost[np.ix_(vertices, vertices)], tuple(v + 1 for v in vertices)
    )


@cache
def all_tours(n):
    """Every LIFO tour of n requests, one a row."""

    def extend(path, stack, waiting):
        if not stack and not waiting:
            yield (*path, 2 * n + 1)
        if stack:
            yield from extend((*path, n + stack[-1]), stack[:-1], waiting)
        for pickup in sorted(waiting):
            yield from extend((*path, pickup), (*stack, pickup), waiting - {pickup})

    return np.array(list(extend((0,), (), frozenset(range(1, n + 1)))))


def optimum_by_enumeration(instance):
    tours = all_tours(instance.n)
    return instance.cost[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()


def data_folder():
    """The folder of public benchmark files; skips the calling test without it."""
    folder = os.environ.get("TSPPDL_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set TSPPDL_TEST_DATA to the folder of TSPLIB and Carrabs files")
    return Path(folder).resolve()


REFERENCES = Path(__file__).parent / "references"
GENERATED = sorted(path.stem for path in REFERENCES.glob("*.pdtspl"))


def generated(name):
    """A committed instance, and its values from benchmarks/confirm_references.py."""
    with (REFERENCES / "values.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    return read_instance(REFERENCES / f"{name}.pdtspl"), rows[name]


CARRABS_SOURCES = ("brd14051", "d15112", "d18512", "fnl4461", "nrw1379", "pr1002")


def carrabs(source, vertices):
    """A benchmark instance and its row of reference.csv."""
    data = data_folder()
    instance = read_instance(
        data / "tsplib" / f"{source}.tsp", data / "carrabs" / f"match_{source}_{vertices}.mtc"
    )
    with (data / "reference.csv").open() as file:
        rows = {(row["source"], int(row["vertices"])): row for row in csv.DictReader(file)}
    return instance, rows[source, vertices]
