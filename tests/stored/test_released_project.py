"""A folder that a release made with `tsppdl init`, and ran, still runs."""

import os
import shutil
from pathlib import Path

import pytest
from experiment.pipeline.project import run_forked
from stored.releases import AF3950D, B60F012, V1, assert_same_rows, each_release, rows
from support import data_folder

TARGETS = {
    V1: ("project", "study", "methods"),
    AF3950D: ("project",),
    B60F012: ("project", "tables"),
}
TABLE_COUNTS = {V1: 11, AF3950D: 6, B60F012: 6}


def copy_project(release, tmp_path):
    folder = Path(shutil.copytree(release / "project", tmp_path / "project"))
    # Git keeps no file times, so give them the order in which the release wrote the files.
    patterns = ("**/*", "results/instances/*", "results/**/tours/*", "results/**/runs/*/*")
    for step, pattern in enumerate((*patterns, "results/**/exact/*/*")):
        for path in folder.glob(pattern):
            os.utime(path, (1e9 + step, 1e9 + step))
    return folder


def run(folder, *arguments):
    output, code = run_forked(folder, [*arguments, "--cores", "2"], {})
    assert code == 0, output


def logs(folder):
    kinds = ("runs", "tours", "exact", "repeats")
    paths = (path for kind in kinds for path in folder.glob(f"results/{kind}/**/*"))
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def missing_paths(folder, listing):
    return [path for path in listing.read_text().splitlines() if not (folder / path).is_file()]


@each_release
def test_its_logs_are_kept_and_give_every_released_column_its_released_value(release, tmp_path):
    project = copy_project(release, tmp_path)
    tables = [path.relative_to(project) for path in project.glob("results/**/*.csv")]
    assert len(tables) == TABLE_COUNTS[release]
    for table in tables:
        (project / table).unlink()
    run(project, *TARGETS[release])
    assert logs(project) == logs(release / "project")
    for table in tables:
        released = rows(release / "project" / table)
        now = rows(project / table)
        columns = list(released[0])
        assert list(now[0])[: len(columns)] == columns, table
        if table.name == "verdicts.csv":  # it may gain parts, and its sentences may improve
            columns = ["id", "claim", "part", "verdict", "estimate", "low", "high", "instances"]
            now = [row for row in now if row["id"] in {part["id"] for part in released}]
        assert_same_rows(now, released, columns)


@pytest.mark.parametrize(
    "release",
    [pytest.param(V1, marks=pytest.mark.slow), AF3950D, B60F012],
    ids=lambda folder: folder.name,
)
def test_computed_afresh_it_writes_every_released_path_and_the_same_bounds(release, tmp_path):
    project = copy_project(release, tmp_path)
    shutil.rmtree(project / "results")
    run(project, *TARGETS[release], "download")
    assert missing_paths(project, release / "result_paths.txt") == []
    # Table 2 is not compared: which cuts are found depends on how the LP solver breaks ties.
    released = rows(release / "project/results/tables/table1.csv")
    columns = [column for column in released[0] if not column.endswith("_time")]
    assert_same_rows(rows(project / "results/tables/table1.csv"), released, columns)
    for instance in (release / "project/results/instances").iterdir():
        lines = (project / "results/instances" / instance.name).read_text().splitlines()
        if release != B60F012:  # the earlier ones kept no names, which are now in comments
            lines = [line for line in lines if not line.startswith("COMMENT : ")]
        assert lines == instance.read_text().splitlines()


def test_its_benchmark_writes_every_released_path_and_column(tmp_path, monkeypatch):
    monkeypatch.setenv("TSPPDL_MIRROR", str(data_folder() / "tsplib"))
    project = copy_project(AF3950D, tmp_path)
    run(project, "benchmark")
    assert missing_paths(project, AF3950D / "benchmark_paths.txt") == []
    (row,) = rows(project / "results/tables/benchmark.csv")
    columns = (AF3950D / "benchmark_columns.txt").read_text().split()
    assert list(row)[: len(columns)] == columns
    assert list(row.values())[:6] == ["pr1002", 25, 16221, 16221, 0, "True"]
    assert row["time_limit"] == 600
