"""Strategies inside branch and cut."""

import json
from dataclasses import replace

import pytest
from support import loaded, optimum_by_enumeration, random_instance, with_barred_arcs

from tsppdl import InputError, bound, check, solve, write_instance
from tsppdl.cli.main import main

INSTANCE = random_instance(9, 1)
STRATEGIES = [
    *("s1", "s2", "s3", "s4", "s5", "s6"),
    {"classes": [], "pool": False},
    {"classes": ["sec", "prec", "pi", "sigma", "order"], "select": "all", "pool": False},
    {"select": "efficacy", "max_parallelism": 0.5, "purge_after": 1, "tailing_off": False},
    {"max_rounds": 1, "every": {"lifo": 2}, "in_out": 0.5, "pool": False},
]


def steered(strategy, instance=INSTANCE, **arguments):
    return solve(instance, method="arc", strategy=strategy, **arguments)


@pytest.mark.parametrize("strategy", STRATEGIES, ids=str)
def test_every_strategy_certifies_the_optimum(strategy):
    instances = [
        random_instance(5, 0, "asymmetric"),
        random_instance(5, 1, "fractional"),
        loaded(random_instance(5, 2), "mixed"),
        with_barred_arcs(random_instance(5, 3, "clustered"), 0.1),
    ]
    for instance in instances:
        # From a poor tour, so that a wrong cut would lose the optimum.
        start = [node for a in range(1, 6) for node in (1 + a, 6 + a)]
        start = [1, *start, 1] if check(instance, [1, *start, 1]) else None
        result = steered(strategy, instance, start=start)
        assert result.upper_bound == pytest.approx(optimum_by_enumeration(instance))
        assert check(instance, result).optimal


@pytest.mark.parametrize("pool", [True, False])
def test_the_root_has_the_bound_of_the_cutting_plane(pool):
    strategy = {"exhaust": ["sec"], "pool": pool, "tailing_off": False}
    expected = bound(INSTANCE, strategy, solver="highs").lower_bound
    details = steered(strategy).details
    assert expected - 1e-3 <= details["root_bound"] <= expected + 1
    assert details["nodes"] > 1 and (details["pool_rows"] > 0) == pool
    assert details["parameters"]["strategy"]["exhaust"] == ["sec"]


def test_a_users_rule_chooses_the_cuts_at_the_nodes_on_every_thread():
    rounds = []

    def last(cuts, point):
        rounds.append(point.round)
        return cuts[-1:]

    result = steered({"select": last, "max_rounds": 2, "pool": False}, threads=2)
    assert set(rounds) == {1, 2} and rounds.count(1) > 10
    assert result.upper_bound == solve(INSTANCE).upper_bound and check(INSTANCE, result).optimal
    with pytest.raises(InputError, match="ZeroDivisionError"):
        steered({"select": lambda cuts, point: 1 / 0})


def test_a_search_with_further_classes_resumes_from_its_checkpoint(tmp_path):
    instance = random_instance(11, 0)
    strategy = {
        "classes": ["sec", "prec", "pi", "sigma", "order"],
        "select": "all",
        "max_rounds": 1,
    }
    first = steered(strategy, instance, gap=3, checkpoint=tmp_path / "search.json")
    assert first.details["stopped_by"] == "gap" and first.details["cuts"]["pi"] > 0
    second = steered(strategy, instance, checkpoint=tmp_path / "search.json")
    assert second.details["parts"] == 2 and check(instance, second).optimal


@pytest.mark.parametrize(
    "strategy",
    [
        {"depot_arcs": "free"},
        {"max_flow": "lp"},
        {"solver": "gurobi"},
        {"lp_method": "barrier"},
        {"classes": [lambda point, instance: []]},
    ],
)
def test_a_setting_that_a_tree_cannot_follow_is_refused(strategy):
    with pytest.raises(InputError, match="branch and cut cannot take"):
        steered(strategy)


def test_only_the_arc_method_for_one_stack_takes_a_strategy():
    with pytest.raises(InputError, match="only the method arc"):
        solve(INSTANCE, strategy="s2")
    with pytest.raises(InputError, match="a strategy is for one stack"):
        solve(replace(INSTANCE, stacks=2), strategy="s2")


def test_the_command_takes_a_strategy_from_a_config(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_instance(INSTANCE, "a.pdtspl")
    config = "instances: {sources: [grid1]}\nstrategies: {top: {grid: {max_cuts: [3, 4]}}}"
    (tmp_path / "c.yaml").write_text(config)
    command = "solve a.pdtspl --method arc --json --config c.yaml --strategy top-max_cuts_4"
    assert main(command.split()) == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["strategy"]["max_cuts"] == 4
