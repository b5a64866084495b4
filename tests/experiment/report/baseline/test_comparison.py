"""The comparison with the baseline, on logs whose true effects are known."""

import html
import re

import numpy as np
import pytest
from experiment.report.constructed import case, manifest, markdown_rows, read_csv, run, write_tables

from tsppdl.experiment.report.baseline.contrasts import contrasts
from tsppdl.experiment.report.baseline.sentences import featured, verdicts_on
from tsppdl.experiment.report.comparison_files import write_comparison
from tsppdl.experiment.report.data.experiment import load_experiment
from tsppdl.experiment.report.figures.figure_files import FIGURES
from tsppdl.experiment.report.html_report import write_report

SECONDS = np.geomspace(1, 50, 12).tolist()
TIMED_OUT = {"status": "time_limit"}


@pytest.fixture
def compared(tmp_path):
    """Return the contrasts by strategy and measure, and the verdicts as one text."""

    def compare(runs_by_case, **fields):
        path = manifest(tmp_path, [case(runs) for runs in runs_by_case], **fields)
        experiment = load_experiment(path, with_control=True)
        found = contrasts(experiment)
        text = " ".join(verdicts_on(featured(experiment), experiment, found))
        return {(each.strategy, each.measure.name): each for each in found}, text

    return compare


def test_a_copy_on_a_slower_machine_measures_the_same_and_the_tables_agree(compared, tmp_path):
    runs = [{"s1": run(cpu=s), "copy": run(cpu=1.3 * s, reference=0.13)} for s in SECONDS]
    found, text = compared(runs)
    assert found["copy", "time"].estimate == pytest.approx((1, 1, 1))
    assert "copy shows no clear difference" in text and "all its counts are the same" in text
    write_tables(manifest(tmp_path, list(map(case, runs))), tmp_path)
    row = read_csv(tmp_path / "tables/table1.csv")[0]
    assert (float(row["s1_time"]), float(row["copy_time"])) == pytest.approx((1, 1))
    assert "corrected for the machine's speed" in (tmp_path / "tables/table1.tex").read_text()
    row = read_csv(tmp_path / "runs.csv")[1]
    assert (float(row["cpu_seconds"]), float(row["time"])) == pytest.approx((1.3, 1))


def test_a_speed_that_changes_during_a_run_counts_by_the_work_done(compared):
    # Three seconds at full speed and three at half do the work of four and a half.
    drifting = run(cpu=6) | {"reference_seconds": [0.1, 0.2]}
    found, _ = compared([{"s1": run(cpu=4.5), "copy": drifting}])
    assert found["copy", "time"].estimate.value == pytest.approx(1)


def test_logs_with_no_reference_keep_their_times_and_say_so(tmp_path):
    runs = {"s1": run(cpu=1), "old": run(cpu=3, reference=None)}
    write_tables(manifest(tmp_path, [case(runs)], rerun="snakemake again"), tmp_path)
    assert read_csv(tmp_path / "tables/table1.csv")[0]["old_time"] == "3"
    table = (tmp_path / "tables/table1.md").read_text()
    assert "The times of old are not corrected" in table and "and corrected" not in table
    assert "\n  snakemake again\n" in (tmp_path / "summary.txt").read_text()


def test_faster_slower_stronger_and_weaker(compared):
    found, text = compared(
        [
            {
                "s1": run(cpu=s),
                "quick": run(cpu=s / 2, lb=890, cuts={"sec": 0}),
                "strong": run(cpu=3 * s, lb=950, proofs={"proven": 2}),
                "barely": run(cpu=1.03 * s),
            }
            for s in SECONDS
        ],
        labels={"quick": "Top 5"},
    )
    time, cuts, gap = (found["quick", measure] for measure in ("time", "cuts", "gap"))
    assert (time.estimate.value, cuts.estimate.value) == pytest.approx((0.5, 0.5), abs=0.005)
    assert (time.wins, time.ties, time.losses) == (12, 0, 0)
    assert (gap.estimate.value, gap.losses) == (pytest.approx(1), 12)
    assert time.p_value == pytest.approx(3 * 2 / 2**12)
    assert found["barely", "time"].ties == 12
    assert re.search(r"Top 5 is faster than s1.* weaker: the gap changes by \+1\.00", text)
    assert re.search(r"strong is slower than s1.* stronger.* 24 cuts of its own, all proven", text)
    assert "barely shows no clear difference" in text


def test_few_instances_give_no_verdict(compared):
    _, text = compared([{"s1": run(cpu=s), "quick": run(cpu=s / 9)} for s in SECONDS[:9]])
    assert "quick needs 10 instances for a verdict" in text


def test_time_outs_never_flatter_a_strategy(compared):
    # It stops early with little work done, on a node that is much faster than the baseline's.
    stopped = run(cpu=0.5, lb=None, cuts={"sec": 0, "prec": 0, "lifo": 0}, **TIMED_OUT)
    found, text = compared([{"s1": run(cpu=s), "mine": stopped} for s in SECONDS])
    for measure in ("time", "lp_solves", "max_flows", "cuts", "gap"):
        assert (found["mine", measure].losses, found["mine", measure].is_lower) == (12, False)
    assert "mine is slower" in text and "reached the time limit on 12 instances" in text


def test_a_baselines_time_out_counts_at_what_it_spent_and_two_say_nothing_of_effort(compared):
    found, _ = compared(
        [
            {"s1": run(cpu=60, lb=None, **TIMED_OUT), "mine": run(cpu=30)},
            {"s1": run(cpu=60, **TIMED_OUT), "mine": run(cpu=59, lb=800, **TIMED_OUT)},
        ]
    )
    time, gap = found["mine", "time"], found["mine", "gap"]
    assert (time.instances, time.estimate.value) == (1, pytest.approx(0.5))
    assert (gap.wins, gap.ties, gap.losses, gap.estimate.value) == (0, 1, 1, pytest.approx(5))


def test_the_papers_variants_do_not_change_a_strategys_p_value(compared):
    runs = [{"s1": run(cpu=s), "mine": run(cpu=s / 2), "s1.lp": run(cpu=9 * s)} for s in SECONDS]
    del runs[0]["s1.lp"]
    found, text = compared(runs, variants=["s1.lp"], paper_variants=["s1.lp"])
    assert found["mine", "time"].p_value == pytest.approx(2 / 2**12)
    assert found["s1.lp", "time"].losses == 11 and "s1.lp" not in text


def test_the_files_and_the_report(tmp_path):
    label = "R&D <b> $5"
    cases = [
        case({"mine": run(cpu=s / 2), "s2": run("s2", cpu=s)}, control=run("s2", cpu=1.01 * s))
        for s in SECONDS
    ]
    path = manifest(tmp_path, cases, baseline="s2", labels={"mine": label})
    write_comparison(path, tmp_path)
    write_tables(path, tmp_path)
    rows = read_csv(tmp_path / "tables/comparison.csv")
    assert ",".join(rows[0]) == (
        "strategy,baseline,measure,instances,effect,low,high,wins,ties,losses,p_value"
    )
    measures = ["time", "lp_solves", "max_flows", "simplex_iterations", "cuts", "gap"]
    assert [(row["strategy"], row["measure"]) for row in rows] == [
        (name, measure) for measure in measures for name in ("s2", "mine")
    ]
    assert [float(row["effect"]) for row in rows[:2]] == pytest.approx([1.01, 0.5], abs=0.002)
    assert markdown_rows(tmp_path / "tables/comparison.md")["gap"][1] == "0.00"
    assert r"R\&D $<$b$>$ \texttt{\char36}5 & \textbf{0.50" in (
        (tmp_path / "tables/comparison.tex").read_text()
    )
    for summary in ("summary.txt", "compare/summary.txt"):
        text = (tmp_path / summary).read_text()
        assert text.startswith(f"{label} is faster than s2") and "ratio 1.010" in text

    for name in FIGURES:
        (tmp_path / "figures" / f"{name}.png").touch()
    write_report(path, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert label not in page
    assert html.unescape(page).index(f"{label} is faster") < page.index("Does the paper hold?")
    for number in range(1, 13):  # from both scatter plots and the index
        assert page.count(f'href="#instance-{number}"') == 3
        assert f'id="instance-{number}"' in page
