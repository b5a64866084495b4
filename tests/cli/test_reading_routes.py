"""`check`, `plot` and `--start` read the files that `--write-route` writes."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

TESTS = Path(__file__).parents[1]
OWN = "own_route_file.csv --matrix own_route_file.m.csv --depot Brindlow --capacity 1000"
PLACES = "requests.csv --matrix minutes.csv --depot Yard"
LANES = f"{PLACES} --stacks 2 --stack-capacity 700"
NAMES = ("Mühle; Öl", "Мука", "Соль", "01220", "1220", "=1+1", "1e3", "true")


def copy(folder, *names):
    for name in names:
        shutil.copy(TESTS / folder / name, name)


@pytest.fixture
def lanes(tsppdl):
    """Return the released route with two stacks as text, with its instance at hand."""
    copy("stored/b60f012/files", "requests.csv", "minutes.csv", "lanes_route.csv")
    return Path("lanes_route.csv").read_text()


def write_requests(names=NAMES):
    rows = [f'"{name}",{50 + k / 9},{k % 3},{51 - k / 7},{k % 4}' for k, name in enumerate(names)]
    header = ["name,pickup_lat,pickup_lon,delivery_lat,delivery_lon", "depot,50,1,,"]
    Path("named.csv").write_text("\n".join([*header, *rows, ""]), encoding="utf-8")


def checked_length(tsppdl, arguments):
    return json.loads(tsppdl(f"check {arguments} --json"))["tour_length"]


def test_a_planners_route_is_checked_drawn_and_improved(tsppdl):
    copy("inputs/routes", "own_route_file.csv", "own_route_file.m.csv", "own_route_file.route.csv")
    assert checked_length(tsppdl, f"{OWN} own_route_file.route.csv") == 493
    tsppdl(f"plot {OWN} own_route_file.route.csv -o r.svg")
    assert "tour of length 493" in Path("r.svg").read_text()
    log = json.loads(tsppdl(f"solve {OWN} --start own_route_file.route.csv --json"))
    assert log["upper_bound"] == 298


def test_a_released_open_route_is_read(tsppdl):
    copy("stored/af3950d/files", "requests.csv", "minutes.csv", "places_route.csv")
    assert checked_length(tsppdl, f"{PLACES} --open --capacity 1000 places_route.csv") == 53
    assert "places_route.csv:12: the route has no row with the action 'end'" in tsppdl(
        f"check {PLACES} places_route.csv", exits=2
    )


def test_a_start_keeps_the_stacks_that_it_names(tsppdl, lanes):
    rows = [line.split(",") for line in lanes.splitlines()]
    for row in rows[2:-1]:
        row[5] = str(3 - int(row[5]))
    Path("r.csv").write_text("\n".join(map(",".join, rows)))
    log = json.loads(tsppdl(f"solve {LANES} --start r.csv --time-limit 1e-9 --json"))
    assert [str(stop["stack"] or "") for stop in log["route"]] == [row[5] for row in rows[1:]]


def test_stacks_that_break_the_rule_are_rejected_or_replaced_with_a_notice(tsppdl, lanes):
    Path("r.csv").write_text(lanes.replace("flour,2,", "flour,1,"))
    assert "stack 1 is overloaded" in tsppdl(f"check {LANES} r.csv", exits=1)
    tsppdl(f"solve {LANES} --start r.csv")
    assert "r.csv: its stacks do not suit" in tsppdl.errors


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx", "r.geojson"])
@pytest.mark.parametrize("flags", ["", "--stacks 2 --open", "--stacks any"])
def test_what_is_written_is_read_even_if_the_requests_are_reordered(tsppdl, name, flags):
    write_requests()
    log = json.loads(tsppdl(f"tour named.csv {flags} --iterations 50 --json --write-route {name}"))
    header, depot, *rows = Path("named.csv").read_text(encoding="utf-8").splitlines()
    Path("named.csv").write_text("\n".join([header, depot, *rows[::-1], ""]), encoding="utf-8")
    assert checked_length(tsppdl, f"named.csv {name} {flags}") == log["upper_bound"]
    assert name not in tsppdl.errors


def test_an_instance_with_no_names_reads_its_route(tsppdl):
    log = json.loads(tsppdl("tour a.pdtspl --iterations 9 --json --write-route r.csv"))
    assert checked_length(tsppdl, "a.pdtspl r.csv") == log["upper_bound"]


@pytest.mark.parametrize(
    ("delimiter", "encoding", "flags", "is_guessed"),
    [
        (";", "utf-8-sig", "", False),
        ("\t", "utf-16", "", False),
        (";", "cp1251", "--encoding cp1251", False),
        (";", "cp1251", "", True),
        (",", "cp1252", "", True),
    ],
)
def test_a_route_survives_a_spreadsheet(tsppdl, delimiter, encoding, flags, is_guessed):
    write_requests(("Мука", "Соль", "01220", "=1+1", "true"))
    log = json.loads(tsppdl("tour named.csv --stacks 2 --iterations 50 --json --write-route r.csv"))
    text = Path("r.csv").read_text(encoding="utf-8").replace(",", delimiter)
    text = text.replace("01220", "1220").replace("'=", "=").replace("true", "TRUE")
    text = text if delimiter == "," else text.replace(".", ",")
    Path("r.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding, "replace"))
    assert checked_length(tsppdl, f"named.csv r.csv --stacks 2 {flags}") == log["upper_bound"]
    assert tsppdl.errors.count("r.csv:") == tsppdl.errors.count("another encoding") == is_guessed


def test_a_cost_that_is_out_of_date_gets_a_notice(tsppdl, lanes):
    Path("r.csv").write_text(lanes.replace(",55,", ",54,"))
    assert checked_length(tsppdl, f"{LANES} r.csv") == 55
    assert "r.csv:13: the cost of 54 is not this route's, which is 55" in tsppdl.errors


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("load,bran", "load,oats", ":4: requests has no request 'oats'"),
        ("Mill,load,bran", "Farm,load,bran", ":4: this stop is at 'Farm', but requests has it at"),
        ("Yard,start", "Mill,start", ":2: this stop is at 'Mill', but requests has it at 'Yard'"),
        ("Mill,load,flour", "Mill,load,bran", ":5: this stop repeats that of line 4"),
        ("Mill,load,bran", "Mill,fetch,bran", ":4: the action must be start, load, unload or end"),
        ("0,1,Yard,start,,,0,0,0,,\n", "", ":2: the first row of a route must have the action"),
        (
            "10,9,Market,unload,crates,1,0,43,0,,\n",
            "",
            ":12: the route has no row to unload request",
        ),
        ("55,0,,\n", "55,0,,\ntotal\n", ":14: this row comes after the route's end"),
        ("flour,2,", "flour,3,", ":5: this stop uses stack 3, but there are 2 stacks"),
        ("unload,bran,1", "unload,bran,2", ":6: this stop uses stack 2, but request 'bran' is on"),
        ("unload,bran,1", "unload,bran,", ":6: this stop has no stack"),
        ("unload,bran,1", "unload,bran,left", ":6: expected a number, found 'left'"),
        ("request", "order", ":1: a route file needs the column 'request'"),
    ],
)
def test_a_mismatch_is_named_with_its_line(tsppdl, lanes, old, new, message):
    Path("r.csv").write_text(lanes.replace(old, new))
    for command in ("check {} r.csv", "plot {} r.csv -o r.png", "solve {} --start r.csv"):
        assert f"r.csv{message}" in tsppdl(command.format(LANES), exits=2)


def test_files_that_hold_no_route_are_refused(tsppdl, lanes):
    openpyxl.Workbook().save("empty.xlsx")
    Path("cut.xlsx").write_bytes(Path("empty.xlsx").read_bytes()[:500])
    Path("header.csv").write_text(lanes.splitlines()[0])
    Path("r.gpx").write_text('<?xml version="1.0"?>\n<gpx version="1.1"/>')
    Path("r.geojson").write_text('{"type": "FeatureCollection", "features": [1]}')
    messages = {
        "empty.xlsx": ": is an empty workbook",
        "cut.xlsx": ": is a truncated or damaged workbook",
        "header.csv": ":1: the route has no stops",
        "r.gpx": ": is a GPX file, which is not read",
        "r.geojson": ": is no GeoJSON file of a route",
        "minutes.csv": ":1: is not a JSON result, a route file",
        "lanes_route.csv --open": ":13: the route has an end depot here",
    }
    for arguments, message in messages.items():
        errors = tsppdl(f"check {LANES} {arguments}", exits=2)
        assert arguments.split()[0] + message in errors
