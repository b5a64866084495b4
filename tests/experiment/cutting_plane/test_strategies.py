"""Each strategy's run, replayed step by step against the paper's two algorithms."""

import itertools

import pytest
from support import random_instance

from tsppdl import InputError, bound
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.pool import separate_pool
from tsppdl.cuts.strategies.strategy import PAPER_CLASSES, PAPER_STRATEGIES, TailingOff
from tsppdl.experiment.cutting_plane.relaxation import Relaxation

INSTANCE = random_instance(12, 1)


@pytest.fixture
def steps(monkeypatch):
    """The LP's history: for each solve, the cuts added before it and the point that it gave."""
    history, add, solve = [], Relaxation.add, Relaxation.solve

    def recording_add(self, cuts):
        history.append([cuts])
        return add(self, cuts)

    def recording_solve(self):
        solution = solve(self)
        history[-1].append(solution.point)
        return solution

    monkeypatch.setattr(Relaxation, "add", recording_add)
    monkeypatch.setattr(Relaxation, "solve", recording_solve)
    return history


def violated(name, point):
    return SEPARATORS[name](point, INSTANCE)[: 10 if name == "lifo" else None]


def first(cuts):
    return cuts[:1]


def most_violated(cuts):
    return [cut for cut in cuts if cut.ratio < min(c.ratio for c in cuts) + 1e-9][:1]


def algorithm_1(point, reoptimise, choose, across_classes=False):
    rounds = 0
    while cuts := [cut for name in PAPER_CLASSES for cut in choose(violated(name, point))]:
        point = reoptimise(choose(cuts) if across_classes else cuts)
        rounds += 1
    return rounds


def algorithm_2(point, reoptimise, choose):
    rounds = 0
    while any(violated(name, point) for name in PAPER_CLASSES):
        for name in ("sec", "prec"):
            while cuts := choose(violated(name, point)):
                point = reoptimise(cuts)
        if cuts := choose(violated("lifo", point)):
            point = reoptimise(cuts)
        rounds += 1
    return rounds


PAPER = {
    "s1": (algorithm_1, first),
    "s2": (algorithm_2, first),
    "s3": (algorithm_1, most_violated),
    "s4": (algorithm_2, most_violated),
    "s5": (algorithm_1, most_violated, True),
}


@pytest.mark.parametrize("name", PAPER)
def test_a_strategy_adds_the_papers_cuts_in_the_papers_order(steps, name):
    settings = PAPER_STRATEGIES[name].to_dict() | {"pool": False, "tailing_off": False}
    details = bound(INSTANCE, settings).details
    remaining = iter(steps)

    def reoptimise(expected):
        added, point = next(remaining)
        assert [cut.key for cut in added] == [cut.key for cut in expected]
        return point

    algorithm, *arguments = PAPER[name]
    assert details["iterations"] == algorithm(reoptimise([]), reoptimise, *arguments)
    assert next(remaining, None) is None
    families = [cut.family for cuts, _ in steps for cut in cuts]
    assert details["cuts"] == {family: families.count(family) for family in PAPER_CLASSES}
    assert details["cuts"]["lifo"] and details["lp_solves"] == len(steps)


def test_cuts_are_sought_only_where_the_whole_pool_holds(steps):
    details = bound(INSTANCE, "s1").details
    pool_steps = 0
    for (_, point), (cuts, _) in itertools.pairwise(steps):
        if rows := separate_pool(point):
            assert cuts == rows
            pool_steps += 1
    assert 0 < details["pool_solves"] == pool_steps == len(steps) - details["lp_solves"]
    assert details["pool_rows"] == sum(len(c) for c, _ in steps) - sum(details["cuts"].values())


def test_first_stops_separating_at_the_first_hit():
    flows = [bound(INSTANCE, name).details["trace"][1]["max_flows"] for name in ("s1", "s3")]
    assert flows[0] < flows[1]


@pytest.mark.parametrize(
    ("settings", "families"),
    [
        ({"classes": ["prec", "sec"]}, ["prec", "sec"]),
        ({"classes": ["prec", "sec"], "per": "round"}, ["prec"]),
        ({"classes": ["sec", "prec"], "max_cuts": 2}, ["sec", "sec", "prec", "prec"]),
        ({"classes": ["lifo"], "select": "all", "lifo_candidates": 3}, ["lifo"] * 3),
        ({"exhaust": ["lifo"]}, ["lifo"]),
    ],
)
def test_settings_shape_the_first_step(steps, settings, families):
    bound(INSTANCE, settings | {"pool": False})
    assert [cut.family for cut in steps[1][0]] == families


def test_tailing_off_looks_across_its_whole_window():
    rule = TailingOff(window=2, min_gain=0.01)
    assert not rule.has_set_in([100, 100])
    assert not rule.has_set_in([98, 100, 100])
    assert rule.has_set_in([90, 99.5, 100, 100])

    hasty = bound(INSTANCE, {"tailing_off": {"window": 1, "min_gain": 0.5}})
    assert (hasty.status, hasty.details["iterations"]) == ("tailing_off", 1)
    assert hasty.lower_bound < bound(INSTANCE, {"tailing_off": False}).lower_bound


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        ("s9", "unknown strategy 's9'"),
        ({"selct": "all"}, "did you mean 'select'"),
        ({"select": "most"}, "unknown selection rule"),
        ({"exhaust": ["secs"]}, "did you mean 'sec'"),
        ({"max_cuts": 0}, "max_cuts must be a whole number"),
        ({"classes": ["pair"]}, "'pair' is reserved"),
    ],
)
def test_bad_settings_are_refused(strategy, message):
    with pytest.raises(InputError, match=message):
        bound(INSTANCE, strategy)
