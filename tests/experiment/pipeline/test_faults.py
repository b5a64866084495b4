"""The real workflow, when things go wrong."""

import fcntl
import json
import os
import re
import signal

import pytest
from experiment.pipeline.project import RUNS, TABLES, Project, wait_for


def stalling_project(folder):
    """Its strategy `slow` waits while the file `stall` exists, and holds a lock on `running`."""
    project = Project(folder, instances={"sources": ["uniform1"], "requests": [8]})
    project.settings["strategies"]["slow"] = {"plugin": "slow.py", "select": "pick", "pool": False}
    (folder / "slow.py").write_text(
        "import fcntl, os, time\n"
        "def pick(cuts, point):\n"
        "    with open('running', 'w') as held:\n"
        "        fcntl.flock(held, fcntl.LOCK_EX)\n"
        "        open('started', 'w').close()\n"
        "        while os.path.exists('stall'): time.sleep(0.1)\n"
        "    return cuts"
    )
    (folder / "stall").touch()
    return project


def is_locked(path):
    with path.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def test_sigterm_is_answered_and_after_sigkill_no_job_is_left_running(tmp_path):
    project = stalling_project(tmp_path)
    process = project.start("results/runs/uniform1_n8_seed0/slow.json")
    try:
        wait_for((tmp_path / "started").exists)
        process.terminate()
        assert any("Will exit after finishing" in line for line in process.stdout)
        assert is_locked(tmp_path / "running")
        process.kill()  # Snakemake alone, and not its jobs
        wait_for(lambda: not is_locked(tmp_path / "running"))
    finally:
        (tmp_path / "stall").unlink()
        process.communicate()
    assert project.logs() == {}


def test_a_second_run_is_refused_and_a_killed_one_resumes_with_nothing_lost(tmp_path):
    project = stalling_project(tmp_path)
    with (tmp_path / "Snakefile").open("a") as snakefile:
        snakefile.write("\nonstart:\n    pass\n")  # which must not displace the lock
    process = project.start(TABLES, "--resources", "core_slots=2")
    try:
        wait_for(lambda: len(project.logs()) == 2)
        assert "another run is using this folder" in project.run(TABLES, fails=True)
        assert "cutting_plane" in project.run(TABLES, "--dry-run")
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()

    (tmp_path / "stall").unlink()
    assert project.rerun_by(TABLES) == {"uniform1_n8_seed0/slow"}
    assert [row["status"] for row in project.rows("runs.csv")] == ["converged"] * 3


def test_a_failing_job_stops_no_other_and_its_message_comes_last(tmp_path):
    bad = {"plugin": "bad.py", "select": "pick", "pool": False}
    strategies = {"bad": bad, "s1": {}, "s3": {"max_cuts": 3}}
    project = Project(tmp_path, strategies=strategies)
    (tmp_path / "bad.py").write_text("def pick(cuts, point):\n    raise OSError('my own fault')")
    with (tmp_path / "Snakefile").open("a") as snakefile:
        snakefile.write("\nonerror:\n    logger.info('my own handler')\n")
    output = project.run(TABLES, fails=True, cores=1)
    assert "my own handler" in output
    assert "bad.py:2: OSError: my own fault" in output[output.rindex("Exiting because") :]
    assert "Error in rule cutting_plane" in output
    assert set(project.logs()) == {"uniform1_n6_seed0/s1", "uniform1_n6_seed0/s3"}
    assert not (tmp_path / TABLES).exists()


LACK_OF_MEMORY = """
import sys

if sys.argv[0].endswith("prove_optimum.py"):
    import highspy

    def run(self):
        raise MemoryError

    highspy.Highs.run = run
"""


def test_a_search_that_fails_is_no_result_and_the_next_run_does_it_again(tmp_path):
    project = Project(tmp_path / "project", strategies={"s1": {}}, exact={"time_limit": 60})
    (tmp_path / "sitecustomize.py").write_text(LACK_OF_MEMORY)
    search_path = filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")])
    project.environment["PYTHONPATH"] = os.pathsep.join(search_path)
    output = project.run(TABLES, fails=True)
    assert "the search ended early" in output[output.rindex("Exiting because") :]
    assert not list(project.folder.glob("results/exact/*/*.json"))
    assert not (project.folder / "results/tables").exists()

    del project.environment["PYTHONPATH"]
    assert project.rerun_by(RUNS) == set()
    log = json.loads(project.text("exact/uniform1_n6_seed0/nesting.json"))
    assert (log["status"], log["stopped_by"]) == ("optimal", None)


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


@pytest.mark.slow
def test_jobs_at_once_on_a_cold_cache_and_then_new_code(tmp_path, installation):
    strategies = {f"top{k}": {"max_cuts": k} for k in range(1, 4)}
    project = Project(tmp_path / "project", strategies=strategies)
    project.environment |= installation.environment
    runs = [f"results/runs/uniform1_n6_seed0/{name}.json" for name in strategies]
    project.run(*runs, "--resources", "core_slots=3", cores=3)
    bounds = [log["lower_bound"] for log in project.logs().values()]
    assert bounds == pytest.approx([bounds[0]] * 3)

    installation.edit(
        "solver/heuristics/memetic/parameters.py",
        "string_length: int = 8",
        "string_length: int = 9",
    )
    assert project.rerun_by(runs[0]) == set()
    installation.edit("experiment/sources/point_sets.py", "_SIDE = 10_000", "_SIDE = 9_000")
    assert project.rerun_by(runs[0]) == {"uniform1_n6_seed0/top1"}
    installation.edit("cuts/sec.py", "\n\n", "\n\n\n")
    assert project.rerun_by(runs[0]) == {"uniform1_n6_seed0/top1"}


def test_an_installation_with_nowhere_to_write_still_solves(tmp_path, installation):
    installed_copy = installation.package
    # A file in the place of each cache folder stops root too, as permissions would not.
    for package in installed_copy.rglob("__init__.py"):
        (package.parent / "__pycache__").touch()
    (tmp_path / "home").touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(tmp_path / "home"))
    code = (
        "import tsppdl as t; i = t.generate_instance('grid1', 5);"
        "from tsppdl.solver.core.subset_programme import optimal_tour;"
        "print(t.__file__, t.bound(i).lower_bound <= optimal_tour(i.cost)[0] + 1e-6)"
    )
    before = set(installed_copy.rglob("*"))
    assert installation.python(code, **homes) == f"{installed_copy / '__init__.py'} True"
    assert set(installed_copy.rglob("*")) == before


def test_the_command_that_a_failed_check_gives_mends_the_log(tmp_path):
    project = Project(tmp_path, strategies={"s1": {}})
    project.run(RUNS)
    path = tmp_path / "results/runs/uniform1_n6_seed0/s1.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower_bound": 1e9}))
    command = re.search(r"`snakemake (.*)`", project.run("results/checks", fails=True))[1]
    project.run(*command.split())
    project.run("results/checks")
