"""A program written against release af3950d: every name, argument, field and flag it added."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from stored.releases import AF3950D, assert_same_rows, fields, rows

import tsppdl
from tsppdl.cli.main import main

FILES = AF3950D / "files"
PLACES = "requests.csv --matrix minutes.csv --depot Yard --open --capacity 1000"
PAIRS = [("Mill", "Bakery"), ("Mill", "Farm"), ("Farm", "Bakery"), ("Yard", "Market")]
PAIRS += [("Bakery", "Market")]
LOADS = (600, 450, 120, 200, 300)
OPTIMUM = 53


def released_log(name):
    return json.loads((FILES / f"{name}.json").read_text())


@pytest.fixture
def places():
    return tsppdl.read_instance(
        FILES / "requests.csv",
        matrix=FILES / "minutes.csv",
        depot="Yard",
        open_route=True,
        capacity=1000,
    )


def test_an_instance_has_loads_a_capacity_notices_and_a_digest(places, tmp_path):
    assert (places.loads, places.capacity, places.notices) == (LOADS, 1000, ())
    assert places.digest == released_log("places")["instance"]["digest"]
    assert "Notice" in tsppdl.__all__
    with pytest.warns(tsppdl.Notice) as caught:
        unlimited = tsppdl.read_instance(
            FILES / "requests.csv", matrix=FILES / "minutes.csv", depot="Yard"
        )
    assert unlimited.notices == tuple(str(warning.message) for warning in caught)
    assert tsppdl.read_instance(FILES / "kilograms.pdtspl", capacity="none").capacity is None
    for name in ("kilograms", "barred", "fractional"):
        tsppdl.write_instance(tsppdl.read_instance(FILES / f"{name}.pdtspl"), tmp_path / name)
        digest = released_log(name)["instance"]["digest"]
        assert tsppdl.read_instance(tmp_path / name).digest == digest


def test_a_frame_is_read_by_its_labels_and_requests_may_share_places():
    frame = pd.read_csv(FILES / "minutes.csv", index_col=0)
    instance = tsppdl.instance_from_matrix(
        frame.iloc[::-1], PAIRS, depot="Yard", open_route=True, loads=LOADS, capacity=1000
    )
    result = tsppdl.solve(instance)
    assert (result.upper_bound, result.tour[0], result.tour[-1]) == (OPTIMUM, "Yard", "Market")
    assert sorted(result.details["vertices"]) == list(range(12))
    assert tsppdl.check(instance, result.tour).tour_length == OPTIMUM


@pytest.mark.parametrize("barred", [math.inf, math.nan, None, "masked"])
def test_a_barred_arc_can_leave_no_tour(barred):
    cost = [[0, 1, 1], [1, 0, barred], [1, 1, 0]]
    if barred == "masked":
        cost = np.ma.masked_equal([[0, 1, 1], [1, 0, 9], [1, 1, 0]], 9)
    instance = tsppdl.instance_from_matrix(cost, [(1, 2)])
    result = tsppdl.solve(instance)
    assert (result.status, result.tour, result.details["certified"]) == ("infeasible", None, True)
    assert tsppdl.check(instance, result).infeasible
    assert tsppdl.tour(instance).status == "not_found"


def test_solvers_results_and_checks(places):
    points = tsppdl.read_instance(FILES / "points.csv", open_route=True)
    found = tsppdl.tour(points, threads=2)
    assert found.upper_bound == pytest.approx(released_log("tour")["upper_bound"])
    assert fields(found.to_dict()) >= fields(released_log("tour"))

    best = tsppdl.solve(places, start=tsppdl.tour(places), certificate=True, threads=2)
    assert (best.status, best.upper_bound, best.notices) == ("optimal", OPTIMUM, [])
    assert (best.details["certified"], best.details["interrupted"]) == (True, False)
    assert best.details["parameters"]["threads"] == 2
    assert fields(best.to_dict()) >= fields(released_log("places"))
    verdict = tsppdl.check(places, best)
    assert (verdict.optimal, verdict.infeasible, verdict.notices) == (True, False, ())
    assert verdict.certified_bound == OPTIMUM

    bare = tsppdl.solve(places, start=list(best.tour), certificate=False)
    assert (bare.details["certified"], tsppdl.check(places, bare).optimal) == (False, False)

    instance = tsppdl.read_instance(FILES / "lazy_lifo.pdtspl")
    lower = tsppdl.bound(instance, {"pool": "with_cuts"}, solver="highs")
    assert tsppdl.check(instance, lower).certified_bound == pytest.approx(lower.lower_bound)
    assert fields(lower.to_dict()) >= fields(released_log("bound"))


def test_commands_and_flags(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))

    def run(line, code=0):
        assert main(line.split()) == code
        return capsys.readouterr().out

    # Stopped before it can search, it returns its start, and so writes the released files again.
    flags = "--start places.tour --time-limit 1e-9 --write-route route.csv --write-tour a.tour"
    log = json.loads(run(f"solve {PLACES} {flags} --threads 2 --no-certificate --json"))
    assert (log["upper_bound"], log.get("certificate")) == (OPTIMUM, None)
    assert Path("a.tour").read_text() == Path("places.tour").read_text()
    released = rows(Path("places_route.csv"))
    columns = list(released[0])
    assert list(rows(Path("route.csv"))[0])[: len(columns)] == columns
    assert_same_rows(rows(Path("route.csv")), released, columns)

    log = json.loads(run(f"tour {PLACES} --threads 2 --write-route route.csv --json"))
    assert log["upper_bound"] == rows(Path("route.csv"))[-1]["cost"] == OPTIMUM
    assert json.loads(run(f"solve {PLACES} --start places.json --json"))["status"] == "optimal"
    log = json.loads(run(f"bound {PLACES} --solver highs --json"))
    assert log["lower_bound"] == pytest.approx(43)
    assert json.loads(run(f"check {PLACES} places.json --json"))["notices"] == []
    assert json.loads(run("solve infeasible.pdtspl --json", code=1))["status"] == "infeasible"
    log = json.loads(run("tour kilograms.pdtspl --capacity none --json"))
    assert log["upper_bound"] < released_log("kilograms")["upper_bound"]
    run(f"plot {PLACES} places.tour --output route.svg")
    assert "<svg" in Path("route.svg").read_text()
