import json

from experiment.report.constructed import markdown_rows, read_csv

from tsppdl.experiment.report.tables.table_files import write_benchmark

CHECK = {
    "instance": "pr1002_25",
    "vertices": 25,
    "tour": 100_000.0,
    "certified_bound": 99_998.7,
    "optimal": False,
    "nodes": 3,
    "seconds": 2.0,
    "cpu_seconds": 2.0,
    "megabytes": 200,
    "check_seconds": 0.1,
    "check_megabytes": 100,
    "time_limit": 60,
    "threads": 1,
    "code_digest": "c",
    "processor": "Z80",
}


def write(folder, **fields):
    (folder / "check.json").write_text(json.dumps(CHECK | fields))
    write_benchmark([folder / "check.json"], folder)


def test_neither_the_bound_nor_the_gap_is_rounded_towards_a_proof(tmp_path):
    write(tmp_path)
    rows = markdown_rows(tmp_path / "tables/benchmark.md")
    assert rows["pr1002"][1:4] == ["100000", "99998", "<0.01"]
    assert rows["mean"][3] == "<0.01"


def test_notices_reach_the_captions_and_the_summary(tmp_path):
    write(tmp_path, stopped_by="failure", notices=["pr1002: HiGHS failed"])
    assert read_csv(tmp_path / "tables/benchmark.csv")[0]["stopped_by"] == "failure"
    for path in ("tables/benchmark.md", "tables/benchmark.tex", "benchmark/summary.txt"):
        assert "HiGHS failed" in (tmp_path / path).read_text()
