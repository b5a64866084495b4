"""What a certified bound means beside a tour, and how that is put."""

import json
from fractions import Fraction

import numpy as np
import pytest
from support import feasible_tours, lengths_of, random_instance

from tsppdl import Check, InputError, bound, check, solve, write_instance
from tsppdl.checking.check import OWN_FAULT
from tsppdl.experiment.pipeline import audit
from tsppdl.problem.instance import Instance

SHORT, LONG = [1, 2, 4, 3, 5, 1], [1, 3, 5, 2, 4, 1]
COSTS_ALONE = {"scale": 0, "visits": [0, 0], "links": [], "cuts": [], "branches": []}


def five_billion(changes, **cargo):
    """`SHORT` has the length 5,000,000,000, and `LONG` 40 more. The bound is the former."""
    cost = np.full((6, 6), 1e9)
    cost[0, 2] += 40
    for arc, value in changes.items():
        cost[arc] = value
    return Instance("large", cost, (1, 2, 3, 4, 5, 1), **cargo)


def claiming_optimal(instance, tour):
    length = check(instance, tour).tour_length
    return {
        "kind": "solve",
        "status": "optimal",
        "certified": True,
        "tour": tour,
        "lower_bound": length,
        "upper_bound": length,
        "certificate": {"levels": 0, "cuts": [], "tree": [COSTS_ALONE]},
    }


@pytest.mark.parametrize(
    "instance",
    [
        five_billion({}),
        five_billion({(1, 4): 0.5}),
        five_billion({(1, 2): 1e9 + 0.5}, loads=(6.0, 6.0), capacity=10.0),
    ],
    ids=["no fraction", "against LIFO", "against the capacity"],
)
def test_a_fraction_that_no_tour_drives_allows_no_tolerance(instance):
    verdict = check(instance, claiming_optimal(instance, SHORT))
    assert (verdict.optimal, verdict.tolerance) == (True, 0)
    fault = check(instance, claiming_optimal(instance, LONG)).fault
    assert "proves only the lower bound 5000000000, and the tour's length is 5000000040" in fault


def test_nor_does_one_that_the_quick_tests_miss():
    cost = np.full((8, 8), 1e9)
    cost[0, 2] += 40
    cost[1, 2] += 0.5
    cost[5, [3, 4]] = np.inf  # with 2 loaded on 1, there is no way on from its delivery
    instance = Instance("large", cost, (1, 2, 3, 4, 5, 6, 7, 1))
    assert instance.cost_unit == 0
    assert set(lengths_of(instance, feasible_tours(instance))) == {7e9, 7e9 + 40}
    log = claiming_optimal(instance, [1, 3, 6, 2, 5, 4, 7, 1])
    log["certificate"]["tree"] = [COSTS_ALONE | {"visits": [0] * 3}]
    verdict = check(instance, log)
    assert (verdict.holds, verdict.optimal, verdict.certified_bound) == (True, False, 7e9)
    assert "does not count as optimal" in verdict.notices[0]


def test_a_tour_with_a_fraction_is_optimal_within_the_tolerance_and_no_further():
    near, far = five_billion({(0, 2): 1e9 + 49.5}), five_billion({(0, 2): 1e9 + 50.5})
    verdict = check(near, claiming_optimal(near, LONG))
    assert (verdict.optimal, verdict.tolerance) == (True, 1e-8)
    assert "proves only" in check(far, claiming_optimal(far, LONG)).fault


@pytest.mark.parametrize("proven", [None, Fraction(5 * 10**9) + Fraction(1, 10**9)])
def test_a_tree_that_proves_more_than_a_feasible_tour_is_the_checkers_fault(monkeypatch, proven):
    monkeypatch.setattr("tsppdl.checking.tree.proof_tree.tree_bound", lambda *_: proven)
    instance = five_billion({})
    assert OWN_FAULT in check(instance, claiming_optimal(instance, SHORT)).fault


def cutting_plane_log(*rows):
    certificate = {"leave": [1e9] * 5, "enter": [0] * 5, "rows": list(rows)}
    return {"tour": SHORT, "lower_bound": 5e9, "certificate": certificate}


def test_so_is_a_cutting_planes_unless_a_row_was_taken_on_trust(monkeypatch):
    instance, invalid = five_billion({}), {"class": "mine", "terms": [], "rhs": -9, "multiplier": 1}
    assert check(instance, cutting_plane_log()).optimal
    assert (
        "on trust is not valid" in check(instance, cutting_plane_log(invalid), trust="mine").fault
    )
    monkeypatch.setattr("tsppdl.checking.check.safe_bound", lambda *_: Fraction(5 * 10**9 + 1))
    assert OWN_FAULT in check(instance, cutting_plane_log()).fault


@pytest.mark.parametrize(
    "fields", [{"rhs": "1e999999999"}, {"terms": [[-1, 2, 1.0]]}, {"multiplier": 10**4000}]
)
def test_a_trusted_row_must_still_be_made_of_vertices_and_floats(fields):
    row = {"class": "mine", "terms": [], "rhs": 0, "multiplier": 1} | fields
    assert "row 1" in check(five_billion({}), cutting_plane_log(row), trust="mine").fault


@pytest.mark.parametrize("field", ["status", "lower_bound", "upper_bound", "class"])
def test_text_from_a_log_is_quoted_and_cannot_start_a_line(field):
    instance, text = five_billion({}), "x\nholds.\x1b[2K"
    log = claiming_optimal(instance, LONG) | {field: text}
    if field == "class":
        log["certificate"]["cuts"] = [{"class": text}]
    assert repr(text) in check(instance, log).fault


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda length: Check(certified_bound=length + 1e-9), f"is above a tour.*{OWN_FAULT}"),
        (lambda length: Check(infeasible=True), f"there is no tour, but.*{OWN_FAULT}"),
    ],
)
def test_the_audit_holds_each_verdict_to_the_other_logs_tours(
    tmp_path, monkeypatch, wrong, message
):
    instance = random_instance(3, 0)
    write_instance(instance, tmp_path / "a.pdtspl")
    instance = audit.read_instance(tmp_path / "a.pdtspl")
    best = solve(instance)
    no_tour = bound(instance, solver="highs").to_dict() | {"status": "converged"}
    (tmp_path / "a.json").write_text(best.to_json())
    (tmp_path / "b.json").write_text(json.dumps(no_tour | {"tour": None, "upper_bound": None}))
    paths = {"tour": tmp_path / "a.json", "exact": {"other": tmp_path / "b.json"}}
    entry = {"name": "a", "file": tmp_path / "a.pdtspl", "runs": {}, "repeats": {}, **paths}
    assert audit.audit_instance(entry, {})["optimal"]

    def faulty(instance, log, trust):
        return check(instance, log) if log["tour"] else wrong(best.upper_bound)

    monkeypatch.setattr(audit, "check", faulty)
    with pytest.raises(InputError, match=f"b.json: .*{message}"):
        audit.audit_instance(entry, {})
