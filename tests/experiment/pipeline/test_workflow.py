"""The real workflow, from a user's side."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from experiment.pipeline.project import RUNS, TABLES, Project
from formats.test_request_table import CLEAN as TABLE
from formats.test_tsplib import PAIRS, TWO_DEPOTS, UNPAIRED
from mirror import mirror
from support import INPUTS, data_folder, optimum_by_enumeration

from tsppdl import read_instance

ROOT = Path(__file__).parents[3]


def test_from_download_to_report_in_a_folder_with_an_awkward_name(tmp_path):
    instances = {"sources": ["made13"], "requests": [4]}
    project = Project(tmp_path / "my {own} folder", instances=instances, exact={"time_limit": 60})
    with mirror() as (url, asked):
        project.environment["TSPPDL_MIRROR"] = f"{url}/good"
        output = project.run()
    assert asked == ["/good/made13.tsp"]
    assert "Tables: results/tables/" in output and "GENERATED" not in output
    assert "9. Exhausting lifo" in output and len(output.splitlines()) < 70
    (log_file,) = project.folder.glob(".snakemake/log/*")
    assert log_file.read_text().count("rule cutting_plane:") == 2

    row = project.rows("tables/table1.csv")[0]
    assert list(row)[:8] == ["name", "n", "seed", "ub", "s1_gap", "s1_time", "s2_gap", "s2_time"]
    instance = read_instance(project.folder / "results/instances/made13_n4_seed0.pdtspl")
    optimum, lower = optimum_by_enumeration(instance), project.logs()["made13_n4_seed0/s1"]
    assert (float(row["ub"]), row["optimum_certified"]) == (optimum, "True")
    assert float(row["s1_gap"]) == pytest.approx(
        100 - 100 * lower["lower_bound"] / optimum, abs=0.01
    )
    assert len(project.rows("runs.csv")) == 2 and "made13" in project.text("report.html")

    assert "Nothing to be done" in project.run()
    assert project.run("--dry-run", "--forceall").count("rule cutting_plane:") == 2
    assert "Wrote results/tables/methods.tex" in project.run("methods")
    assert "lazy" in project.text("tables/methods.md")
    project.run("--report", "snakemake.html")
    assert "Performance profiles" in (project.folder / "snakemake.html").read_text()


def test_with_no_network_generated_points_stand_in_and_say_so(tmp_path):
    project = Project(tmp_path, instances={"sources": ["a280", "ts225"], "requests": [4]})
    output = project.run(TABLES)
    assert output.index("GENERATED DATA") < output.index("jobs done")
    assert "TSPPDL_MIRROR" in output[output.rindex("jobs done") :]
    assert [row["name"] for row in project.rows("tables/table1.csv")] == ["grid1", "grid3"]
    for table in ("table1.tex", "table2.tex", "table1.md", "table2.md"):
        assert "generated" in project.text(f"tables/{table}").lower()

    project.settings["download"] = {"fallback": False}
    assert "cannot download a280, ts225" in project.run(TABLES, fails=True)


def test_the_next_run_tries_the_download_again_and_a_dry_run_writes_nothing(tmp_path):
    project = Project(tmp_path, instances={"sources": ["a280"], "requests": [4]})
    project.run(RUNS)

    def files():
        return {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/**/*")}

    before = files()
    assert "checkpoint download" in project.run(RUNS, "--dry-run")
    assert files() == before
    with mirror() as (url, asked):
        project.environment["TSPPDL_MIRROR"] = f"{url}/missing"
        assert project.rerun_by(RUNS) == set()
    assert "/missing/a280.tsp" in asked


@pytest.mark.slow
def test_real_files_replace_the_stand_ins_in_the_tables(tmp_path):
    project = Project(tmp_path, instances={"sources": ["a280"], "requests": [4]})
    real_files = str(data_folder() / "tsplib")
    project.run(RUNS)
    project.environment["TSPPDL_MIRROR"] = real_files
    assert "GENERATED" not in project.run(TABLES)
    assert [row["name"] for row in project.rows("tables/table1.csv")] == ["a280"]
    assert "generated" not in project.text("tables/table1.tex").lower()


def test_an_edit_of_the_strategies_reruns_only_what_it_affects(tmp_path):
    project = Project(tmp_path)
    strategies = project.settings["strategies"]
    project.run(RUNS)

    strategies["mine"] = {"select": "all"}
    strategies["s2"]["max_cuts"] = 2
    assert project.rerun_by(TABLES) == {"uniform1_n6_seed0/mine", "uniform1_n6_seed0/s2"}
    assert "mine_lifo" in project.rows("tables/table2.csv")[0]

    (tmp_path / "less.yaml").write_text("strategies: {s1: null}")
    assert project.rerun_by(TABLES, "--configfile", "less.yaml") == set()
    assert "s1_gap" not in project.rows("tables/table1.csv")[0]

    project.settings["solver"] = "highs"
    assert len(project.rerun_by(TABLES)) == 3
    assert "HiGHS" in project.text("tables/table1.md")


def test_a_users_code_gets_its_column_and_reruns_when_edited(tmp_path):
    own = {"plugin": "my rules.py", "select": "nearly_most_violated"}
    own["classes"] = ["sec", "prec", "lifo", "triangle"]
    project = Project(tmp_path, strategies={"s1": {}, "own": own})
    plugin = Path(shutil.copy(ROOT / "examples" / "my_rules.py", tmp_path / "my rules.py"))
    project.run(TABLES)
    columns = project.rows("tables/table2.csv")[0]
    assert "own_triangle" in columns and "s1_triangle" not in columns

    plugin.write_text(plugin.read_text().replace("0.25", "0.5"))
    assert project.rerun_by(RUNS) == {"uniform1_n6_seed0/own"}


def test_a_users_own_files_flow_into_the_tables(tmp_path):
    awkward = "R&D 100%, <$(touch x)> {y}_1"
    sources = ["meals.tsp", {"path": "nodes.tsp", "pairs": "five.mtc"}, "nodes.tsp"]
    sources.append({"path": "my 'orders'.csv", "name": awkward})
    instances = {"sources": sources, "requests": [2]}
    project = Project(tmp_path, instances=instances, strategies={"s1": {}})
    files = {"meals.tsp": TWO_DEPOTS, "nodes.tsp": UNPAIRED, "five.mtc": PAIRS}
    for name, text in (files | {"my 'orders'.csv": TABLE}).items():
        (tmp_path / name).write_text(text)
    project.run(TABLES)
    rows = {row["name"]: row for row in project.rows("tables/table1.csv")}
    assert set(rows) == {"meals", "five", "nodes", awkward}
    assert float(rows["meals"]["ub"]) == 7 + 4 + 2
    assert not (tmp_path / "x").exists()
    check = [sys.executable, "-m", "tsppdl", "check", "meals.tsp", "results/tours/meals.json"]
    subprocess.run(check, cwd=tmp_path, check=True)


def test_places_a_capacity_and_notices_reach_the_tables(tmp_path):
    places = {"path": "places.csv", "matrix": "places_minutes.csv", "depot": "Yard"}
    sources = [places, {"path": "time_windows.pdtspl", "capacity": 1}]
    project = Project(tmp_path, instances={"sources": sources}, strategies={"s1": {}})
    project.settings["exact"] = {"time_limit": 60}
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)
    assert "ignores the times" in project.run(TABLES)
    rows = project.rows("tables/table1.csv")
    assert {(row["ub"], row["optimum_certified"]) for row in rows} == {
        ("33", "True"),
        ("344", "True"),
    }
    assert "ignores the times" in project.text("tables/table1.tex")

    (path,) = tmp_path.glob("results/exact/places*/nesting.json")
    log = json.loads(path.read_text())
    log["certificate"]["tree"].pop()
    path.write_text(json.dumps(log))
    assert "nesting.json: fails its check" in project.run(TABLES, fails=True)


@pytest.mark.slow
def test_the_study_reuses_the_experiments_logs(tmp_path):
    variants = {"lp_flows": {"of": ["s2"], "set": {"max_flow": "lp"}, "seeds": [0]}}
    project = Project(tmp_path, study={"seeds": [0, 1], "variants": variants})
    project.run(TABLES)
    added = {"uniform1_n6_seed0/s2.lp_flows", "uniform1_n6_seed1/s1", "uniform1_n6_seed1/s2"}
    assert project.rerun_by("study") == added
    assert len(project.rows("study/runs.csv")) == 5 and len(project.rows("runs.csv")) == 2


def test_tables_1_and_2_come_first_and_then_variants_and_repeats_reach_the_rest(tmp_path):
    variants = {"lp_flows": {"set": {"max_flow": "lp"}, "max_requests": 6}}
    instances = {"sources": ["uniform1"], "requests": [6, 7]}
    project = Project(tmp_path, instances=instances, strategies={"s1": {}}, variants=variants)
    project.settings["repeats"] = 2
    output = project.run("tables")
    assert set(project.logs()) == {"uniform1_n6_seed0/s1", "uniform1_n7_seed0/s1"}
    assert "Checked independently: 4 bounds" in output
    paper_tables = sorted(tmp_path.glob("results/tables/table*"))
    assert len(paper_tables) == 6
    assert all(f"Wrote results/tables/{path.name}" in output for path in paper_tables)

    contents = [path.read_bytes() for path in paper_tables]
    assert project.rerun_by(TABLES) == {"uniform1_n6_seed0/s1.lp_flows"}
    assert [path.read_bytes() for path in paper_tables] == contents
    paths = (f"{folder}runs/uniform1_n6_seed0/s1.lp_flows.json" for folder in ("", "repeats/2/"))
    seconds = sorted(json.loads(project.text(path))["cpu_seconds"] for path in paths)
    (row,) = project.rows("tables/table1_lp_flows.csv")
    compiled, by_lp, _ = project.rows("runs.csv")
    assert (row["n"], row["s1_time"]) == ("6", by_lp["time"])
    assert float(by_lp["cpu_seconds"]) == pytest.approx(sum(seconds) / 2)
    assert [float(by_lp[f"cpu_seconds_{end}"]) for end in ("min", "max")] == seconds
    assert compiled["simplex_iterations"] == by_lp["simplex_iterations"] != "0"
    assert compiled["flow_simplex_iterations"] == "0" != by_lp["flow_simplex_iterations"]


@pytest.mark.slow
def test_no_more_jobs_run_at_once_than_there_are_cores_to_be_had(tmp_path):
    own = {"plugin": "alone.py", "select": "pick", "pool": False}
    project = Project(tmp_path, strategies=dict.fromkeys("abc", own))
    (tmp_path / "alone.py").write_text(
        "import fcntl, time\n"
        "held = open('core', 'w')\n"
        "def pick(cuts, point):\n"
        "    fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB); time.sleep(0.2); return cuts"
    )
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        project.run(RUNS, cores=8)
    finally:
        os.sched_setaffinity(0, allowed)
    assert json.loads(project.text("manifest.json"))["jobs"] == 1


OWN_START = """
config["colour"] = "red"


onstart:
    tsppdl_hooks.hold_folder()
    logger.info(f"my own start, with {os.environ['TSPPDL_JOBS']} at once")


"""

OWN_RULES = """
plan = FIGURES = scripts = "mine"


rule own:
    output: "{folder}/{method}.{instance}.own"
    shell: "echo {plan} {config[colour]} {config[user][size]} > {output:q}"


onsuccess:
    logger.info("my own end")


rule broken_pipe:
    output: "piped"
    shell: "false | cat > {output}"
"""


def test_a_users_own_rules_behave_as_in_any_workflow(tmp_path):
    project = Project(tmp_path, user={"size": "1e3"})
    snakefile = tmp_path / "Snakefile"
    snakefile.write_text(f"{OWN_START}{snakefile.read_text()}{OWN_RULES}")
    targets = ("my place/a+b.c d.own", "results/instances/uniform1_n6_seed0.pdtspl")
    output = project.run(*targets, cores=1)
    assert "my own start, with 1 at once" in output and "my own end" in output
    assert (tmp_path / "my place/a+b.c d.own").read_text() == "mine red 1e3\n"
    assert "Error in rule broken_pipe" in project.run("piped", fails=True)


def test_a_config_file_can_replace_the_folders_own(tmp_path):
    (tmp_path / "own.yaml").write_text(
        "instances: {sources: [grid1], requests: [3]}\nstrategies: {a: {}}"
    )
    output = Project(tmp_path).run("-n", "--replace-workflow-config", "--configfile", "own.yaml")
    assert re.findall(r"output: results/runs/(.*)", output) == ["grid1_n3_seed0/a.json"]


def test_runs_at_the_time_limit_are_results_with_blank_cells(tmp_path):
    project = Project(tmp_path, time_limit="1e-6")
    project.run(TABLES)
    assert {log["status"] for log in project.logs().values()} == {"time_limit"}
    row = project.rows("tables/table1.csv")[0]
    assert (row["s1_gap"], row["s1_time"]) == ("", "") and float(row["ub"]) > 0
