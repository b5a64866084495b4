"""What `--write-route` writes."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from support import random_instance

from tsppdl import write_instance
from tsppdl.formats.csv_writer import to_csv
from tsppdl.problem.instance import Names

PLACES = ("01220", "=1+1", "#N/A", " a\r\n\x07b ", "_x0041_ _x0042\x01 Склад", "01220")


def write_named(places=PLACES):
    instance = random_instance(2, 0, "fractional")
    write_instance(replace(instance, names=Names(places, ("1e3", "TRUE"))), "named.pdtspl")


def as_a_spreadsheet_shows(text):
    return re.sub(r"_x([0-9A-F]{4})_", lambda match: chr(int(match[1], 16)), text)


@pytest.mark.parametrize("command", ["solve", "tour"])
def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(tsppdl, command):
    write_named()
    route = json.loads(tsppdl(f"{command} named.pdtspl --json --write-route r.XLSX"))["route"]
    header, *rows = openpyxl.load_workbook(Path("r.XLSX"))["route"].rows
    assert [cell.value for cell in header] == list(route[0])
    assert {stop["place"] for stop in route} == set(PLACES)
    for stop, row in zip(route, rows, strict=True):
        for value, cell in zip(stop.values(), row, strict=True):
            if value == "":
                assert cell.value is None
            elif isinstance(value, str):
                assert (cell.data_type, as_a_spreadsheet_shows(cell.value)) == ("s", value)
            else:
                assert (cell.data_type, cell.value) == ("n", pytest.approx(value, rel=1e-14))


def test_a_name_too_long_for_a_cell_is_refused_before_the_search(tsppdl, monkeypatch):
    monkeypatch.setattr("tsppdl.solve", lambda *_, **__: pytest.fail("the search began"))
    write_named(("x" * 40_000,) * 6)
    assert "r.xlsx: the text that" in tsppdl("solve named.pdtspl --write-route r.xlsx", exits=2)


@pytest.mark.parametrize(
    ("name", "is_noted"), [("r.xls", True), ("r.ods", True), ("r.CSV", False), ("r", False)]
)
def test_another_ending_gets_csv_and_a_notice(tsppdl, name, is_noted):
    tsppdl(f"tour a.pdtspl --iterations 9 --write-route {name}")
    assert Path(name).read_text().startswith("stop,node,place,")
    assert (f"{name}: will hold CSV" in tsppdl.errors) == is_noted


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx"])
def test_writing_a_route_loads_nothing_after_the_search(tsppdl, name):
    program = f"""
import sys
from tsppdl.cli import commands, main
write = commands.write_route
def write_and_tell(*arguments):
    before = set(sys.modules)
    write(*arguments)
    print("loaded", set(sys.modules) - before, "pandas" in sys.modules)
commands.write_route = write_and_tell
main.main("tour a.pdtspl --iterations 9 --write-route {name}".split())
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout.endswith("loaded set() False\n"), ran


def test_csv_is_what_pandas_writes():
    values = [None, float("nan"), float("inf"), 0.1 + 0.2, 1e-7, 3, True, "", 'a,"b"', "c\nd\re"]
    for columns in (["one"], ["one", "t,wo"]):
        frame = pd.DataFrame(dict.fromkeys(columns, values), dtype=object)
        records = [[(column, value) for column in columns] for value in values]
        assert to_csv(records) == frame.to_csv(index=False, lineterminator="\n")
