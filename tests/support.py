"""Small instances and brute-force oracles that several test modules share."""

from dataclasses import replace
from decimal import Decimal
from functools import cache
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import pytest
from common import public_files
from common.instances import carrabs_instance
from common.public_files import CARRABS_SOURCES, pairing_name, points_name
from common.reference_values import GENERATED_FOLDER, carrabs_references, generated_references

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


# By kind: the loads and the capacity, from a generator and the number of requests.
CARGOES = {
    "unit": lambda rng, n: (np.ones(n), 2),
    "mixed": lambda rng, n: (rng.integers(1, 11, n), 15),
    "kilograms": lambda rng, n: (rng.integers(50, 901, n), 1500),
    "tenths": lambda rng, n: (rng.integers(1, 3, n) / 10, 0.3),
    "some zero": lambda rng, n: (rng.integers(0, 2, n) * rng.integers(1, 6, n), 5),
    "all zero": lambda rng, n: (np.zeros(n), 0),
    "just fits": lambda rng, n: (
        loads := rng.integers(100, 999, n),
        loads[:3].sum().clip(max(loads)),
    ),
    "one at a time": lambda rng, n: (rng.integers(51, 101, n), 100),
    "never binds": lambda rng, n: (loads := rng.integers(1, 11, n), loads.sum()),
}


def loaded(instance, cargo, seed=0):
    loads, capacity = CARGOES[cargo](np.random.default_rng([seed, instance.n]), instance.n)
    return replace(instance, loads=tuple(map(float, loads)), capacity=float(capacity))


def with_barred_arcs(instance, share, seed=0):
    barred = np.random.default_rng(seed).random(instance.cost.shape) < share
    return replace(instance, cost=np.where(barred, np.inf, instance.cost))


def with_shared_places(instance, places, seed=0):
    """The stops are moved to its first few vertices, the depot among them."""
    nodes = [0, *np.random.default_rng(seed).integers(places, size=2 * instance.n).tolist(), 0]
    cost = np.where(np.equal.outer(nodes, nodes), 0.0, instance.cost[np.ix_(nodes, nodes)])
    return replace(instance, cost=cost, nodes=tuple(nodes))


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


def feasible_tours(instance):
    """Those that fit the capacity, in exact decimals, and drive no barred arc."""
    tours = all_tours(instance.n)
    if instance.capacity is not None:
        *loads, capacity = (
            int(Decimal(repr(amount)) * 10**6) for amount in (*instance.loads, instance.capacity)
        )
        changes = np.array([0, *loads, *(-load for load in loads), 0])
        tours = tours[changes[tours].cumsum(axis=1).max(axis=1) <= capacity]
    return tours[np.isfinite(lengths_of(instance, tours))]


def lengths_of(instance, tours):
    return instance.cost[tours[:, :-1], tours[:, 1:]].sum(axis=1)


def optimum_by_enumeration(instance):
    return lengths_of(instance, feasible_tours(instance)).min(initial=np.inf)


def bins_by_enumeration(loads, capacity, bins=()):
    """Each load in turn goes into each open bin that has the room, or into a new one."""
    if not loads:
        return len(bins)
    first, *rest = loads
    options = [(*bins[:k], held + first, *bins[k + 1 :]) for k, held in enumerate(bins)]
    fitting = [option for option in (*options, (*bins, first)) if max(option) <= capacity]
    return min(bins_by_enumeration(rest, capacity, option) for option in fitting)


def steps_of(tour, opened):
    """Each step of a tour as (context, the block before it or 0, the block it loads or 0)."""
    n, stack, steps = len(tour) // 2 - 1, [0], []
    for tail, head in pairwise(tour):
        steps.append((stack[-1], tail - n if tail > n else 0, head if head <= n else 0))
        stack = [*stack, opened[stack[-1], head]] if head <= n else stack[:-1]
        assert head > n or stack[-1] > 0, "a feasible tour has no place among the contexts"
    return np.array(steps)


def require_public(*names):
    """Skips the calling test if one of these public files has not been downloaded."""
    for name in names:
        reason = public_files.why_missing(name)
        if reason:
            pytest.skip(reason)


def data_folder():
    """The public folder, with every file but TSPLIB's samples of other formats; or else a skip."""
    require_public(*map(points_name, public_files.EXPERIMENT_SOURCES))
    for source, vertices in product(CARRABS_SOURCES, public_files.CARRABS_VERTICES):
        require_public(pairing_name(source, vertices))
    require_public(public_files.CARRABS_OWN_POINTS, public_files.GRUBHUB_INSTANCE)
    return public_files.public_folder()


INPUTS = Path(__file__).parent / "inputs"
GENERATED = sorted(path.stem for path in GENERATED_FOLDER.glob("*.pdtspl"))


def generated(name):
    """A committed instance, and its values from benchmarks/confirm_references.py."""
    return read_instance(GENERATED_FOLDER / f"{name}.pdtspl"), generated_references()[name]


def public_instance(source, vertices):
    require_public(points_name(source), pairing_name(source, vertices))
    return carrabs_instance(source, vertices)


def carrabs(source, vertices):
    """A benchmark instance and its row of benchmarks/references/carrabs.csv."""
    return public_instance(source, vertices), carrabs_references()[source, vertices]
