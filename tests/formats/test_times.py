"""Times are read as planners write them, and are written so that they read back the same."""

import datetime
import json
import math
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook
from support import INPUTS

from tsppdl import InputError, Notice, instance_from_matrix, read_instance, write_instance
from tsppdl.checking.check import TIMES_LEFT_OUT
from tsppdl.formats.standard_layout import write_standard_workbook

INF = math.inf
SQUARE = "{},Y,A,B\nY,0,6,12\nA,6,0,9\nB,12,9,0\n"


@pytest.fixture(autouse=True)
def quiet_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings(action="ignore", category=Notice):
        yield


def read(headers, cells, corner="min", depot_cells="", **options):
    Path("r.csv").write_text(f"name,from,to,{headers}\ndepot,Y,,{depot_cells}\na,A,B,{cells}\n")
    Path("m.csv").write_text(SQUARE.format(corner))
    return read_instance("r.csv", matrix="m.csv", **options)


def window(instance, vertex):
    return instance.times.earliest[vertex], instance.times.latest[vertex]


def told(instance):
    return " ".join(instance.notices)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("08:00-10:00", (480, 600)),
        ("8:00 \N{EN DASH} 10:00", (480, 600)),
        ("8 to 10", (480, 600)),
        ("8.30-10.15", (510, 615)),
        ("0800-1030", (480, 630)),
        ("8h30-10h", (510, 600)),
        ("8am - 1:30 PM", (480, 810)),
        ("2-4pm", (840, 960)),
        ("11-1pm", (660, 780)),
        ("12am-12pm", (0, 720)),
        ("9:00-5:00", (540, 1020)),
        ("between 8 and noon", (480, 720)),
        ("23:00-01:00", (1380, 1500)),
        ("by 10:00", (-INF, 600)),
        ("until 10:00", (-INF, 600)),
        ("10:00", (-INF, 600)),
        ("after 10:00", (600, INF)),
        ("10:00-", (600, INF)),
        ("2025-03-31 08:00-10:00", (480, 600)),
        ("2025-03-31T23:00 - 2025-04-01T01:00", (1380, 1500)),
        ("31.03.2025 23:00 - 01.04.2025 01:00", (1380, 1500)),
        ("3/4/2025 11:00 PM to 3/5/2025 1:00 AM", (1380, 1500)),
        ("490-610", (490, 610)),
    ],
)
def test_a_window_in_one_cell(cell, expected):
    instance = read("delivery window", cell)
    assert (window(instance, 2), window(instance, 1)) == (expected, (-INF, INF))
    assert instance.times.is_clock
    assert TIMES_LEFT_OUT not in told(instance)


@pytest.mark.parametrize(
    ("headers", "cells", "pickup", "delivery"),
    [
        ("pickup_earliest,pickup_latest", "08:00,09:00", (480, 540), (-INF, INF)),
        ("Pickup TW start,Drop-off TW end", "08:00,09:00", (480, INF), (-INF, 540)),
        ("Ready time,Deadline", "08:00,09:00", (480, INF), (-INF, 540)),
        ("Deliver by", "09:00", (-INF, INF), (-INF, 540)),
        ("delivery_latest (h)", "9.5", (-INF, INF), (-INF, 570)),
        (
            "pickup date,pickup window,delivery date,delivery window",
            "2025-03-31,8-9,2025-04-01,8-9",
            (480, 540),
            (1920, 1980),
        ),
    ],
)
def test_headers_of_windows(headers, cells, pickup, delivery):
    instance = read(headers, cells)
    assert (window(instance, 1), window(instance, 2)) == (pickup, delivery)


@pytest.mark.parametrize(
    ("headers", "cells", "corner", "need"),
    [
        ("window", "08:00-10:00", "min", "which end"),
        ("earliest,latest", "08:00,10:00", "min", "which end"),
        ("pickup time", "08:00", "min", "earliest or the latest"),
        ("delivery window", "08:00-10:00", "km", "--speed"),
        ("delivery window", "08:00-10:00", "", "--times"),
        ("delivery window", "8:00-9:00 or 14:00-15:00", "min", "one window"),
        ("delivery_earliest,delivery_latest", "610,490", "min", "closes before"),
    ],
)
def test_times_that_cannot_be_read_are_left_out_unless_asked_for(headers, cells, corner, need):
    instance = read(headers, cells, corner)
    assert instance.times is None
    assert any(TIMES_LEFT_OUT in each and need in each for each in instance.notices)
    with pytest.raises(InputError, match=rf"r\.csv.*{need}"):
        read(headers, cells, corner, service=5)


def test_windows_none_ignores_all_times_without_the_notice():
    instance = read("delivery window,order date", "8-9,2025-03-31", windows="none", service=5)
    assert instance.times is None
    assert instance.digest == read("note", "x").digest
    assert TIMES_LEFT_OUT not in told(instance)


def test_a_role_names_any_column():
    instance = read("when,stay", "08:00,0:10", columns={"pickup_latest": "when", "to": "to"})
    assert window(instance, 1) == (-INF, 480)
    instance = read("stay", "0:10", columns={"delivery_service": "stay"}, service=3)
    assert instance.times.service.tolist() == [0, 3, 10, 0]


@pytest.mark.parametrize("header", ["pickup window", "shift"])
def test_a_shift_past_midnight_moves_the_windows_after_it(header):
    instance = read(f"{header},delivery window", ",01:00-02:00", depot_cells="22:00-06:00")
    assert (instance.times.earliest[0], instance.times.latest[-1]) == (1320, 1800)
    assert window(instance, 2) == (1500, 1560)


def test_travel_times_come_from_units_a_speed_or_a_matrix():
    Path("t.csv").write_text(SQUARE.format(""))
    late = "deadline", "09:00"
    assert read(*late, "seconds").times.travel[0, 1] == 0.1
    assert read(*late, "km", speed=30).times.travel[0, 1] == 12
    assert "takes them for km" in told(read(*late, "", speed=30))
    assert "taken for minutes" in told(read(*late, "km", times="t.csv"))
    with pytest.raises(InputError, match="is for distances"):
        read(*late, "min", speed=30)
    with pytest.raises(InputError, match="found distances"):
        read(*late, "km", times="m.csv")


def test_a_routing_table_or_a_list_of_arcs_has_its_own_times():
    Path("r.csv").write_text("from,to,deadline\n1,2,09:00\n")
    square = np.array([[0, 60, 120], [60, 0, 90], [120, 90, 0]])
    answer = {"code": "Ok", "durations": square.tolist(), "distances": (9 * square).tolist()}
    Path("o.json").write_text(json.dumps(answer))
    instance = read_instance("r.csv", matrix="o.json", depot="0", columns={"cost": "distances"})
    assert (instance.cost[1, 2], instance.times.travel[1, 2]) == (810, 1.5)
    arcs = "".join(f"{a},{b},{9 * s},{s}\n" for (a, b), s in np.ndenumerate(square))
    Path("a.csv").write_text(f"from,to,km,seconds\n{arcs}")
    listed = read_instance(
        "r.csv", matrix="a.csv", depot="0", columns={"cost": "km"}, times="a.csv"
    )
    assert listed.digest == instance.digest


def test_a_workbook_with_its_own_times_and_a_second_matrix():
    book = Workbook()
    book.active.append(["from", "to", "pickup earliest", "delivery latest", "service"])
    book.active.append(["A", "B", datetime.time(8, 30), datetime.time(10), datetime.time(0, 5)])
    for name, factor in (("km", 1), ("minutes", 2)):
        sheet = book.create_sheet(name)
        for row in (["", *"YAB"], ["Y", 0, 6, 12], ["A", 6, 0, 9], ["B", 12, 9, 0]):
            sheet.append([cell if isinstance(cell, str) else factor * cell for cell in row])
    book.save("p.xlsx")
    instance = read_instance("p.xlsx", depot="Y", times="minutes")
    assert (window(instance, 1), window(instance, 2)) == ((510, INF), (-INF, 600))
    assert (instance.cost[1, 2], instance.times.travel[1, 2], instance.times.service[1]) == (
        9,
        18,
        5,
    )
    assert "its name is taken to mean min" in told(instance)
    assert read_instance("p.xlsx", depot="Y", times="minutes", windows="none").times is None


def pdtspl(*edits, **options):
    text = (INPUTS / "time_windows.pdtspl").read_text()
    for old, new in edits:
        text = text.replace(old, new)
    Path("a.pdtspl").write_text(text)
    return read_instance("a.pdtspl", **options)


def test_the_columns_of_a_pdtspl_file():
    instance = pdtspl()
    assert (window(instance, 3), window(instance, 4)) == ((-INF, 110), (200, 999))
    assert (instance.times.earliest[0], instance.times.latest[-1], instance.notices) == (0, 999, ())
    assert window(pdtspl(("NODE_C", "SCALE : 10\nNODE_C")), 3) == (-INF, 1100)
    assert pdtspl(("NODE_C", "SERVICE_TIME : 2\nNODE_C")).times.service[1] == 2
    assert pdtspl(("110", "999"), ("200", "0")).times is None
    assert pdtspl(windows="none").digest == replace(instance, times=None).digest
    assert TIMES_LEFT_OUT in told(pdtspl(("200 999", "200 100")))
    write_instance(instance, "b.pdtspl")
    assert "TIME_UNIT" not in Path("b.pdtspl").read_text()


def test_the_flags_apply_to_a_benchmark_file():
    Path("t.csv").write_text(
        "\n".join(",".join(str(abs(a - b)) for a in range(5)) for b in range(5))
    )
    assert pdtspl(times="t.csv").times.travel[0, 4] == 4
    instance = pdtspl(speed=120, shift="01:00-09:00", service=1)
    assert (instance.times.travel[0, 1], instance.times.latest[-1]) == (5, 540)
    with pytest.raises(InputError, match="--speed"):
        pdtspl(shift="01:00-09:00")


@pytest.mark.parametrize("seed", range(24))
def test_times_read_back_with_the_same_digest(seed):
    random = np.random.default_rng(seed)
    opens = random.choice([0, 7, 8.25, 500, 1500.123456789, -3], 6)
    windows = [(each, each + random.choice([0, 30, INF])) for each in opens.tolist()]
    instance = instance_from_matrix(
        random.integers(1, 50, (8, 8)),
        [(1, 2), (3, 4), (5, 6)],
        end_depot=7 if seed % 5 == 0 else None,
        pickup_windows=windows[:3],
        delivery_windows=windows[3:],
        pickup_service=random.choice([0, 2.5]),
        shift=[None, (5, 2000), "08:00-17:00"][seed % 3],
        travel_times=random.random((8, 8)) if seed % 2 else None,
    )
    write_instance(instance.opened(), "open.pdtspl")
    write_instance(instance, "a.pdtspl")
    write_standard_workbook(instance, "a.xlsx")
    for name, own in {
        "a.pdtspl": instance,
        "a.xlsx": instance,
        "open.pdtspl": instance.opened(),
    }.items():
        back = read_instance(name)
        assert replace(back, nodes=own.nodes).digest == own.digest, back.notices
        assert back.times.is_clock == own.times.is_clock
