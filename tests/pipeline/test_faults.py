"""The real workflow, when things go wrong."""

import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pipeline.project import TABLES, Project

import tsppdl
from tsppdl.pipeline.project import workflow_home


def essentials(logs):
    keys = ("lower_bound", "iterations", "cuts", "lp_solves", "max_flows")
    return {run: [log[key] for key in keys] for run, log in logs.items()}


def test_a_killed_pipeline_resumes_with_nothing_lost(tmp_path):
    instances = {"sources": ["uniform1"], "requests": [8, 9, 10]}
    killed, whole = (Project(tmp_path / name, instances=instances) for name in ("a", "b"))
    process = killed.start(TABLES, cores=1)
    started = 0
    for line in process.stdout:
        started += "rule cutting_plane:" in line
        if started == 3:
            break
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    finished = killed.logs()
    assert 2 <= len(finished) < 6

    killed.run(TABLES)
    whole.run(TABLES)
    assert sum(killed.logs()[run] == log for run, log in finished.items()) >= 2
    assert essentials(killed.logs()) == essentials(whole.logs())


def test_a_failing_job_stops_no_other_and_its_message_comes_last(tmp_path):
    bad = {"plugin": "bad.py", "select": "pick", "pool": False}
    strategies = {"bad": bad, "s1": {}, "s3": {"max_cuts": 3}}
    project = Project(tmp_path, strategies=strategies)
    (tmp_path / "bad.py").write_text("def pick(cuts, point):\n    raise OSError('my own fault')")
    output = project.run(TABLES, fails=True, cores=1)
    assert "bad.py:2: OSError: my own fault" in output[output.rindex("Exiting because") :]
    assert set(project.logs()) == {"uniform1_n6_seed0/s1", "uniform1_n6_seed0/s3"}
    assert not (tmp_path / TABLES).exists()


def test_bad_settings_and_licences_stop_the_run_before_any_job(tmp_path):
    project = Project(tmp_path, time_limt=5)
    output = project.run(fails=True)
    assert "config.yaml:" in output and "did you mean 'time_limit'" in output

    del project.settings["time_limt"]
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    project.environment["GRB_LICENSE_FILE"] = str(tmp_path / "gurobi.lic")
    output += project.run(fails=True)
    assert "`solver: highs`" in output and "Traceback" not in output
    assert not (tmp_path / "results" / "instances").exists()


def test_no_table_is_written_from_a_wrong_or_stale_or_newer_log(tmp_path):
    project = Project(tmp_path)
    project.run(TABLES)
    path = tmp_path / "results/runs/uniform1_n6_seed0/s1.json"
    log = json.loads(path.read_text())
    for change, message in [
        ({"lower_bound": log["lower_bound"] + 1}, "s1.json: fails its check"),
        ({"parameters": log["parameters"] | {"solver": "highs"}}, "made with other settings"),
        ({"format_version": 99}, "has format version 99"),
    ]:
        path.write_text(json.dumps(log | change))
        table = project.text("tables/table1.csv")
        assert message in project.run(TABLES, fails=True)
        assert project.text("tables/table1.csv") == table


@pytest.fixture
def installed_copy(tmp_path):
    """The package as a wheel lays it out, with no compiled code."""
    package = tmp_path / "site" / "tsppdl"
    no_caches = shutil.ignore_patterns("__pycache__", "bundled")
    shutil.copytree(Path(tsppdl.__file__).parent, package, ignore=no_caches)
    for folder in ("workflow", "scripts"):
        shutil.copytree(workflow_home() / folder, package / "bundled" / folder)
    shutil.copy(tsppdl.snakefile(), package / "bundled")
    return package


def test_eight_jobs_on_cold_caches_and_then_new_solver_code(tmp_path, installed_copy):
    strategies = {f"top{k}": {"max_cuts": k} for k in range(1, 9)}
    project = Project(tmp_path / "project", strategies=strategies)
    cache = tmp_path / "cache"
    project.environment |= {"PYTHONPATH": str(installed_copy.parent), "XDG_CACHE_HOME": str(cache)}
    runs = [f"results/runs/uniform1_n6_seed0/{name}.json" for name in strategies]
    project.run(*runs, cores=8)
    assert len({round(log["lower_bound"], 6) for log in project.logs().values()}) == 1
    (kernel,) = (cache / "tsppdl").iterdir()

    kernel.write_bytes(kernel.read_bytes()[:-9])  # a damaged cache is rebuilt, never run
    assert project.rerun_by(runs[0]) == set()
    with (installed_copy / "cuts" / "sec.py").open("a") as source:
        source.write("\nCHANGED = True\n")
    assert project.rerun_by(runs[0]) == {"uniform1_n6_seed0/top1"}


def test_an_installation_with_nowhere_to_write_still_solves(tmp_path, installed_copy):
    # A file in the place of each cache folder stops root too, as permissions would not.
    for package in installed_copy.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    code = (
        "import tsppdl as t; i = t.generate_instance('grid1', 5);"
        "print(t.__file__, t.bound(i).lower_bound <= t.tour(i).upper_bound + 1e-6)"
    )
    before = set(installed_copy.rglob("*"))
    environment = os.environ | homes | {"PYTHONPATH": str(installed_copy.parent)}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert output.strip() == f"{installed_copy / '__init__.py'} True"
    assert set(installed_copy.rglob("*")) == before
