"""No certificate by sweeps proves more than is true, whatever it holds."""

import copy
import json
import math
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from stack_support import COSTS, VEHICLES, optimum_by_recursion, random_cut, stack_instance

from tsppdl import bound, check, solve
from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.sweeps import relaxed, stacked
from tsppdl.checking.sweeps.proof import swept_bound
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.search import SweepSearch

FINDS_A_TOUR = "find a tour below its target"


def random_duals(rng, n, size):
    cuts = [
        {"class": family, "sets": random_cut(rng, n, family), "multiplier": int(rng.integers(size))}
        for family in ("last", "first", "carry", "cycle") * 2
    ]
    return {"enter": rng.integers(-size, size, 2 * n + 1).tolist(), "cuts": cuts}


def require_exact_threshold(instance, certificate, optimum):
    """Whatever the duals, the sweeps must accept the optimum as a target, and nothing above it."""
    value = Fraction(optimum) * 2 ** certificate["scale"]
    rounding = 0 if instance.cost_unit else 2 * instance.n + 2
    below = {**certificate, "target": math.floor(value) - rounding, "states": 10**6}
    assert swept_bound(instance, below) == pytest.approx(optimum)
    with pytest.raises(Rejected, match=FINDS_A_TOUR):
        swept_bound(instance, {**below, "target": math.ceil(value) + 1})


@pytest.mark.parametrize(("costs", "vehicle"), list(product(COSTS, VEHICLES)))
def test_any_duals_prove_the_optimum_and_no_more(costs, vehicle, monkeypatch):
    monkeypatch.setattr(relaxed, "_CHUNK", 200)
    monkeypatch.setattr(stacked, "_CHUNK", 5)
    instance = stack_instance(5, 4, costs, vehicle)
    optimum = optimum_by_recursion(instance)
    scale = 30 if costs == "fractional" else 0
    size = {"fractional": 2**27, "ties": 2}.get(costs, 100)
    rng = np.random.default_rng(0)
    duals = {side: random_duals(rng, 5, size) for side in ("forward", "backward")}
    certificate = {"scale": scale, **duals}
    if optimum == math.inf:
        assert swept_bound(instance, {**certificate, "target": 10**6, "states": 10**6}) is None
    else:
        assert swept_bound(instance, certificate) <= optimum
        require_exact_threshold(instance, certificate, optimum)


@pytest.mark.parametrize(
    ("costs", "vehicle"), list(product(["symmetric", "negative", "double"], VEHICLES))
)
def test_the_duals_of_the_search_prove_no_more_than_the_optimum(costs, vehicle, monkeypatch):
    """They prune hard, so a state that is wrongly dropped would show."""
    used: list[Duals] = []
    best_duals = SweepSearch._solve_lp
    monkeypatch.setattr(
        SweepSearch, "_solve_lp", lambda *a: used.append(best_duals(*a)) or used[-1]
    )
    instance = stack_instance(9, 1, costs, vehicle)
    result = solve(instance)
    certificate = {
        "scale": result.details["certificate"]["scale"],
        "forward": used[-1].to_dict(),
        "backward": used[-1].mirrored().to_dict(),
    }
    if result.tour:
        require_exact_threshold(instance, certificate, result.upper_bound)
    else:
        assert swept_bound(instance, result.details["certificate"]) is None


@pytest.fixture(scope="module")
def solved():
    instance = stack_instance(9, 0, "symmetric", "two of mixed loads")
    log = json.loads(solve(instance).to_json())
    assert "target" in log["certificate"]
    return instance, log


def forged(log, path, value):
    log = place = copy.deepcopy(log)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return log


def a_cut(family, *sets, multiplier=1, **more):
    return [{"class": family, "sets": list(sets), "multiplier": multiplier, **more}]


CUTS = ("certificate", "backward", "cuts")


@pytest.mark.parametrize(
    ("path", "value", "fault"),
    [
        (("certificate", "target"), 2**40, "far more states"),
        (("certificate", "target"), 5, "proves only the lower bound"),
        (("certificate", "target"), 2**63, "its target must be"),
        (("certificate", "target"), 1.5, "its target must be"),
        (("certificate", "scale"), 21, "proves only the lower bound"),
        (("certificate", "scale"), 15, "far more states"),
        (("certificate", "scale"), 10**9, "its scale must be"),
        (("certificate", "states"), 10**12, "number of states"),
        (("certificate", "forward", "enter"), [0], "must have 19 duals"),
        (("certificate", "forward", "enter", 3), 2**62, "a dual must be"),
        (("certificate", "forward", "enter", 3), True, "a dual must be"),
        (("certificate", "backward"), None, "malformed"),
        (CUTS, a_cut("lifo", [1]), "no cut of class"),
        (CUTS, a_cut("last", [1], multiplier=-1), "a multiplier must be"),
        (CUTS, a_cut("last", [1], multiplier=2**50) * 2, "add up to more"),
        (CUTS, a_cut("last", [1], rhs=2), "and by nothing else"),
        (CUTS, a_cut("last", [1], [2]), "cannot have 2 sets"),
        (CUTS, a_cut("cycle", [1, 10]), "cannot have 1 sets"),
        (CUTS, a_cut("cycle", [1, 11], [1, 2, 10]), "twice"),
        (CUTS, a_cut("carry", [1, 1]), "twice"),
        (CUTS, a_cut("first", []), "empty set"),
        (CUTS, a_cut("first", [0]), "a stop must be"),
        (CUTS, a_cut("last", [19]), "a stop must be"),
        (CUTS, a_cut("last", [1]) * 5001, "more than 5000 cuts"),
        (("route", 1, "stack"), 2, "unloads from stack 1 a load that was put on stack 2"),
        (("route", 1, "stack"), "1", "for a stack"),
        (("route",), [{"stack": 1}], "does not have a stop for each"),
        (("status",), "infeasible", "holds a tour"),
    ],
)
def test_a_forgery_is_rejected(solved, path, value, fault):
    instance, log = solved
    assert check(instance, log).optimal
    assert fault in check(instance, forged(log, path, value)).fault


def test_the_stacks_of_the_route_are_verified_and_not_replaced(solved):
    instance, log = solved
    for stack, fault in [(1, "stack 1"), (3, "uses stack 3"), (0, "uses stack 0")]:
        route = [{**stop, "stack": stop["stack"] and stack} for stop in log["route"]]
        assert fault in check(instance, {**log, "route": route}).fault


def test_without_its_target_only_the_lp_bound_is_left(solved):
    instance, log = solved
    certificate = {key: log["certificate"][key] for key in ("scale", "forward")}
    assert swept_bound(instance, certificate) == log["root_bound"] < log["upper_bound"]
    assert "proves only" in check(instance, {**log, "certificate": certificate}).fault


def test_a_certificate_that_understates_its_work_is_given_up():
    instance = stack_instance(30, 0)
    duals = {"enter": [0] * 61, "cuts": []}
    certificate = {"scale": 0, "forward": duals, "backward": duals, "target": 10**6, "states": 9}
    with pytest.raises(Rejected, match="far more states"):
        swept_bound(instance, certificate)


def test_a_scale_at_which_a_negative_cost_overflows_is_rejected():
    instance = stack_instance(2, 0, "negative")
    with pytest.raises(Rejected, match="a cost is below"):
        swept_bound(instance, {"scale": 60, "forward": {"enter": [0] * 5, "cuts": []}})


@pytest.mark.parametrize(
    "looser", [{"stacks": 4}, {"stack_capacity": 99.0}, {"stacks": "any", "stack_capacity": None}]
)
def test_a_proof_does_not_pass_for_a_looser_rule(solved, looser):
    instance, log = solved
    other = replace(instance, **looser)
    assert solve(other).upper_bound < log["upper_bound"]
    assert "made for another instance, with 2 stacks of capacity 15" in check(other, log).fault
    assert FINDS_A_TOUR in check(other, forged(log, ("instance", "digest"), other.digest)).fault


@pytest.mark.parametrize("solver", [solve, lambda instance: bound(instance, solver="highs")])
@pytest.mark.parametrize("stacks", [2, "any"])
def test_a_lifo_certificate_never_passes_for_another_rule(solver, stacks):
    other = replace(stack_instance(6, 0), stacks=stacks)
    log = solver(replace(other, stacks=1)).to_dict()
    assert "with one stack" in check(other, log).fault
    for forgery in (
        forged(log, ("instance", "digest"), other.digest),
        {key: value for key, value in log.items() if key != "instance"},
    ):
        assert "certificate is for one stack" in check(other, forgery).fault


def test_the_checker_loads_no_solver_and_no_compiler():
    code = "import sys, tsppdl.checking.sweeps.proof, tsppdl.checking.check; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    loaded = done.stdout.split()
    assert not [
        name
        for name in loaded
        if name.startswith(("tsppdl.solver.dynamic_programming", "numba", "highspy"))
    ]
