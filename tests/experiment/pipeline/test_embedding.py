"""The workflow among others: as a module, from another folder, in a dry run, and under conda."""

import json
import os
import subprocess
import sys

import pytest
from experiment.pipeline.project import Project, closed_port_url, run_forked

from tsppdl import snakefile
from tsppdl.experiment.project import CONDA_SCRIPTS, copy_scripts_for_conda, workflow_home

SMALL = {
    "instances": {"sources": ["a280"], "requests": [5]},
    "strategies": {"mine": {"plugin": "own.py", "select": "last"}},
    "exact": {"time_limit": 0},
}
PARENT = """
import tsppdl
configfile: "config.yaml"

rule everything:
    default_target: True
    input: "lab one/results/report.html", "lab one/results/branch_and_cut/compare/summary.txt"

module lab:
    snakefile: tsppdl.snakefile()
    config: config["lab"]
    prefix: "lab one"

use rule * from lab as lab_*
"""


def run(folder, *arguments, fails=False):
    environment = {"TSPPDL_MIRROR": closed_port_url()}
    output, code = run_forked(folder, ["--cores", "2", *arguments], environment)
    assert bool(code) == fails, output
    return output


def test_a_module_with_a_config_a_prefix_and_other_names_writes_only_below_its_prefix(tmp_path):
    (tmp_path / "Snakefile").write_text(PARENT)
    (tmp_path / "own.py").write_text("def last(cuts, point): return cuts[-1:]")
    (tmp_path / "config.yaml").write_text(json.dumps({"samples": [1], "lab": SMALL | {"sed": 1}}))
    output = run(tmp_path)
    assert "does not read: sed" in output and "Report: lab one/results/report.html" in output
    assert "mine_gap" in (tmp_path / "lab one/results/tables/table1.csv").read_text("utf-8")
    assert not (tmp_path / "results").exists()

    (tmp_path / "Snakefile").write_text(
        PARENT.replace('prefix: "lab one"', 'replace_prefix: {"results": "x"}')
    )
    assert "use `prefix`" in run(tmp_path, "-n", fails=True)


def test_another_directory_takes_the_config_beside_the_snakefile(tmp_path):
    project = Project(tmp_path / "project", strategies={"only": {}})
    project.run("tables", "--directory", str(tmp_path / "elsewhere"))
    assert "only_gap" in (tmp_path / "elsewhere/results/tables/table1.csv").read_text("utf-8")
    assert not (tmp_path / "project/results").exists()


@pytest.mark.parametrize(("target", "runs"), [("all", 576), ("compare", 225)])
def test_a_dry_run_before_the_download_says_how_many_runs_are_planned(tmp_path, target, runs):
    output = run(tmp_path, target, "--snakefile", snakefile(), "-n")
    assert f"{runs} runs of a strategy and 45 exact solves on 45 instances" in output
    assert f"builds on {workflow_home() / 'config.yaml'}" in output


def test_the_workflow_passes_snakemakes_lint(tmp_path):
    assert "in a good condition" in run(tmp_path, "--snakefile", snakefile(), "--lint")


def test_the_scripts_for_conda_find_the_package_with_no_installation(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        copy_scripts_for_conda()
    assert {path.name for path in CONDA_SCRIPTS.glob("*.py")} >= {"run_cutting_plane.py"}
    (probe := CONDA_SCRIPTS / "probe.py").write_text("import tsppdl.base.errors")
    bare = {"PATH": os.environ["PATH"]}
    assert subprocess.call([sys.executable, "-S", probe], env=bare) == 0
