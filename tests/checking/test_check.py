import json
import subprocess
import sys
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import all_tours, optimum_by_enumeration, random_instance

from tsppdl import InputError, bound, check
from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.rows import FAMILIES, paper_row
from tsppdl.checking.safe_bound import safe_bound
from tsppdl.problem.result import FORMAT_VERSION, read_log
from tsppdl.problem.tour import tour_length

INSTANCE = random_instance(8, 3, "clustered")


@pytest.fixture
def log():
    log = json.loads(bound(INSTANCE, "s1").to_json())
    assert check(INSTANCE, log).holds and log["status"] == "converged"
    return log


def test_a_raised_bound_is_rejected(log):
    log["lower_bound"] *= 1 + 1e-7
    assert "its certificate proves" in check(INSTANCE, log).fault


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ({"class": "sec", "set": [0, 1, 2]}, "distinct vertices in 1..16"),
        ({"class": "sec", "set": [1, 1]}, "distinct vertices"),
        ({"class": "sec", "set": []}, "distinct vertices"),
        ({"class": "prec", "set": [0, 1, 9]}, "a delivery without its pickup"),
        ({"class": "lifo", "i": 1, "set": [2, 10]}, "one end of a request"),
        ({"class": "lifo", "i": 1, "set": [1, 2]}, "neither end of request i"),
        ({"class": "pair", "i": 2, "j": 2}, "two different requests"),
        ({"class": "sec", "set": [1, 2], "multiplier": -1}, "negative"),
        ({"class": "mine", "terms": [], "rhs": -5}, "not built in"),
        ({"class": "sec", "set": [1, 2], "multiplier": float("nan")}, "malformed"),
    ],
)
def test_a_row_outside_its_family_is_rejected(log, row, reason):
    log["certificate"]["rows"].append({"multiplier": 1e-12} | row)
    assert reason in check(INSTANCE, log).fault


def test_another_instances_log_is_rejected_even_under_the_right_digest(log):
    other = random_instance(8, 4, "clustered")
    assert "another instance" in check(other, log).fault
    log["instance"]["digest"] = other.digest
    assert "its certificate proves" in check(other, log).fault


def test_a_bound_needs_its_certificate_and_a_status_its_evidence(log):
    assert "does not meet a tour" in check(INSTANCE, log | {"status": "integral"}).fault
    assert not check(INSTANCE, log | {"lower_bound": float("nan")}).holds
    del log["certificate"]
    assert "no certificate" in check(INSTANCE, log).fault


@pytest.mark.parametrize(
    ("tour", "extra", "reason"),
    [
        ([1, 2, 3, 5, 4, 1], 0, None),
        ([1, 2, 3, 5, 4, 1], -1, "claims a tour of length"),
        ([1, 2, 3, 4, 5, 1], 0, "the load from node 3 is on top"),
        ([1, 4, 2, 3, 5, 1], 0, "before its pickup"),
        ([1, 2, 4, 1], 0, "every node exactly once"),
        ([2, 4, 3, 5, 1, 1], 0, "does not run from node 1"),
    ],
)
def test_tours(tour, extra, reason):
    instance = random_instance(2, 0)
    length = tour_length(instance, [node - 1 for node in tour])
    verdict = check(instance, {"tour": tour, "upper_bound": length + extra})
    assert reason in verdict.fault if reason else verdict.tour_length == length


def candidate_rows(family, n):
    vertices = range(2 * n + 2)
    sets = [s for size in range(2 * n + 3) for s in combinations(vertices, size)]
    if family == "order":  # every way to put the stops into two or three sets, or into none
        for count in (2, 3):
            for places in product(range(count + 1), repeat=2 * n):
                yield {
                    "sets": [[v for v, k in enumerate(places, 1) if k == at] for at in range(count)]
                }
    elif family in ("pi", "sigma", "sec", "prec"):
        yield from ({"set": members} for members in sets)
    else:
        for members in sets if family == "lifo" else [()]:
            yield from (
                {"set": members, "i": i, "j": j} for i, j in product(range(n + 2), repeat=2)
            )


def accepted_rows(family, n):
    for definition in candidate_rows(family, n):
        try:
            paper_row(row := {"class": family, **definition}, n)
        except Rejected:
            continue
        yield row


ROWS = {family: list(accepted_rows(family, 3)) for family in FAMILIES}


@pytest.mark.parametrize("family", FAMILIES)
def test_every_row_that_the_checker_accepts_holds_on_every_tour(family):
    tours = [set(pairwise(tour)) for tour in all_tours(3).tolist()]
    rows = [paper_row(row, 3) for row in ROWS[family]]
    assert max(len(tour.intersection(arcs)) - rhs for arcs, rhs in rows for tour in tours) == 0


@pytest.mark.parametrize("family", ["pi", "sigma", "order"])
def test_the_rows_for_lifo_hold_on_every_tour_of_four_requests_and_cut_off_crossing_ones(family):
    tours = all_tours(4)
    crossing = np.array([[0, 1, 2, 3, 5, 6, 7, 4, 8, 9], [0, 1, 3, 2, 7, 5, 6, 4, 8, 9]])
    rows = list(accepted_rows(family, 4))
    cut_off = 0
    for row in rows[:: len(rows) // 2000 + 1]:
        arcs, rhs = paper_row(row, 4)
        weights = np.zeros((10, 10))
        np.add.at(weights, tuple(zip(*arcs, strict=True)), 1)
        assert weights[tours[:, :-1], tours[:, 1:]].sum(axis=1).max() <= rhs
        cut_off += weights[crossing[:, :-1], crossing[:, 1:]].sum(axis=1).max() > rhs
    assert cut_off


@pytest.mark.parametrize(
    "sets", [[[1, 5]], [[1, 5], [2, 4, 5]], [[1, 5], [2]], [[1, 5, 0], [2, 4]], [[1, 5], []], 7]
)
def test_an_order_row_that_is_no_cycle_of_separate_sets_is_rejected(sets):
    instance = random_instance(3, 0)
    log = bound(instance).to_dict()
    log["certificate"]["rows"].append({"class": "order", "sets": sets, "multiplier": 0})
    assert not check(instance, log)


@given(seed=st.integers(0, 9999))
def test_no_multipliers_prove_more_than_the_optimum(seed):
    rng = np.random.default_rng(seed)
    instance = random_instance(3, seed, "asymmetric")
    certificate = bound(instance).details["certificate"]
    for key in ("leave", "enter"):
        certificate[key] = (certificate[key] + rng.normal(0, 1, 7)).tolist()
    certificate["rows"] += [
        rng.choice(rows) | {"multiplier": rng.random()} for rows in ROWS.values()
    ]
    optimum = optimum_by_enumeration(instance)
    assert optimum / 2 < safe_bound(instance, certificate) <= optimum


def test_the_checker_loads_no_solver_and_no_separator():
    code = "import sys, tsppdl; tsppdl.check; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "tsppdl.checking.safe_bound" in loaded
    assert not {"gurobipy", "highspy", "pyomo", "tsppdl.cuts"} & set(loaded)


def test_a_newer_format_is_refused(tmp_path, log):
    (tmp_path / "a.json").write_text(json.dumps(log | {"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(InputError, match=r"a.json: has format version 2.*upgrade tsppdl"):
        read_log(tmp_path / "a.json")
