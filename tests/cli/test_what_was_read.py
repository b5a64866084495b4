"""Each command shows what it read, and takes the flags that settle a doubt."""

import json
import re
import shutil
from pathlib import Path

import pytest
from support import INPUTS


@pytest.fixture(autouse=True)
def inputs(tmp_path):
    shutil.copytree(INPUTS / "planners", tmp_path, dirs_exist_ok=True)


def files(stem):
    return f"{stem}.csv --matrix {stem}.m.csv"


def read_lines(errors):
    prefix = "tsppdl: read: "
    return [line.removeprefix(prefix) for line in errors.splitlines() if line.startswith(prefix)]


def test_every_command_shows_it_on_standard_error_only(tsppdl, tmp_path):
    problem = "thousands_loads_tab.tsv --matrix x_cells.m.csv --depot Yard --capacity 2000"
    (tmp_path / "out.json").write_text(tsppdl(f"tour {problem} --json"))
    assert json.loads((tmp_path / "out.json").read_text())["tour"]
    for command in ("solve {}", "bound {} --solver highs", "check {} out.json", "plot {} -o a.svg"):
        assert "read:" not in tsppdl(command.format(problem))
        requests, loads, costs = read_lines(tsppdl.errors)
        assert requests == "4 requests at 5 places, from 'Yard' and back"
        assert loads == "loads of 1.2 to 900 in the column 'load'; capacity 2000"
        assert costs.endswith("(no unit stated), from a square matrix; 3 arcs forbidden")


def test_units_and_the_end_are_shown(tsppdl):
    tsppdl("tour units_in_capacity.csv --matrix long_form.m.csv --depot Yard --end Shop")
    requests, _, costs = read_lines(tsppdl.errors)
    assert requests.endswith("from 'Yard' to 'Shop'")
    assert " min, from the column 'minutes' of a list of arcs; 0 arcs forbidden" in costs
    tsppdl("tour geo_titles.csv --open")
    assert "from latitude 48.21952, longitude 11.66225 to the last delivery" in tsppdl.errors
    tsppdl("tour a.pdtspl")
    assert read_lines(tsppdl.errors)[1] == "no loads; no capacity"


@pytest.mark.parametrize(
    ("arguments", "length"),
    [
        (f"{files('pallets_and_kg')} --depot Yard --capacity 1000 --column load=weight_kg", 124),
        (f"{files('thousands_comma')} --depot Yard --decimal .", 8235),
        (f"{files('code_page')} --depot Склад --encoding cp1251", 36),
        (f"{files('end_flag')} --depot Yard --end Shop", 140),
    ],
)
def test_a_flag_settles_a_doubt(tsppdl, arguments, length):
    assert f"tour length  {length}\n" in tsppdl(f"solve {arguments}")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--column load", "ROLE=HEADER"),
        ("--column load=a --column load=b", "two columns for one role"),
        ("--encoding klingon", "unknown encoding"),
        ("--sheet Orders", "no file is a workbook"),
        ("--end Shop", "row named `depot` or `end`"),
    ],
)
def test_a_flag_that_cannot_apply_is_refused(tsppdl, flags, message):
    assert message in tsppdl(f"solve geo_titles.csv {flags}", exits=2)


def test_a_second_capacity_is_kept(tsppdl, tmp_path):
    path = tmp_path / "two_dimensions_load.csv"
    problem = f"{files('two_dimensions_load')} --depot Yard"
    path.write_text(path.read_text().replace("1300,7", "1300,5"))
    log = json.loads(tsppdl(f"solve {problem} --json"))
    assert "stack loads of " in read_lines(tsppdl.errors)[1]
    assert max(stop["on_stacks"] for stop in log["route"]) <= 5
    assert log["upper_bound"] > 165

    lifted = json.loads(tsppdl(f"solve {problem} --stack-capacity none --json"))
    (tmp_path / "a.json").write_text(json.dumps(lifted))
    assert "holds with `--stack-capacity none`" in tsppdl(f"check {problem} a.json", exits=1)
    lifted["notices"] = ["only one capacity is kept, so the second is left out"]  # as in b60f012
    (tmp_path / "a.json").write_text(json.dumps(lifted))
    tsppdl(f"check {problem} a.json")
    assert "overloaded" in tsppdl.errors


@pytest.mark.parametrize("output", ["plan.xlsx", "plan.pdtspl"])
def test_convert_writes_the_same_problem(tsppdl, output):
    problem = f"{files('two_dimensions_load')} --depot Yard --end Shop"
    tsppdl(f"convert {problem} -o {output}")
    logs = [json.loads(tsppdl(f"solve {each} --json")) for each in (problem, output)]
    assert logs[0]["instance"]["digest"] == logs[1]["instance"]["digest"]
    assert ".xlsx or .pdtspl" in tsppdl(f"convert {problem} -o plan.ods", exits=2)


def test_the_manuals_workbook_is_its_two_csv_files_and_is_shown_as_it_says(tsppdl):
    root = Path(__file__).parents[2]
    shutil.copytree(root / "examples", "examples")
    page = (root / "docs" / "planning.md").read_text()
    (command,) = re.findall(r"`tsppdl (solve examples/plan.xlsx.*?)`", page)
    log = json.loads(tsppdl(f"{command} --json"))
    assert read_lines(tsppdl.errors) == read_lines(page)
    as_csv = command.replace("plan.xlsx", "requests.csv --matrix examples/minutes.csv")
    assert json.loads(tsppdl(f"{as_csv} --json"))["instance"]["digest"] == log["instance"]["digest"]
