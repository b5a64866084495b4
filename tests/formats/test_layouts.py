"""Layouts that planners use, each of which stands for a kind. The values are by enumeration."""

import json
import re

import numpy as np
import pytest
import stack_support
from support import INPUTS, optimum_by_enumeration

from tsppdl import InputError, read_instance, solve
from tsppdl.formats.standard_layout import write_standard_workbook

FOLDER = INPUTS / "layouts"


def read(stem, **options):
    path = next(FOLDER.glob(f"{stem}.xlsx"), FOLDER / f"{stem}.csv")
    matrix = next(FOLDER.glob(f"{stem}.m.csv"), None)
    return read_instance(
        path, **{"matrix": matrix, "depot": "Brindlow", "capacity": 1000} | options
    )


LANES = {"stacks": 2, "stack_capacity": 4}
NO_FLAGS = {"depot": None, "capacity": None}
# The file, the arguments, the optimum, and a pattern for each notice.
READ = [
    ("unit_column", {}, 242, ["'0.65 t' are converted to kg"]),
    ("weight_per_piece", {}, 267, [r"'Unit weight \(kg\)' times 'Qty'"]),
    ("unit_column_arcs", {}, 11150, ["converted to m$"]),
    ("from_across_the_top", {}, 256, ["'From' on line 1", "'To' on line 3", "as destinations"]),
    ("reverse_cost", {"columns": {"cost": "cost"}}, 271, ["'id' is not used"]),
    ("reverse_cost", {}, 271, ["'id' is not used"]),
    ("struck_out", {}, 246, ["struck through"]),
    ("merged_load", {}, 191, ["part of the merged load"]),
    ("other_stand_in", {}, None, ["5555555.55 .*far above the others"]),
    ("zeros_both_ways", {}, None, ["'Farrowgate' is 0 .*set them apart"]),
    ("failed_lookup", {}, 294, ["'#N/A'.*look-up failed"]),
    ("degrees_as_xy", NO_FLAGS, None, ["look like degrees"]),
    ("cut_off_place", {}, np.inf, ["no road leads from the start to 'Caskmere'"]),
    ("row_per_customer", NO_FLAGS | {"depot": 0}, None, ["if they are amounts"]),
    ("day_sheets", {"sheet": "Monday"}, 207, []),
    ("arc_titles", {}, 264, ["'leg_code' is not used"]),
    ("sheet_of_places", {}, 193.0411, []),
    ("numbered_columns", {}, 264, ["columns have no labels", "above the header"]),
    ("note_below", {}, 238, ["'Checked by the night shift' on line 7"]),
    ("note_beside", {}, 176, ["'ring first' on line 3"]),
    ("section_rows", {}, 251, ["'Morning' on line 2 and 'Afternoon' on line 5"]),
    ("spare_rows", {}, 233, ["names no place"]),
    ("unit_row", {}, 285, []),
    ("subtotals", {}, 181, ["'Caskmere Total 600' on line 3.*'Grand Total 2050'"]),
    ("two_row_header", {}, 203, ["'Pickup Contact' and 'Delivery Contact' are not used"]),
    ("depot_by_name", {}, 166.6973, []),
    ("depot_by_coordinates", {"depot": "53.425,10.0625"}, 175.5782, []),
    ("pair_in_one_cell", {"depot": None}, 123.7456, ["a latitude and a longitude"]),
    ("ship_from", {}, 189, []),
    ("place_twice", {}, 276, ["'Dunhollow' more than once"]),
]
REFUSED = [
    (
        "lanes_and_weight",
        LANES | {"columns": {"load": "Pallets"}},
        "meant for 'Weight.*stack_load=",
    ),
    ("row_per_stop_partners", {"depot": 0}, "one row for each stop.*standard layout"),
    ("orders_as_matrix", {"sheet": "Monday"}, "no matrix of them in 'Tuesday'.*standard layout"),
    ("one_sheet", {}, ":8: the requests and a matrix seem to share this sheet.*standard layout"),
]


@pytest.mark.parametrize(("stem", "options", "optimum", "patterns"), READ)
def test_a_file_gives_its_value_and_its_notices(stem, options, optimum, patterns):
    instance = read(stem, **options)
    assert len(instance.notices) == len(patterns), instance.notices
    assert all(map(re.search, patterns, instance.notices)), instance.notices
    if optimum is not None:
        assert optimum_by_enumeration(instance) == pytest.approx(optimum, abs=5e-5)


@pytest.mark.parametrize(("stem", "options", "message"), REFUSED)
def test_a_refusal_names_its_cause(stem, options, message):
    with pytest.raises(InputError, match=message):
        read(stem, **options)


@pytest.mark.parametrize(
    "options",
    [
        LANES | {"columns": {"load": "Weight (kg)", "stack_load": "Pallets"}},
        LANES | {"capacity": "1 t", "stack_capacity": "4 pallets"},
    ],
)
def test_lanes_in_pallets_and_a_payload_in_kilograms(options, tmp_path):
    instance = read("lanes_and_weight", **options)
    assert solve(instance).upper_bound == stack_support.optimum_by_enumeration(instance) == 200
    write_standard_workbook(instance, tmp_path / "plan.xlsx")
    assert read_instance(tmp_path / "plan.xlsx").digest == instance.digest


@pytest.mark.parametrize(("stem", "options"), [case[:2] for case in READ])
def test_a_converted_file_is_the_same_problem_with_no_flag(stem, options, tmp_path):
    instance = read(stem, **options)
    write_standard_workbook(instance, tmp_path / "plan.xlsx")
    again = read_instance(tmp_path / "plan.xlsx")
    assert (again.digest, again.names) == (instance.digest, instance.names)
    assert again.reading.unit_of_loads == instance.reading.unit_of_loads
    assert not any("left out" in text or "not used" in text for text in again.notices)


@pytest.mark.parametrize("name", ["capacity.pdtspl", "scale.pdtspl", "no_loading_rule.pdtsp"])
@pytest.mark.parametrize("is_open", [False, True])
def test_a_benchmark_file_converts_too(name, is_open, tmp_path):
    instance = read_instance(INPUTS / name, open_route=is_open)
    write_standard_workbook(instance, tmp_path / "plan.xlsx")
    again = read_instance(tmp_path / "plan.xlsx", open_route=is_open)
    assert optimum_by_enumeration(again) == optimum_by_enumeration(instance)
    assert np.array_equal(again.coordinates, instance.coordinates)


@pytest.mark.parametrize("depot", ["Brindlow", "53.425,10.0625"])
def test_the_depot_keeps_its_name_among_coordinates(depot):
    assert read("depot_by_coordinates", depot=depot).names.places[0] == "Brindlow"


def test_a_time_with_no_stored_value_is_refused():
    requests = INPUTS.parents[1] / "examples" / "requests.csv"
    with pytest.raises(InputError, match="has no stored value"):
        read_instance(requests, matrix=FOLDER / "uncomputed_times.xlsx", depot="Yard")


@pytest.fixture
def routed(tmp_path):
    def read_with(answer, header="from,to"):
        (tmp_path / "r.csv").write_text(f"{header}\n1,2{',5' * (header.count(',') - 1)}\n")
        (tmp_path / "m.json").write_text(json.dumps(answer))
        return read_instance(tmp_path / "r.csv", matrix=tmp_path / "m.json", depot=0)

    return read_with


TIMES = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]


def test_osrm_gives_coordinates_and_tells_of_a_point_far_from_a_road(routed):
    sources = [{"location": [10, 50 + k], "distance": 4_812_000 * (k == 2)} for k in range(3)]
    instance = routed({"code": "Ok", "durations": TIMES, "sources": sources})
    assert "place 2 was moved 4,812.0 km" in instance.notices[1]
    assert (instance.coordinates[1].tolist(), instance.reading.is_on_globe) == ([10, 51], True)
    assert "every cost is 0" in routed({"code": "Ok", "durations": [[0] * 3] * 3}).notices[1]


def test_graphhopper_is_named_and_its_times_are_reported(routed):
    instance = routed({"distances": TIMES, "times": TIMES})
    assert "GraphHopper" in instance.reading.cost_source
    assert "its times are left out" in instance.notices[1]


def test_a_load_time_is_a_service_time(routed):
    instance = routed({"durations": TIMES}, "from,to,load_time")
    assert instance.loads is None
    assert instance.times.service[1] > 0
