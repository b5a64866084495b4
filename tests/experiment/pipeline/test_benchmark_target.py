"""`snakemake benchmark`, from a user's side."""

import json
import re

import pytest
from experiment.pipeline.project import Project, closed_port_url
from mirror import mirror
from support import CARRABS_SOURCES, carrabs, data_folder


def small_project(folder):
    benchmark = {"sources": ["NRW1379", "pr1002"], "vertices": [25], "mirrors": [closed_port_url()]}
    return Project(folder, benchmark=benchmark, download={"attempts": 1})


def test_the_table_holds_checked_figures_and_grows_without_solving_again(tmp_path):
    project = small_project(tmp_path)
    project.environment["TSPPDL_MIRROR"] = str(data_folder() / "tsplib")
    assert "results/tables/benchmark.md" in project.run("benchmark")
    for row, source in zip(
        project.rows("tables/benchmark.csv"), ["nrw1379", "pr1002"], strict=True
    ):
        optimum = carrabs(source, 25)[1]["best_tour"]
        assert [*row.values()][:6] == [source, "25", optimum, optimum, "0", "True"]
        assert 50 < int(row["megabytes"]) < 1000 and 50 < int(row["check_megabytes"]) < 1000
        for kind in ("md", "tex"):
            assert re.search(
                rf"{optimum}\\(\*|rlap\W+ast)", project.text(f"tables/benchmark.{kind}")
            )

    first = project.text("benchmark/solves/pr1002_25.json")
    project.settings["benchmark"] |= {"vertices": [51, 25], "time_limits": {51: 1e-6}}
    project.run("benchmark")
    assert project.text("benchmark/solves/pr1002_25.json") == first
    row = project.rows("tables/benchmark.csv")[-1]
    assert row["stopped_by"] == "time_limit"
    tour, bound = float(row["tour"]), float(row["certified_bound"])
    assert (row["vertices"], row["optimal"]) == ("51", "False")
    assert bound < float(carrabs("pr1002", 51)[1]["best_tour"]) < tour
    assert float(row["gap"]) == pytest.approx(100 * (tour - bound) / tour)

    path = tmp_path / "results/benchmark/solves/pr1002_51.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"lower_bound": bound + 1}))
    assert "pr1002_51.json: fails its check" in project.run("benchmark", fails=True)


def test_a_pairing_is_taken_only_if_it_has_its_digest(tmp_path):
    project, raw = small_project(tmp_path), tmp_path / "data/raw"
    project.settings["benchmark"]["sources"] = ["pr1002"]
    raw.mkdir(parents=True, exist_ok=True)
    (raw / "pr1002.tsp").write_bytes((data_folder() / "tsplib/pr1002.tsp").read_bytes())
    real = (data_folder() / "carrabs/match_pr1002_25.mtc").read_bytes()
    for content, fails in ((real.replace(b"1", b"2", 1), True), (real.replace(b" ", b"  "), False)):
        with mirror(content) as (url, asked):
            project.settings["benchmark"]["mirrors"] = [url + "/good/{name}/{vertices}"]
            output = project.run("results/benchmark/downloaded", fails=fails)
        assert asked == ["/good/pr1002/25"]
        assert ("differs from the benchmark's match_pr1002_25.mtc" in output) == fails
        assert (raw / "match_pr1002_25.mtc").exists() != fails
    (raw / "match_pr1002_25.mtc").write_bytes(real.replace(b"1", b"2", 1))
    assert "data/raw/match_pr1002_25.mtc: differs" in project.run("benchmark", fails=True)


def test_with_no_mirror_it_says_so_and_no_generated_points_stand_in(tmp_path):
    assert "cannot download nrw1379, pr1002" in small_project(tmp_path).run("benchmark", fails=True)


def test_all_48_are_planned_and_each_job_declares_its_threads(tmp_path):
    project = Project(tmp_path, benchmark={"threads": 3}, tour={"threads": 2})
    project.settings["exact"] = {"threads": 4}
    (raw := tmp_path / "data/raw").mkdir(parents=True, exist_ok=True)
    for source in CARRABS_SOURCES:
        (raw / f"{source}.tsp").touch()
        for vertices in (25, 51, 75, 101, 251, 501, 751, 1001):
            (raw / f"match_{source}_{vertices}.mtc").touch()
    output = project.run("benchmark", "all", "--dry-run", "--resources", "core_slots=8", cores=8)
    jobs = re.findall(r"^rule (\w+):\n((?:    .*\n)+)", output, re.M)
    assert [name for name, _ in jobs].count("carrabs_solve") == 48
    for name, threads in {"carrabs_solve": 3, "tour": 2, "exact": 4}.items():
        text = next(text for rule, text in jobs if rule == name)
        assert f"threads: {threads}\n" in text and f"core_slots={threads}" in text


def test_a_size_that_the_benchmark_lacks_is_refused_with_its_line(tmp_path):
    output = Project(tmp_path, benchmark={"vertices": [250]}).run("benchmark", fails=True)
    assert re.search(r"config.yaml.*\d+.*benchmark.vertices.*250", output)
