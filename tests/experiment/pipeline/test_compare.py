"""The real workflow, for a researcher who adds a strategy or a class of cuts."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from experiment.pipeline.project import RUNS, TABLES, Project

EXAMPLE = Path(__file__).parents[3] / "examples" / "my_rules.py"
S2 = {"exhaust": ["sec", "prec"]}
INVALID = """
from tsppdl.plugins import Inequality
def too_strong(point, instance):
    n = instance.n
    for i in range(1, n + 1):
        for j in set(range(1, n + 1)) - {i}:
            yield Inequality({(i, j): 1, (j, n + j): 1}, 1)
"""


def compared(project):
    return {(row["strategy"], row["baseline"]) for row in project.rows("tables/comparison.csv")}


def test_compare_runs_only_what_is_new_and_the_default_run_adds_the_papers_variants(tmp_path):
    variants = {"no_pool": {"set": {"pool": False}}, "three": {"set": {"max_cuts": 3}}}
    project = Project(tmp_path, strategies={"s2": S2}, variants=variants)
    output = project.run("compare")
    assert set(project.logs()) == {"uniform1_n6_seed0/s2", "uniform1_n6_seed0/s2.three"}
    assert "Control: a second run of s2" in output and "comparison.tex" in output
    assert output.count("evaluation licence") == 1
    assert project.logs()["uniform1_n6_seed0/s2"]["provenance"]["licence"] == "evaluation"
    assert compared(project) == {("s2", "s2"), ("s2.three", "s2")}

    # Even a new baseline and a new label rerun nothing.
    project.settings["strategies"] = {"copy": S2, "s2": S2 | {"label": "The paper's"}}
    for variant in variants.values():
        variant["of"] = ["S2"]
    figure = "results/figures/instances/uniform1_n6_seed0.png"
    assert project.rerun_by("compare", figure) == {"uniform1_n6_seed0/copy"}
    assert compared(project) == {("copy", "copy"), ("s2", "copy"), ("s2.three", "copy")}
    assert "The paper's, three" in project.text("tables/comparison.md")
    assert (tmp_path / figure).read_bytes().startswith(b"\x89PNG")

    project.settings["baseline"] = "s2"
    assert project.rerun_by() == {"uniform1_n6_seed0/s2.no_pool"}
    assert {name for name, _ in compared(project)} == {"s2", "copy", "s2.three", "s2.no_pool"}
    assert project.text("summary.txt").startswith("copy needs 10 instances")
    assert "Nothing to be done" in project.run()


def test_a_valid_class_is_certified_and_an_invalid_one_fails_the_run(tmp_path):
    valid = {"plugin": "my_rules.py", "classes": ["sec", "prec", "lifo", "triangle"], "pool": False}
    instances = {"sources": ["uniform1"], "requests": [8], "seeds": [4]}
    project = Project(tmp_path, instances=instances, strategies={"s2": S2, "tri": valid})
    project.settings["solver"] = "highs"
    shutil.copy(EXAMPLE, tmp_path)
    output = " ".join(project.run("compare").split())
    assert "all proven, and are certified" in output and "licence" not in output
    files = [
        "results/instances/uniform1_n8_seed4.pdtspl",
        "results/runs/uniform1_n8_seed4/tri.json",
    ]
    command = [sys.executable, "-m", "tsppdl", "check", *files]
    assert "optimal and certified" in subprocess.check_output(command, cwd=tmp_path, text=True)

    project.settings["proof_time_limit"] = 0
    assert project.rerun_by("compare") == {"uniform1_n8_seed4/tri"}
    assert "NOT certified" in " ".join(project.text("compare/summary.txt").split())

    del project.settings["proof_time_limit"]
    (tmp_path / "bad.py").write_text(INVALID)
    project.settings["strategies"]["tri"] = {"plugin": "bad.py", "classes": ["sec", "too_strong"]}
    output = project.run("compare", fails=True)
    assert re.search(
        r"bad\.py: the class 'too_strong' .* x\(\d+,\d+\) <= 1\. .* vertices 0( \d+){17}\n",
        output[output.rindex("Exiting because") :],
    )


def test_a_long_run_is_not_repeated_for_the_control(tmp_path):
    project = Project(tmp_path, strategies={"s2": S2})
    project.run(RUNS)
    path = tmp_path / "results/runs/uniform1_n6_seed0/s2.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"wall_seconds": 3000}))
    assert "There is no control" in project.run("compare")
    assert project.text("control/uniform1_n6_seed0/s2.json") == ""
    assert {row["instances"] for row in project.rows("tables/comparison.csv")} == {"0"}


@pytest.mark.parametrize("repeats", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_the_command_in_the_warning_about_busy_cores_measures_again(tmp_path, repeats):
    project = Project(tmp_path, strategies={"s2": S2}, repeats=repeats)
    project.run(RUNS)
    paths = list(tmp_path.glob("results/**/runs/*/s2.json"))
    for path in paths:
        path.write_text(json.dumps(json.loads(path.read_text()) | {"wall_seconds": 50}))
    (command,) = re.findall(r"run:\n  snakemake (.*)", project.run(TABLES))
    project.run(*command.split())
    assert len(paths) == repeats
    assert all(json.loads(path.read_text())["wall_seconds"] != 50 for path in paths)


def test_strategies_are_compared_inside_branch_and_cut(tmp_path):
    strategies = {"s2": S2, "lp": {"max_flow": "lp"}, "few": {"grid": {"max_rounds": [1]}}}
    project = Project(tmp_path, strategies=strategies)
    project.settings["instances"]["requests"] = [9]
    refusal = project.run("branch_and_cut", fails=True)
    assert re.search(r"config.yaml:\d+: strategies.lp: branch and cut cannot take", refusal)

    project.settings["branch_and_cut"] = {"strategies": ["s2", "few"], "time_limit": 300}
    output = " ".join(project.run("branch_and_cut").split())
    assert "The ratio of their nodes" in output and "Control" in output
    assert "licence" not in output and not project.logs()
    rows = project.rows("branch_and_cut/tables/comparison.csv")
    effects = {(row["strategy"], row["measure"]): float(row["effect"]) for row in rows}
    assert {measure for _, measure in effects} == {"time", "nodes", "gap"}
    base, few = (
        json.loads(project.text(f"branch_and_cut/runs/uniform1_n9_seed0/{name}.json"))
        for name in ("s2", "few-max_rounds_1")
    )
    assert effects["few-max_rounds_1", "nodes"] == pytest.approx(few["nodes"] / base["nodes"])
    assert effects["s2", "nodes"] == 1 and len(base["reference_seconds"]) >= 2
    assert "corrected for the machine's speed" in project.text(
        "branch_and_cut/tables/comparison.md"
    )


def test_a_strategy_with_its_own_solver_times_the_same_reference_run(tmp_path):
    project = Project(tmp_path, strategies={"s2": S2, "own": {"solver": "highs", "max_rounds": 1}})
    assert "Mixed solvers" not in project.run("compare")
    logs = project.logs()
    assert logs["uniform1_n6_seed0/own"]["parameters"]["solver"] == "highs"
    assert logs["uniform1_n6_seed0/s2"]["parameters"]["solver"] == "gurobi"
    dry_run = project.run("compare", "-n", "-p", "--forcerun", "cutting_plane")
    assert dry_run.count('"reference_solver": "gurobi"') == 3
