"""A planner's way through the commands: their own files in, a named route out."""

import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import INPUTS

PLACES = "places.csv --matrix places_minutes.csv --depot Yard"


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    shutil.copytree(INPUTS, tmp_path, dirs_exist_ok=True)


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_every_command_takes_places_and_a_matrix(tsppdl):
    for command in ("solve", "tour", "bound --solver highs"):
        Path("out.json").write_text(tsppdl(f"{command} {PLACES} --json"))
        assert "holds" in tsppdl(f"check {PLACES} out.json")
        tsppdl(f"plot {PLACES} out.json -o out.png")
    assert 0 < json.loads(Path("out.json").read_text())["lower_bound"] <= 33
    assert "tour length  22\n" in tsppdl(f"solve {PLACES} --open")


def test_the_route_is_printed_and_saved_in_the_users_words(tsppdl):
    edit("places.csv", "bran", "=1+1")
    printed = tsppdl(f"solve {PLACES} --write-route route.csv")
    assert re.search(r"Farm +unload +=1\+1 +2 +16\n", printed)
    with Path("route.csv").open(encoding="utf-8-sig") as file:
        stops = list(csv.DictReader(file))
    assert [stop["depth"] for stop in stops] == list("01232100")
    assert (stops[4]["request"], float(stops[-1]["cost"])) == ("'=1+1", 33)


def test_a_notice_reaches_standard_error_and_the_json(tsppdl):
    log = json.loads(tsppdl("solve time_windows_two_vans.csv --json"))
    assert len(log["notices"]) == 2
    assert all(tsppdl.errors.count(notice) == 1 for notice in log["notices"])


def test_no_tour_is_said_and_none_is_written(tsppdl):
    edit("places_minutes.csv", "Farm,14,9,6", "Farm,,,")
    assert "no tour exists" in tsppdl(f"solve {PLACES} --write-route route.csv", exits=1)
    assert "no tour was found" in tsppdl(f"tour {PLACES} --write-tour out.tour", exits=1)
    assert not {*Path().glob("route.csv"), *Path().glob("out.tour")}


@pytest.mark.parametrize(
    "text",
    [None, "0\n1\n2\n4\n3\n0\n\n201\n", "TYPE: TOUR\nTOUR_SECTION\n5 4 1 2 3 -1\n", "1 2 3 5 4 1"],
    ids=["tsplib", "carrabs", "rotated", "plain"],
)
def test_other_programs_tours_are_taken(tsppdl, text):
    if text:
        Path("plain.tour").write_text(text)
    assert "its length is 201" in tsppdl("check plain.pdtspl plain.tour")
    tsppdl("plot plain.pdtspl plain.tour -o tour.svg")
    assert "optimal (certified)" in tsppdl("solve plain.pdtspl --start plain.tour")


def test_a_tour_file_that_claims_another_length_is_rejected(tsppdl):
    Path("short.str").write_text("0\n1\n2\n4\n3\n0\n\n200\n")
    assert "length is 201" in tsppdl("check plain.pdtspl short.str", exits=1)


def test_a_written_tour_is_read_back_where_places_are_shared(tsppdl):
    tsppdl(f"solve {PLACES} --write-tour out.tour")
    assert "its length is 33" in tsppdl(f"check {PLACES} out.tour")


def test_a_bad_tour_names_its_first_faulty_stop(tsppdl):
    Path("bad.tour").write_text("1 2 4 3 5 1")
    printed = tsppdl("check capacity.csv bad.tour --capacity none", exits=1)
    assert re.search(r"stop 3 \(unload 'a'.*'b' is on top", printed)
    printed = tsppdl("check capacity.csv bad.tour", exits=1)
    assert re.search(r"stop 2 \(load 'b'.*overloaded, with 12 on board of 10", printed)


def test_the_route_shows_the_load(tsppdl):
    printed = tsppdl("solve capacity.csv")
    assert "on board" in printed
    assert [line.split()[-1] for line in printed.splitlines()[-6:]] == list("060600")


def test_a_log_made_without_the_capacity_is_explained(tsppdl):
    Path("old.json").write_text(tsppdl("solve plain.pdtspl --json --no-certificate"))
    printed = tsppdl("check capacity.pdtspl old.json", exits=1)
    assert re.search("made without this instance's capacity.*--capacity none.*overloaded", printed)
    assert "not certified" in tsppdl("check capacity.pdtspl old.json --capacity none")
    assert "holds" in tsppdl("check capacity.pdtspl old.json --capacity 12")
    assert "made without this instance's capacity" in tsppdl.errors


def test_a_bound_that_ignores_the_capacity_says_so_and_claims_no_tour(tsppdl):
    assert json.loads(tsppdl("bound plain.pdtspl --solver highs --json"))["status"] == "integral"
    Path("out.json").write_text(text := tsppdl("bound capacity.pdtspl --solver highs --json"))
    log = json.loads(text)
    assert (log["lower_bound"], log["tour"], log["upper_bound"]) == (201, None, None)
    assert log["status"] != "integral"
    assert "capacity" in log["notices"][0]
    assert "a certified bound" in tsppdl("check capacity.pdtspl out.json")


def test_a_reader_that_has_gone_causes_no_traceback(tsppdl):
    command = [sys.executable, "-m", "tsppdl", "bound", "a.pdtspl", "--solver", "highs", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        errors = process.stderr.read().decode()
    assert (process.returncode, "Error" in errors) == (141, False)


def test_the_walk_through_prints_the_route_that_the_manual_shows(tsppdl):
    root = Path(__file__).parents[2]
    shutil.copytree(root / "examples", "examples")
    page = (root / "docs" / "planning.md").read_text()
    command, shown = re.search(
        r"```sh\ntsppdl (.*?)\n.*?```text\n(.*?)```", page, re.DOTALL
    ).groups()
    assert tsppdl(command).endswith(shown)
    assert "notice" not in tsppdl.errors
    assert all(
        Path("examples", name).read_text() in page for name in ("requests.csv", "minutes.csv")
    )
