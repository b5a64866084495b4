"""The user's own cuts are proven or refuted, and the answer is tested against enumeration."""

import copy
import re
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support import (
    feasible_tours,
    loaded,
    optimum_by_enumeration,
    random_instance,
    with_barred_arcs,
)

from tsppdl import InputError, bound, check
from tsppdl.experiment.cutting_plane import proofs
from tsppdl.problem.left_side import LeftSide
from tsppdl.problem.loading_rule import lifo_arcs
from tsppdl.problem.tour import tour_fault

EXAMPLES = str(Path(__file__).parents[3] / "examples" / "my_rules.py")
TRIANGLES = {"plugin": EXAMPLES, "classes": ["sec", "prec", "lifo", "triangle"]}
INSTANCE = random_instance(12, 1)
PLAIN = random_instance(5, 0)
SMALL = {
    "plain": PLAIN,
    "forbidden arcs": with_barred_arcs(PLAIN, 0.2, seed=1),
    "capacity": loaded(PLAIN, "unit"),
}
FACTORS = {"whole": 1, "tenths": 0.1, "thirds": 1 / 3, "irrational": 2**0.5, "tiny": 3e-4 * np.pi}


def strategy_with(folder, source):
    (folder / "own.py").write_text(f"from tsppdl.plugins import Inequality\n{source}")
    return {"plugin": str(folder / "own.py"), "classes": ["mine"], "pool": False}


def cost_floor(folder, instance, factor, excess):
    """The cut "no tour is shorter than the optimum plus `excess`", times a factor."""
    optimum = optimum_by_enumeration(instance)
    arcs = np.argwhere(lifo_arcs(instance.n) & np.isfinite(instance.cost)).tolist()
    terms = {(tail, head): -factor * instance.cost.item(tail, head) for tail, head in arcs}
    cut = f"Inequality({terms}, {-factor * float(optimum + excess)})"
    return optimum, strategy_with(folder, f"def mine(point, instance): yield {cut}")


@pytest.mark.parametrize("factor", FACTORS.values(), ids=FACTORS)
@pytest.mark.parametrize("instance", SMALL.values(), ids=SMALL)
def test_a_tight_cut_is_proven_and_a_slightly_stronger_one_refuted(tmp_path, instance, factor):
    optimum, strategy = cost_floor(tmp_path, instance, factor, 0)
    result = bound(instance, strategy, solver="highs")
    assert result.details["proofs"]["proven"] == 1
    verdict = check(instance, result)
    assert (verdict.fault, verdict.trusted_classes) == (None, ())
    assert optimum * (1 - 1e-7) < verdict.certified_bound <= optimum

    _, strategy = cost_floor(tmp_path, instance, factor, 0.01)
    with pytest.raises(InputError, match=r"own\.py: the class 'mine' gave a cut") as caught:
        bound(instance, strategy, solver="highs")
    tour = [int(vertex) for vertex in str(caught.value).rpartition("vertices")[2].split()]
    assert tour_fault(instance, tour) is None
    assert sum(instance.cost[arc] for arc in pairwise(tour)) == optimum


@pytest.mark.parametrize("name", ["forbidden arcs", "capacity"])
def test_a_proof_that_needs_the_instances_limits_does_not_hold_without_them(tmp_path, name):
    optimum, strategy = cost_floor(tmp_path, SMALL[name], 1, 0)
    assert optimum > optimum_by_enumeration(PLAIN)
    log = bound(SMALL[name], strategy, solver="highs").to_dict()
    del log["instance"]
    assert check(SMALL[name], log).holds
    assert not check(PLAIN, log).holds


def test_the_error_states_the_cut_and_a_tour_that_violates_it(tmp_path):
    source = (
        "def mine(point, instance):\n"
        "    n = instance.n\n"
        "    for i in range(1, n + 1):\n"
        "        for j in set(range(1, n + 1)) - {i}:\n"
        "            yield Inequality({(i, j): 1, (j, n + j): 1}, 1)"
    )
    strategy = strategy_with(tmp_path, source) | {"classes": ["sec", "prec", "lifo", "mine"]}
    with pytest.raises(InputError) as caught:
        bound(INSTANCE, strategy)
    found = re.search(
        r"x\((\d+),(\d+)\) \+ x\((\d+),(\d+)\) <= 1\. .* vertices (.*)", str(caught.value)
    )
    tour = list(map(int, found[5].split()))
    arcs = {(int(found[1]), int(found[2])), (int(found[3]), int(found[4]))}
    assert tour_fault(INSTANCE, tour) is None and arcs <= set(pairwise(tour))
    unproven = bound(INSTANCE, strategy, proof_time_limit=0)
    assert "has no proof" in check(INSTANCE, unproven).fault


@pytest.mark.parametrize("arc", [(0, 1), (1, 1)])
def test_a_cut_that_excludes_everything_is_refuted(tmp_path, arc):
    strategy = strategy_with(tmp_path, f"def mine(p, i): yield Inequality({{{arc}: 2}}, -1)")
    with pytest.raises(InputError, match=r"'mine' .* 2 x\(\d,1\) <= -1\. .* vertices 0 1 13 2"):
        bound(INSTANCE, strategy)


@pytest.fixture(scope="module")
def proven():
    return bound(INSTANCE, TRIANGLES).to_dict()


def test_a_bound_from_the_example_class_is_certified_with_no_trust(proven):
    assert proven["proofs"]["proven"] == proven["proofs"]["rows"] > 0
    verdict = check(INSTANCE, proven)
    assert (verdict.fault, verdict.trusted_classes) == (None, ())
    assert verdict.certified_bound == pytest.approx(proven["lower_bound"])
    assert proven["lower_bound"] == bound(INSTANCE, TRIANGLES, proof_time_limit=0).lower_bound


def test_cuts_that_are_not_settled_in_time_stay_on_trust():
    result = bound(INSTANCE, TRIANGLES, proof_time_limit=1e-9)
    assert result.details["proofs"]["proven"] == 0
    assert not check(INSTANCE, result).holds
    assert check(INSTANCE, result, trust=["triangle"]).trusted_classes == ("triangle",)


def test_a_search_that_ends_early_proves_nothing(monkeypatch):
    solve = proofs.solve
    monkeypatch.setattr(proofs, "solve", lambda instance, **_: solve(instance, time_limit=1e-9))
    assert bound(INSTANCE, TRIANGLES).details["proofs"]["proven"] == 0


def test_an_interrupted_proof_ends_the_run(monkeypatch):
    def interrupted(instance, **_):
        return replace(solve(instance), details={"stopped_by": "interrupt"})

    solve = proofs.solve
    monkeypatch.setattr(proofs, "solve", interrupted)
    with pytest.raises(KeyboardInterrupt):
        bound(INSTANCE, TRIANGLES)


FORGERIES = {
    "a lower right side": lambda row: row.update(rhs=row["rhs"] - 1),
    "larger coefficients": lambda row: row.update(
        terms=[[t, h, 2 * a] for t, h, a in row["terms"]]
    ),
    "terms given twice": lambda row: row["terms"].extend(row["terms"]),
    "a scale that rounds all away": lambda row: (
        row.update(rhs=0) or row["proof"].update(scale=1e-9)
    ),
    "a negative scale": lambda row: row["proof"].update(scale=-1),
    "a huge scale": lambda row: row["proof"].update(scale=1e300),
    "no tree": lambda row: row["proof"]["certificate"].update(tree=[]),
    "an empty proof": lambda row: row.update(proof=None),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_proof_never_raises_the_certified_bound(proven, forgery):
    log = copy.deepcopy(proven)
    FORGERIES[forgery](next(row for row in log["certificate"]["rows"] if "proof" in row))
    log["lower_bound"] += 0.01
    assert not check(INSTANCE, log, trust=["triangle"]).holds


@pytest.mark.parametrize("scale", [Fraction(1, 7), 1, 3, 1000])
def test_the_upper_limit_holds_whatever_the_rounding(scale):
    draws = np.random.default_rng(0)
    tours = feasible_tours(PLAIN)
    for _ in range(20):
        weights = draws.normal(0, 2, PLAIN.cost.shape) * (draws.random(PLAIN.cost.shape) < 0.3)
        terms = [(tail, head, weights[tail, head]) for tail, head in np.argwhere(weights).tolist()]
        left_side = LeftSide(terms, Fraction(scale))
        least_cost = (
            left_side.as_instance(PLAIN).cost[tours[:, :-1], tours[:, 1:]].sum(axis=1).min()
        )
        greatest = weights[tours[:, :-1], tours[:, 1:]].sum(axis=1).max()
        limit = left_side.upper_limit(Fraction(least_cost))
        assert greatest - 1e-9 <= limit <= greatest + len(PLAIN.cost) / scale
