"""What `--write-route` writes."""

import csv
import json
import re
import subprocess
import sys
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import random_instance

from tsppdl import InputError, read_instance, write_instance, write_route
from tsppdl.formats.csv_writer import to_csv
from tsppdl.problem.instance import Names

PLACES = ("01220", "=1+1", "#N/A", " a\r\n\x07b ", "_x0041_ _x0042\x01 Склад", "01220")


def write_named(places=PLACES):
    instance = random_instance(2, 0, "fractional")
    write_instance(replace(instance, names=Names(places, ("1e3", "TRUE"))), "named.pdtspl")


def write_on_globe():
    Path("globe.csv").write_text(
        "name,pickup_lat,pickup_lon,delivery_lat,delivery_lon,weight (kg)\n"
        "depot,51.5,0.00001,,,\n"
        "=Öl & <Salz>,51.6,0.25,51.7,359.5,300\n"
        "01220,51.7,359.5,51.4,-0.25,200\n",
        encoding="utf-8",
    )


def rows_of(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8").splitlines()))


def as_a_spreadsheet_shows(text):
    return re.sub(r"_x([0-9A-F]{4})_", lambda match: chr(int(match[1], 16)), text)


@pytest.mark.parametrize("command", ["solve", "tour"])
def test_a_workbook_keeps_text_as_text_and_numbers_as_numbers(tsppdl, command):
    write_named()
    route = json.loads(tsppdl(f"{command} named.pdtspl --json --write-route r.XLSX"))["route"]
    header, *rows = openpyxl.load_workbook(Path("r.XLSX"))["route"].rows
    assert [cell.value for cell in header] == [*route[0], "call", "leg_cost"]
    assert {stop["place"] for stop in route} == set(PLACES)
    for stop, row in zip(route, rows, strict=True):
        for value, cell in zip(stop.values(), row, strict=False):
            if value == "":
                assert cell.value is None
            elif isinstance(value, str):
                assert (cell.data_type, as_a_spreadsheet_shows(cell.value)) == ("s", value)
            else:
                assert (cell.data_type, cell.value) == ("n", pytest.approx(value, rel=1e-14))


def test_the_depot_keeps_its_name_where_no_other_place_has_one(tsppdl):
    write_named(("Yard", "", "", "", "", "Yard"))
    assert tsppdl("solve named.pdtspl --write-route r.csv").count("Yard") == 2
    assert [row["place"] for row in rows_of("r.csv")] == ["Yard", "", "", "", "", "Yard"]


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


@pytest.mark.parametrize("name", ["r.csv", "r.xlsx", "r.gpx", "r.geojson"])
def test_writing_a_route_loads_nothing_after_the_search(tsppdl, name):
    write_on_globe()
    program = f"""
import sys
from tsppdl.cli import commands, main
write = commands.save_route
def write_and_tell(*arguments):
    before = set(sys.modules)
    write(*arguments)
    print("loaded", set(sys.modules) - before, "pandas" in sys.modules)
commands.save_route = write_and_tell
main.main("tour globe.csv --iterations 9 --write-route {name}".split())
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ran.stdout.endswith("loaded set() False\n"), ran


def test_calls_legs_units_and_coordinates_follow_the_released_columns(tsppdl):
    write_on_globe()
    tsppdl("solve globe.csv --stacks 2 --stack-capacity 400 --write-route r.csv")
    rows = rows_of("r.csv")
    assert ",".join(rows[0]) == (
        "stop,node,place,action,request,stack,depth,cost,on_board,stack_1,"
        "call,leg_cost,cost_unit,load_unit,latitude,longitude"
    )
    assert [row["call"] for row in rows] == list("012234")
    assert [row["request"] for row in rows[1:-1]] == ["'=Öl & <Salz>"] * 2 + ["01220"] * 2
    assert {(row["cost_unit"], row["load_unit"]) for row in rows} == {("km", "kg")}
    assert (rows[2]["latitude"], rows[2]["longitude"]) == ("51.7", "-0.5")
    legs = [float(row["leg_cost"]) for row in rows]
    assert list(accumulate(legs)) == pytest.approx([float(row["cost"]) for row in rows])


def test_geojson_has_a_line_and_each_stop_with_the_longitude_first(tsppdl):
    write_on_globe()
    log = json.loads(tsppdl("solve globe.csv --json --write-route r.GeoJSON"))
    collection = json.loads(Path("r.GeoJSON").read_text())
    line, *stops = collection["features"]
    points = [[1e-5, 51.5], [0.25, 51.6], [-0.5, 51.7], [-0.5, 51.7], [-0.25, 51.4], [1e-5, 51.5]]
    assert collection["type"] == "FeatureCollection"
    assert line["geometry"] == {"type": "LineString", "coordinates": points}
    assert line["properties"] == {"name": "globe", "cost": log["upper_bound"], "cost_unit": "km"}
    for stop, point, logged in zip(stops, points, log["route"], strict=True):
        assert stop["geometry"] == {"type": "Point", "coordinates": point}
        assert stop["properties"].items() >= logged.items()


def test_gpx_has_each_call_and_keeps_any_name_as_text(tsppdl):
    write_on_globe()
    instance = read_instance("globe.csv", open_route=True)
    names = instance.names._replace(places=("Hof <1>\x07", *instance.names.places[1:]))
    tour = [instance.nodes[vertex] for vertex in (0, 1, 3, 2, 4)]
    write_route(replace(instance, names=names), tour, "r.gpx")
    gpx = ElementTree.parse("r.gpx").getroot()
    assert (gpx.tag, gpx.get("version")) == ("{http://www.topografix.com/GPX/1/1}gpx", "1.1")
    for path in ("{*}wpt", "{*}rte/{*}rtept"):
        calls = [
            (call.get("lat"), call.get("lon"), call.findtext("{*}name"), call.findtext("{*}desc"))
            for call in gpx.findall(path)
        ]
        assert calls == [
            ("51.5", "0.00001", "0 Hof <1>\N{REPLACEMENT CHARACTER}", "start"),
            ("51.6", "0.25", "1", "load =Öl & <Salz>"),
            ("51.7", "-0.5", "2", "unload =Öl & <Salz>; load 01220"),
            ("51.4", "-0.25", "3", "unload 01220"),
        ]


@pytest.mark.parametrize("name", ["r.gpx", "r.geojson"])
@pytest.mark.parametrize("command", ["solve", "tour"])
def test_a_map_file_with_no_latitudes_is_refused_before_the_search(
    tsppdl, monkeypatch, command, name
):
    monkeypatch.setattr(f"tsppdl.{command}", lambda *_, **__: pytest.fail("the search began"))
    assert "needs latitudes and longitudes" in tsppdl(
        f"{command} a.pdtspl --write-route {name}", exits=2
    )


def test_coordinates_are_written_as_their_kind_requires(tsppdl):
    plane = replace(random_instance(1, 0), coordinates=np.array([[38.3, -20.45]] * 4))
    write_route(plane, plane.nodes, "plane.csv")
    assert list(rows_of("plane.csv")[0].items())[-2:] == [("x", "38.3"), ("y", "-20.45")]
    write_route(replace(plane, weight_type="GEO"), plane.nodes, "geo.csv")
    first = rows_of("geo.csv")[0]
    assert (float(first["latitude"]), float(first["longitude"])) == pytest.approx((38.5, -20.75))
    plane.cost[2, 1] = np.inf  # as in a double TSP
    write_route(plane, plane.nodes, "double.csv")
    assert list(rows_of("double.csv")[0])[-1] == "leg_cost"


def test_python_refuses_to_write_what_is_no_route(tmp_path):
    instance = random_instance(1, 0)
    with pytest.raises(InputError, match="no tour"):
        write_route(instance, {"tour": None}, tmp_path / "r.csv")
    with pytest.raises(InputError, match="before its pickup"):
        write_route(instance, [instance.nodes[k] for k in (0, 2, 1, 3)], tmp_path / "r.csv")
    with pytest.raises(InputError, match="needs latitudes"):
        write_route(instance, instance.nodes, tmp_path / "r.gpx")
    assert not list(tmp_path.iterdir())


def test_csv_is_what_pandas_writes():
    values = [None, float("nan"), float("inf"), 0.1 + 0.2, 1e-7, 3, True, "", 'a,"b"', "c\nd\re"]
    for columns in (["one"], ["one", "t,wo"]):
        frame = pd.DataFrame(dict.fromkeys(columns, values), dtype=object)
        records = [[(column, value) for column in columns] for value in values]
        assert to_csv(records) == frame.to_csv(index=False, lineterminator="\n")
