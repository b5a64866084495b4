"""The settings beyond the paper's: each reaches the plain LP's bound, and does what it says."""

from collections import Counter
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from experiment.cutting_plane.whole_relaxation import bound_with_every_row_listed
from hypothesis import given
from hypothesis import strategies as st
from support import COST_KINDS, optimum_by_enumeration, random_instance, with_barred_arcs

from tsppdl import InputError, bound, check
from tsppdl.base.settings import SOLVERS
from tsppdl.experiment.cutting_plane.lp_solvers import pyomo_link
from tsppdl.experiment.cutting_plane.relaxation import Relaxation
from tsppdl.plugins import CLASSES, RULES, Inequality

INSTANCE = random_instance(12, 1)
PLAIN = {"pool": False, "tailing_off": False}
IDEAS = [
    {"select": "efficacy"},
    {"select": "efficacy", "max_parallelism": 0.1, "per": "round"},
    {"max_parallelism": 0},
    {"max_cuts": {"sec": 5, "lifo": 1}},
    {"select": "most_violated", "max_cuts": {"sec": 2, "prec": None}, "per": "round"},
    {"every": {"lifo": 3}},
    {"every": {"sec": 2, "prec": 5, "lifo": 7}, "exhaust": ["prec"]},
    {"purge_after": 1},
    {"purge_after": 1, "select": "all", "pool": "with_cuts"},
    {"in_out": 0.5},
    {"in_out": 0.05, "exhaust": ["sec"], "purge_after": 2, "max_flow": "lp"},
    {"lp_method": "primal", "purge_after": 2},
    {"lp_method": "barrier", "purge_after": 2},
]


def run(**settings):
    return bound(INSTANCE, PLAIN | settings, solver="highs")


@pytest.fixture
def batches(monkeypatch):
    """The cuts that were added before each LP solve."""
    added, add = [], Relaxation.add
    monkeypatch.setattr(Relaxation, "add", lambda self, cuts: added.append(cuts) or add(self, cuts))
    return added


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("idea", IDEAS, ids=str)
def test_a_setting_ends_at_the_bound_of_a_plain_lp(idea, solver):
    for seed, kind in enumerate(COST_KINDS):
        instance = random_instance(4, seed, kind)
        settings = PLAIN | idea
        result = bound(instance, settings, solver=solver)
        expected = bound_with_every_row_listed(instance, settings["pool"])
        assert result.lower_bound == pytest.approx(expected)
        assert check(instance, result).certified_bound == pytest.approx(expected)
    result = bound(INSTANCE, PLAIN | idea, solver=solver)
    assert result.lower_bound == pytest.approx(run(pool=idea.get("pool", False)).lower_bound)
    assert result.status == "converged" and check(INSTANCE, result)


@given(seed=st.integers(0, 999), ideas=st.lists(st.sampled_from(IDEAS), min_size=2, max_size=3))
def test_mixed_settings_do_not_cycle_on_degenerate_instances(seed, ideas):
    instance = with_barred_arcs(random_instance(7, seed, "ties"), 0.02, seed)
    settings = PLAIN | {key: value for idea in ideas for key, value in idea.items()}
    result = bound(instance, settings, solver="highs", time_limit=100)
    plain = bound(instance, PLAIN | {"pool": settings["pool"]}, solver="highs")
    assert result.status != "time_limit"
    assert result.lower_bound == pytest.approx(plain.lower_bound, abs=1e-6)


@pytest.mark.parametrize("solver", SOLVERS)
def test_purging_and_the_lp_method_work_through_pyomos_public_interface(solver, monkeypatch):
    instance = random_instance(8, 1)
    expected = bound(instance, PLAIN).lower_bound
    monkeypatch.setitem(pyomo_link._direct_link_works, solver, False)
    result = bound(instance, PLAIN | {"purge_after": 1, "lp_method": "primal"}, solver=solver)
    assert result.details["purged"] and result.lower_bound == pytest.approx(expected)
    assert check(instance, result)


def test_efficacy_takes_the_cut_that_is_furthest_from_the_point(batches):
    def by_hand(cuts, point):
        def distance(cut):
            left = sum(weight * point.x[arc] for arc, weight in cut.coefficients.items())
            return round((left - cut.rhs) / np.linalg.norm(list(cut.coefficients.values())), 9)

        return [max(cuts, key=distance)]

    def keys_of(**settings):
        batches.clear()
        run(**settings)
        return [cut.key for cuts in batches for cut in cuts]

    ours = keys_of(select="efficacy")
    assert ours == keys_of(select=by_hand, lifo_candidates=10) != keys_of(select="most_violated")


def test_no_two_cuts_of_a_choice_are_more_parallel_than_allowed(batches):
    def cosine(a, b):
        shared = sum(weight * b.coefficients.get(arc, 0) for arc, weight in a.coefficients.items())
        return abs(shared) / a.norm / b.norm

    def largest(**settings):
        batches.clear()
        run(select="all", **settings)
        return max(cosine(*pair) for cuts in batches for pair in combinations(cuts, 2))

    assert 0 < largest(max_parallelism=0.4) <= 0.4 + 1e-9 < largest()


@pytest.mark.parametrize("per", ["class", "round"])
@pytest.mark.parametrize("select", ["first", "most_violated"])
def test_each_class_keeps_to_its_own_limit(batches, per, select):
    run(max_cuts={"sec": 3, "LIFO": 2}, per=per, select=select)
    counts = [Counter(cut.family for cut in cuts) for cuts in batches]
    assert [max(each[name] for each in counts) for name in ("sec", "prec", "lifo")] == [3, 1, 2]


def test_a_resting_class_is_separated_in_its_rounds_and_when_nothing_else_is_violated():
    rounds = []

    def watched(point, instance):
        is_clean = not CLASSES["sec"](point, instance) and not CLASSES["prec"](point, instance)
        rounds.append((point.round, is_clean))
        return CLASSES["lifo"](point, instance)

    result = run(classes=["sec", "prec", watched], every={watched: 3})
    numbers = [number for number, _ in rounds]
    assert set(range(3, result.details["iterations"] + 1, 3)) < set(numbers)
    assert all(number % 3 == 0 or is_clean for number, is_clean in rounds)
    assert result.lower_bound == pytest.approx(run().lower_bound)


def test_purging_leaves_a_smaller_lp():
    details = run(purge_after=2, select="all").details
    added = sum(details["cuts"].values())
    assert details["lp_size"]["rows"] == 4 * 12 + 2 + added - details["purged"]
    assert details["purged"] > run(purge_after=6, select="all").details["purged"] > 0


def test_in_out_separates_a_point_between():
    points = []

    def first(cuts, point):
        points.append(point.x)
        return cuts[:1]

    run(select=first, max_rounds=1, classes=["sec"])
    run(select=first, max_rounds=1, classes=["sec"], in_out=0.9)
    outer, between = points
    inner = (between - 0.9 * outer) / 0.1
    assert inner.min() > -1e-9 and inner[:-1].sum(axis=1) == pytest.approx(1)
    assert not np.allclose(inner, outer)


def test_max_rounds_stops_with_the_bound_of_that_round():
    result = run(max_rounds=3)
    assert (result.status, result.details["iterations"]) == ("max_rounds", 3)
    assert result.lower_bound == pytest.approx(run().details["trace"][3]["lower_bound"])
    assert check(INSTANCE, result)


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_strategys_solver_and_method_are_used(solver):
    runs = [run(solver=solver, lp_method=each).details for each in ("dual", "primal", "barrier")]
    assert {details["parameters"]["solver"] for details in runs} == {solver}
    dual, primal, barrier = (details["simplex_iterations"] for details in runs)
    assert 0 < dual != primal and barrier is None


@pytest.mark.parametrize("name", ["pi", "sigma", "order"])
@pytest.mark.parametrize("max_flow", ["compiled", "lp"])
def test_a_further_class_raises_the_bound_and_is_certified(name, max_flow):
    result = run(classes=["sec", "prec", "lifo", name], select="all", max_flow=max_flow)
    assert result.lower_bound > run().lower_bound + 1
    assert name in {row["class"] for row in result.details["certificate"]["rows"]}
    verdict = check(INSTANCE, result)
    assert verdict.certified_bound == pytest.approx(result.lower_bound)
    assert not verdict.trusted_classes


@given(n=st.integers(1, 5), seed=st.integers(0, 9999), kind=st.sampled_from(COST_KINDS))
def test_all_classes_together_stay_below_the_optimum(n, seed, kind):
    instance = random_instance(n, seed, kind)
    result = bound(instance, PLAIN | {"classes": list(CLASSES), "select": "all"}, solver="highs")
    assert result.lower_bound <= optimum_by_enumeration(instance) + 1e-6
    assert check(instance, result).certified_bound == pytest.approx(result.lower_bound, abs=1e-9)


def subtours(point, instance, as_matrix=True):
    """The class `sec`, as a user would write it, in its form with the most arcs."""
    end = 2 * point.n + 1
    for vertex in range(1, end):
        value, side = point.min_cut(vertex, end)
        if value < 1:
            inside = np.isin(np.arange(end + 1), list(side))
            exits = -1.0 * np.outer(inside, ~inside)
            by_arc = dict.fromkeys(zip(*exits.nonzero(), strict=True), -1)
            yield Inequality(exits if as_matrix else by_arc, -1)


@pytest.mark.parametrize("as_matrix", [True, False])
def test_a_users_class_does_the_same_as_the_built_in_one(as_matrix):
    own = run(classes=[subtours], options={"as_matrix": as_matrix})
    ours = run(classes=["sec"])
    assert own.lower_bound == pytest.approx(ours.lower_bound)
    assert own.details["max_flows"] >= 24
    assert own.details["lp_size"]["nonzeros"] < 1.2 * ours.details["lp_size"]["nonzeros"]
    assert own.details["proofs"]["proven"] == own.details["proofs"]["rows"] > 0
    assert check(INSTANCE, own).certified_bound == pytest.approx(ours.lower_bound)


def test_functions_of_any_kind_get_names_of_their_own():
    def sec(point, instance):
        return CLASSES["sec"](point, instance)

    classes = ["prec", sec, lambda *_: [], lambda *_: [], partial(subtours, as_matrix=False)]
    result = run(classes=classes, exhaust=[sec], select=RULES["efficacy"])
    logged = result.details["parameters"]["strategy"]
    assert logged["classes"] == ["prec", "sec_2", "lambda", "lambda_2", "subtours"]
    assert logged["exhaust"] == ["sec_2"] and result.details["cuts"]["sec_2"] > 0
    assert '"select": "most_efficacious_first"' in result.to_json()


def test_a_plugins_function_comes_before_a_newer_built_in_of_its_name(tmp_path):
    (plugin := tmp_path / "own.py").write_text(
        "from tsppdl.plugins import Inequality\n"
        "def efficacy(cuts, point):\n    return cuts\n"
        "def pi(point, instance):\n    yield Inequality({(0, 1): -1}, -1)\n"
    )
    assert (
        run(plugin=plugin, select="efficacy").details["cuts"] == run(select="all").details["cuts"]
    )
    with pytest.raises(InputError, match="the class 'pi' gave a cut that is not valid"):
        run(plugin=plugin, classes=["pi"])
    unproven = bound(INSTANCE, {"plugin": plugin, "classes": ["pi"]}, proof_time_limit=0)
    assert not check(INSTANCE, unproven)
    assert check(INSTANCE, unproven, trust=["pi"]).trusted_classes == ("pi",)


def test_an_option_may_be_any_object():
    seen = []
    options = {"weights": {(1, 2): 3}, "size": 2}
    result = run(select=lambda cuts, point, **given: seen.append(given) or cuts, options=options)
    assert seen[0] == options
    assert '"options": {"weights": "{(1, 2): 3}", "size": 2}' in result.to_json()


def needs_share(cuts, point, share):
    return cuts[: int(1 / share)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"in_out": 0}, "in_out must be a number above 0"),
        ({"in_out": True}, "in_out must be"),
        ({"max_parallelism": 1.5}, "max_parallelism must be"),
        ({"every": 3}, "every must map names"),
        ({"every": {"lifo": 0}}, "every of lifo must be a whole number"),
        ({"every": {"pi": 2}}, "unknown class in every 'pi'"),
        ({"max_cuts": {"lfo": 2}}, "did you mean 'lifo'"),
        ({"purge_after": 0.5}, "purge_after must be"),
        ({"max_rounds": -1}, "max_rounds must be"),
        ({"solver": "cplex"}, "use one of gurobi, highs"),
        ({"lp_method": "barier"}, "did you mean 'barrier'"),
        ({"classes": ["sigam"]}, "did you mean 'sigma'"),
        ({"code": None}, "unknown setting 'code'"),
        ({"grid": {"max_cuts": [1]}}, "only config.yaml"),
        ({"options": {"share": 1}}, "this strategy has none"),
        ({"select": needs_share}, "needs a value for 'share'"),
        ({"select": needs_share, "options": {"shar": 1}}, "did you mean 'share'"),
        ({"select": needs_share, "options": {"share": 0}}, r"settings.py:\d+: ZeroDivision"),
        ({"classes": [lambda *_: [Inequality(np.ones((3, 3)), 1)]]}, "a matrix of 26 by 26"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)
