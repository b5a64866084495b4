import math

import pytest
from experiment.report.constructed import case, manifest, run

from tsppdl.experiment.report.claims.overview import headline, rulings
from tsppdl.experiment.report.claims.paper_claims import judge_claims
from tsppdl.experiment.report.claims.variant_table import variant_table
from tsppdl.experiment.report.claims.verdicts import FAR_MORE, LESS, SIMILAR, Verdict
from tsppdl.experiment.report.data.estimates import Estimate
from tsppdl.experiment.report.data.experiment import load_experiment

YES, NO, UNSURE, UNTESTED = Verdict
FIVE = ("s1", "s2", "s3", "s4", "s5")
LP = {"max_flow": "lp"}
FREE = {"depot_arcs": "free"}


@pytest.fixture
def experiment(tmp_path):
    def load(runs_on, instances=12):
        """`runs_on(k)` gives the runs on the k-th instance."""
        return load_experiment(manifest(tmp_path, [case(runs_on(k)) for k in range(instances)]))

    return load


@pytest.fixture
def parts(experiment):
    def judge(number, *args):
        return list(judge_claims(experiment(*args))[number - 1].parts.values())

    return judge


def timed_out(like, cpu=60):
    return run(like, cpu=cpu, status="time_limit")


def study(as_claimed):
    """Every variant, either as the paper describes it or with no difference at all."""
    times = {"s1": 3, "s2": 1, "s3": 9, "s4": 4, "s5": 20}

    def twin(like, slower=1, lb=900, **change):
        if not as_claimed:
            return run(like, lb=800 if like == "s3" else 900, change=change)
        cuts = {"prec": 2, "lifo": 1} if like in ("s2", "s4") else {}
        return run(like, lb=lb, cpu=times[like] * slower, cuts=cuts, change=change)

    runs = {name: twin(name) for name in FIVE}
    runs |= {f"{name}.lp": twin(name, 1.1, **LP) for name in FIVE}
    return runs | {
        "free": twin("s2", lb=890, **FREE),
        "long": twin("s2", tailing_off=False),
        "long free": twin("s2", lb=890, tailing_off=False, **FREE),
        "lifo": twin("s2", 5, exhaust=["sec", "prec", "lifo"]),
        "lifo lp": twin("s2", 5, exhaust=["sec", "prec", "lifo"], **LP),
        "bare": twin("s2", lb=800, pool=False),
        "bare lp": twin("s2", lb=800, pool=False, **LP),
        "bare lifo": twin("s2", 5, 800, pool=False, exhaust=["sec", "prec", "lifo"]),
        "bare lifo lp": twin("s2", 5, 800, pool=False, exhaust=["sec", "prec", "lifo"], **LP),
    }


@pytest.mark.parametrize(
    ("as_claimed", "expected"),
    [
        (True, [YES, YES, YES, YES, YES, UNSURE, YES, YES, YES]),
        (False, [NO, NO, NO, NO, NO, UNSURE, NO, YES, NO]),
    ],
)
def test_all_nine_claims(experiment, as_claimed, expected):
    claims = judge_claims(experiment(lambda k: study(as_claimed)))
    verdicts = [{finding.verdict for finding in claim.parts.values()} for claim in claims]
    assert verdicts == [{verdict} for verdict in expected]
    assert [len(claim.parts) for claim in claims] == [1, 4, 4, 2, 6, 2, 2, 5, 4]
    assert [ruling.by_paper for ruling in rulings(claims)] == expected


@pytest.mark.parametrize(
    ("s2", "instances", "verdict", "reason"),
    [
        (lambda k: run("s2", cpu=0.5), 10, YES, "whole interval meets"),
        (lambda k: run("s2", cpu=0.5), 9, UNSURE, "needs 10 instances"),
        (lambda k: run("s2", cpu=2), 12, NO, "opposite"),
        (lambda k: run("s2", cpu=0.95), 12, NO, "smaller"),
        (lambda k: run("s2", cpu=(0.3, 2.5)[k % 2]), 12, UNSURE, "straddles"),
        (lambda k: run("s2", cpu=0.5, solver="highs"), 12, UNSURE, "differ in solver"),
        (lambda k: run("s2", cpu=0.5, change={"max_cuts": 2}), 12, UNTESTED, "Needs runs of s2"),
    ],
)
def test_a_timing_claim_gets_each_verdict(parts, s2, instances, verdict, reason):
    finding = parts(2, lambda k: {"s1": run("s1", cpu=1), "s2": s2(k)}, instances)[0]
    assert finding.verdict == verdict
    assert reason in finding.reason


def test_strategies_are_known_by_their_settings_not_their_names(parts):
    finding = parts(2, lambda k: {"s1": run("s2", cpu=1), "s2": run("s1", cpu=4)})[0]
    assert (finding.verdict, finding.ours) == (YES, "s2 1.000 s, s1 4.000 s")
    assert finding.estimate == pytest.approx([0.25] * 3)


def test_the_two_kinds_of_flow_are_judged_apart(parts):
    runs = {"a": run("s1"), "b": run("s2", cpu=2)}
    runs |= {"c": run("s1", cpu=9, change=LP), "d": run("s2", cpu=4, change=LP)}
    assert [f.verdict for f in parts(2, lambda k: runs)] == [NO, UNTESTED, YES, UNTESTED]
    assert [f.verdict for f in parts(8, lambda k: runs)] == [NO, NO]


def test_time_outs_count_against_a_strategy(parts):
    finding = parts(2, lambda k: {"s1": timed_out("s1") if k else run("s1"), "s2": run("s2")})[0]
    assert (finding.verdict, finding.instances, finding.time_outs) == (YES, 12, 11)
    assert "11 of 12 timed out" in finding.ours


def test_no_verdict_hangs_on_the_time_given_to_a_time_out(parts):
    def runs(k):
        return {"s1": run("s1", cpu=100), "s2": run("s2", cpu=50) if k % 2 else timed_out("s2")}

    finding = parts(2, runs)[0]
    assert finding.estimate.high < 0.9
    assert finding.verdict == UNSURE


def test_every_run_timed_out_decides_nothing(experiment):
    claims = judge_claims(experiment(lambda k: {name: timed_out(name) for name in FIVE}, 45))
    assert {f.verdict for claim in claims for f in claim.parts.values()} == {UNSURE, UNTESTED}


def test_counts_decide_nothing_once_time_outs_take_most_instances(parts):
    def runs(k):
        return {"s1": run("s1") if k < 10 else timed_out("s1"), "s2": run("s2", cuts={"lifo": 0})}

    assert [parts(5, runs, instances)[0].verdict for instances in (20, 21)] == [YES, UNSURE]


def test_the_parts_of_the_claim_on_cuts_can_differ(parts):
    runs = {"s1": run("s1"), "s2": run("s2", cuts={"sec": 30, "prec": 4, "lifo": 3})}
    assert [f.verdict for f in parts(5, lambda k: runs)[::2]] == [NO, YES, NO]


@pytest.mark.parametrize(("s2_bound", "verdict"), [(904, UNSURE), (906, NO), (894, NO)])
def test_a_claim_on_all_five_can_fail_but_not_hold_on_two(parts, s2_bound, verdict):
    (finding,) = parts(1, lambda k: {"s1": run("s1"), "s2": run("s2", lb=s2_bound)})
    assert finding.verdict == verdict


@pytest.mark.parametrize(
    ("cuts", "instances", "verdict"),
    [((3, 0, 0), 1, YES), ((3, 1, 0), 44, NO), ((3, 0, 1), 43, UNSURE), ((0, 0, 0), 5, UNSURE)],
)
def test_solved_by_sec_cuts_alone(parts, cuts, instances, verdict):
    tour = run("s2", status="integral", cuts=zip(("sec", "prec", "lifo"), cuts, strict=True))
    fractional = run("s2", cuts={"prec": 0, "lifo": 0})
    findings = parts(6, lambda k: {"s2": fractional if k else tour}, instances)
    assert [finding.verdict for finding in findings] == [verdict, UNTESTED]


def test_solver_noise_is_no_better_bound(parts):
    free = [900 - 1e-5] * 9 + [890, 890, 901]
    finding = parts(7, lambda k: {"s2": run("s2"), "f": run("s2", lb=free[k], change=FREE)})[0]
    assert finding.ours.startswith("bound higher on 2, equal on 9, lower on 1")
    assert finding.verdict == NO


def test_the_pool_is_named_beside_the_gap_and_claim_6_is_judged_without_it(parts):
    bare = run("s2", lb=830, change={"pool": False})
    runs = {"s1": run("s1"), "s2": run("s2", 1000, status="integral", cuts={"prec": 0, "lifo": 0})}
    assert "without it, s2's is 17.00%" in parts(1, lambda k: runs | {"bare": bare})[0].ours
    assert [f.verdict for f in parts(6, lambda k: runs | {"bare": bare}, 45)] == [YES, NO]


@pytest.mark.parametrize(("status", "verdict"), [("converged", YES), ("tailing_off", UNTESTED)])
def test_runs_stand_for_those_without_tailing_off_only_if_it_never_fired(parts, status, verdict):
    def runs(k):
        return {
            "s2": run("s2"),
            "f": run("s2", 890, status="converged" if k else status, change=FREE),
        }

    assert [finding.verdict for finding in parts(7, runs)] == [YES, verdict]


def test_the_overview_goes_by_lp_flows_and_says_what_compiled_ones_change(experiment):
    runs = {name: run(name) for name in FIVE}
    seconds = {"s1": 3, "s2": 1, "s3": 3, "s4": 2, "s5": 9}
    runs |= {f"{name}.lp": run(name, cpu=seconds[name], change=LP) for name in FIVE}
    claims = judge_claims(experiment(lambda k: runs))
    assert [(ruling.by_paper, ruling.compiled) for ruling in rulings(claims)[:4]] == [
        (YES, None),
        (YES, NO),
        ("reproduced in part", NO),
        (YES, NO),
    ]
    assert headline(claims).endswith("change the verdict on claims 2, 3 and 4.")


@pytest.mark.parametrize(
    ("target", "low", "high", "verdicts"),
    [
        (LESS, 0.78, 0.91, {UNSURE, YES}),
        (LESS, 0.76, 0.89, {UNSURE, YES}),
        (LESS, 0.91, 1.04, {UNSURE, NO}),
        (LESS, 0.72, 0.85, {YES}),
        (LESS, 0.79, 0.99, {UNSURE, YES}),
        (LESS, 0.81, 1.01, {UNSURE, NO}),
        (LESS, 0.89, 0.89, {YES}),
        (SIMILAR, -0.45, -0.05, {UNSURE, YES}),
        (FAR_MORE, 9, math.inf, set()),
    ],
)
def test_the_verdicts_near_an_interval(target, low, high, verdicts):
    assert target.nearby_verdicts(Estimate((low + high) / 2, low, high)) == verdicts


def first_against_most_violated(ratio, s1_seconds):
    """On 40 instances, the interval of s2 / s4 reaches about 3% to either side of `ratio`."""
    return lambda k: {
        "s2": run("s2", cpu=ratio * (0.9, 1 / 0.9)[k % 2], change=LP),
        "s4": run("s4", change=LP),
        "s1": run("s1", cpu=s1_seconds, change=LP),
        "s3": run("s3", change=LP),
    }


@pytest.mark.parametrize(
    ("ratio", "verdict", "marked"),
    [
        (0.8, "reproduced in part", False),
        (0.865, "reproduced in part", True),
        (0.878, UNSURE, True),
        (0.895, UNSURE, True),
        (1.2, "not reproduced", False),
    ],
)
def test_a_claim_is_marked_on_both_sides_of_its_threshold(experiment, ratio, verdict, marked):
    claims = judge_claims(experiment(first_against_most_violated(ratio, 2), 40))
    ruling = rulings(claims)[2]
    assert (ruling.by_paper, ruling.by_paper_at_threshold) == (verdict, marked)
    assert ("On claim 3, a verdict lies at its threshold" in headline(claims)) == marked


def test_a_part_at_its_threshold_marks_the_claim_only_if_it_could_change_it(experiment):
    claims = judge_claims(experiment(first_against_most_violated(0.935, 0.5), 40))
    assert [part.at_threshold for part in claims[2].parts.values()] == [False, False, True, False]
    assert not rulings(claims)[2].by_paper_at_threshold


def test_too_few_instances_are_at_no_threshold(parts):
    assert not parts(3, first_against_most_violated(0.84, 2), 8)[2].at_threshold


def test_a_claim_on_all_five_is_marked_by_any_comparison_that_could_change_it(parts):
    def runs(s1_seconds):
        return lambda k: (
            {name: run(name, cpu=0.5) for name in FIVE}
            | {
                "s1": run("s1", cpu=s1_seconds),
                "s2": run("s2", cpu=0.865 * (0.9, 1 / 0.9)[k % 2]),
                "s5": run("s5"),
            }
        )

    findings = [parts(4, runs(seconds), 40)[0] for seconds in (0.899, 2)]
    assert [(each.verdict, each.at_threshold) for each in findings] == [(YES, True), (NO, False)]


def test_variant_table(experiment):
    runs = {"s2": run("s2"), "bare": run("s2", lb=800, cpu=0.5, change={"pool": False})}
    (row,) = variant_table(experiment(lambda k: runs)).rows
    assert row[:4] == ("s2 (no pool)", "12", "0", "0")
    assert row[4:7] == ("20.00", "10.00", "+10.00 [+10.00, +10.00]")
    assert row[7:] == ("0.500", "1.000", "0.500 [0.500, 0.500]")
    assert variant_table(experiment(lambda k: {"s2": run("s2")})) is None
