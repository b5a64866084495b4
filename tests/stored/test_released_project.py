"""A folder that release 8c271c7 made with `tsppdl init`, and ran with a plugin, still runs."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

V1 = Path(__file__).parent / "v1"
TARGETS = ("project", "study", "methods")
RELEASED_TABLES = sorted(path.relative_to(V1 / "project") for path in V1.glob("project/**/*.csv"))
RELEASED_TABLES.remove(Path("orders.csv"))


@pytest.fixture
def project(tmp_path):
    folder = Path(shutil.copytree(V1 / "project", tmp_path / "project"))
    # Git keeps no file times, so give them the order in which the release wrote the files.
    patterns = ("**/*", "results/instances/*", "results/tours/*", "results/*/*/*.json")
    for step, pattern in enumerate(patterns):
        for path in folder.glob(pattern):
            os.utime(path, (1e9 + step, 1e9 + step))
    return folder


def run(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def logs(folder):
    paths = (path for kind in ("runs", "tours", "exact") for path in folder.glob(f"*/{kind}/**/*"))
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def test_its_logs_are_kept_and_give_every_released_column_its_released_value(project):
    for table in RELEASED_TABLES:
        (project / table).unlink()
    run(project, *TARGETS)
    assert logs(project) == logs(V1 / "project")
    assert len(RELEASED_TABLES) == 11
    for table in RELEASED_TABLES:
        released, now = rows(V1 / "project" / table), rows(project / table)
        assert list(now[0])[: len(released[0])] == list(released[0]), table
        columns = list(released[0])
        if table.name == "verdicts.csv":  # it may gain parts, and its sentences may improve
            columns = ["id", "claim", "part", "verdict", "estimate", "low", "high", "instances"]
            now = [row for row in now if row["id"] in {part["id"] for part in released}]
        assert [[row[column] for column in columns] for row in now] == [
            [row[column] for column in columns] for row in released
        ], table


def test_computed_afresh_it_writes_every_released_path_and_the_same_bounds(project):
    shutil.rmtree(project / "results")
    run(project, *TARGETS, "download")
    paths = (V1 / "result_paths.txt").read_text().splitlines()
    assert [path for path in paths if not (project / path).is_file()] == []
    for table in ("table1.csv", "table2.csv"):
        released, now = (
            rows(home / "results/tables" / table) for home in (V1 / "project", project)
        )
        for before, after in zip(released, now, strict=True):
            for column in (column for column in before if not column.endswith("_time")):
                if column.endswith("_gap"):
                    assert float(after[column]) == pytest.approx(float(before[column]), abs=1e-9)
                else:
                    assert after[column] == before[column], column
    for instance in (V1 / "project/results/instances").iterdir():
        assert (project / "results/instances" / instance.name).read_text() == instance.read_text()
