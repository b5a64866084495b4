"""A day with windows goes through every command, as do results that were made without them."""

import csv
import json
import shutil
from pathlib import Path

import pytest

from tsppdl import read_instance
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.experiment.pipeline.planned_instances import resolve_source

DAY = "day.csv --matrix minutes.csv --capacity 1000"


@pytest.fixture(autouse=True)
def examples(tmp_path):
    shutil.copytree(Path(__file__).parents[2] / "examples", tmp_path, dirs_exist_ok=True)


def test_the_route_has_clock_times_and_reads_back(tsppdl):
    assert "08:20      00:40   09:00    09:10" in tsppdl(f"solve {DAY} --write-route r.csv")
    assert "windows at 6 of 10 stops" in tsppdl.errors
    stops = list(csv.DictReader(Path("r.csv").read_text().splitlines()))
    assert list(stops[0])[-6:] == ["arrival", "wait", "start", "departure", "earliest", "latest"]
    assert list(stops[5].values())[-2:] == ["09:00", "10:00"]
    assert "holds" in tsppdl(f"check {DAY} r.csv")
    assert "tour length  78" in tsppdl(f"solve {DAY} --start r.csv")
    tsppdl(f"plot {DAY} r.csv -o r.svg")
    assert TIMES_LEFT_OUT not in tsppdl.errors


def test_no_route_names_the_conflict(tsppdl):
    Path("day.csv").write_text(Path("day.csv").read_text().replace("09:00-10:00", "by 07:30"))
    Path("out.json").write_text(tsppdl(f"solve {DAY} --json", exits=1))
    for text in (tsppdl(f"solve {DAY}", exits=1), tsppdl(f"check {DAY} out.json")):
        assert "be served in time, with the shift 07:00 to 12:00 (certified):" in text
        assert "bran: pickup at Mill, any time; delivery at Farm, by 07:30" in text


@pytest.mark.parametrize("name", ["out.xlsx", "out.pdtspl"])
def test_convert_keeps_the_times(tsppdl, name):
    Path("km.csv").write_text(Path("minutes.csv").read_text())
    problem = "day.csv --matrix km.csv --speed 70 --shift 06:00-13:00"
    tsppdl(f"convert {problem} -o {name}")
    own, back = (json.loads(tsppdl(f"solve {each} --json")) for each in (problem, name))
    assert own["route"][-1]["arrival"] == back["route"][-1]["arrival"]
    assert name == "out.pdtspl" or own["instance"]["digest"] == back["instance"]["digest"]


def test_the_travel_times_are_not_overwritten(tsppdl):
    shutil.copy("minutes.csv", "t.csv")
    assert "also an input" in tsppdl(f"solve {DAY} --times t.csv --write-route t.csv", exits=2)


def test_what_does_not_know_about_time_says_so(tsppdl):
    for flags in ("--method lazy-lifo", "--method arc --strategy s2"):
        Path("out.json").write_text(tsppdl(f"solve {DAY} {flags} --json --write-route r.csv"))
        assert tsppdl.errors.count(TIMES_LEFT_OUT) == 1
        assert "arrival" not in Path("r.csv").read_text()
        assert "holds" in tsppdl(f"check {DAY} out.json")
    Path("out.json").write_text(tsppdl(f"bound {DAY} --solver highs --json"))
    assert "ignores the times" in tsppdl.errors
    assert "holds" in tsppdl(f"check {DAY} out.json")


def test_a_result_made_without_the_times_still_serves(tsppdl):
    tsppdl(f"solve {DAY} --windows none --checkpoint c.json --write-route r.csv")
    assert "tour length  65" in tsppdl(f"solve {DAY} --checkpoint c.json")
    assert TIMES_LEFT_OUT in tsppdl.errors
    for name in ("c.json", "r.csv"):
        tsppdl(f"plot {DAY} {name} -o r.png")
        assert TIMES_LEFT_OUT in tsppdl.errors
        assert "tour length  78" in tsppdl(f"solve {DAY} --start {name}")
        assert "the start is left out" in tsppdl.errors


@pytest.mark.filterwarnings("ignore::tsppdl.Notice")
def test_a_source_of_the_pipeline_takes_the_times(tsppdl):
    shutil.copy("minutes.csv", "t.csv")
    entry = {"path": "day.csv", "matrix": "minutes.csv", "times": "t.csv", "service": 1}
    source = resolve_source(entry, 5)
    assert (source.files, source.has_deadlines) == (["day.csv", "minutes.csv", "t.csv"], True)
    assert "ignores the times" in source.notices[-1]
    assert read_instance("day.csv", **source.without_times().options).times is None
