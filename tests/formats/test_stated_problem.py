"""The problem that is solved is the one that the input states, or a notice says how it differs."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import INPUTS, optimum_by_enumeration

from tsppdl import InputError, Notice, check, instance_from_matrix, read_instance, solve, tour


def noticed(make):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = make()
    assert [(w.category, str(w.message)) for w in caught] == [(Notice, n) for n in instance.notices]
    return instance


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("customer_named_total.csv", 204.6409),
        ("pickup_at_depot_with_depot_columns.csv", 201.2094),
        ("id_before_name.csv", 201.0526),
        ("depot_na_from_r.csv", 201.2094),
        ("semicolon_three_decimals.csv", 32.1533),
        ("scale.pdtspl", 20121),
        ("exact_2d.pdtspl", 201210),
        ("plain.pdtspl", 201),
        ("capacity.pdtspl", 344),
        ("capacity.csv", 342.4410),
    ],
)
def test_a_clean_file_gives_its_value_and_no_notice(name, optimum):
    instance = noticed(lambda: read_instance(INPUTS / name))
    result = solve(instance)
    assert (result.notices, check(instance, result).optimal) == ([], True)
    assert result.upper_bound == pytest.approx(optimum, abs=5e-5)
    assert tour(instance).upper_bound == pytest.approx(optimum, abs=5e-5)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("time_windows_two_vans.csv", ["time windows", "vehicles"]),
        ("max_distance.pdtspl", ["DISTANCE"]),
        ("two_vehicles.pdtspl", ["vehicles"]),
        ("z_columns.csv", ["third coordinate"]),
        ("no_loading_rule.pdtsp", ["LIFO"]),
    ],
)
def test_what_is_left_out_or_imposed_gets_a_notice(name, words):
    instance = noticed(lambda: read_instance(INPUTS / name))
    notices = solve(instance).to_dict()["notices"]
    assert all(name in notice for notice in notices)
    assert all(word in " ".join(notices) for word in words), notices


def test_a_request_is_not_taken_for_the_depot():
    with pytest.raises(InputError, match="depot"):
        read_instance(INPUTS / "pickup_at_depot.csv")


TABLE = "name,pickup_x,pickup_y,delivery_x,delivery_y\ndepot,0,0,,\na,1,2,3,4\nb,5,6,7,9\n"


@pytest.fixture
def table(tmp_path):
    def read(text, name="orders.csv", **options):
        (tmp_path / name).write_text(text)
        return noticed(lambda: read_instance(tmp_path / name, **options))

    return read


def test_a_totals_row_is_known_by_its_figures_and_dropped_with_a_notice(table):
    totalled = table(TABLE + "Total,6,8,10,13\n")
    assert totalled.digest == table(TABLE).digest
    assert "total" in totalled.notices[0].lower()
    customer = table(TABLE + "Total,6,8,10,14\n")
    assert (customer.n, customer.notices) == (3, ())


@pytest.mark.parametrize("word", ["NA", "N/A", "#N/A", "NULL", "null", "NaN", "None", " "])
def test_a_word_for_nothing_is_an_empty_cell(table, word):
    assert table(TABLE.replace("0,0,,", f"0,0,{word},{word}")).digest == table(TABLE).digest


def test_the_released_form_of_a_different_end_works_with_a_notice(table):
    instance = table(TABLE.replace("0,0,,", "0,0,9,9"))
    assert (instance.n, instance.coordinates[-1].tolist(), len(instance.notices)) == (2, [9, 9], 1)


def test_an_unused_column_is_named(table):
    text = TABLE.replace("delivery_y", "delivery_y,colour").replace("3,4", "3,4,red")
    assert "'colour'" in table(text).notices[0]


LOADED = "name,pickup_x,pickup_y,delivery_x,delivery_y,load\ndepot,0,0,,,\n" + "".join(
    f"r{k},{k},0,{100 - k},0,0.1\n" for k in (1, 2, 3)
)


def test_three_tenths_fit_a_capacity_of_three_tenths(table):
    assert solve(table(LOADED, capacity=0.3)).upper_bound == 198
    assert solve(table(LOADED, capacity=0.2999)).upper_bound > 198
    assert "no capacity" in table(LOADED).notices[0]


def test_the_callers_capacity_replaces_the_files_and_none_lifts_it():
    plain = read_instance(INPUTS / "plain.pdtspl")
    assert read_instance(INPUTS / "capacity.pdtspl", capacity="none").digest == plain.digest
    assert optimum_by_enumeration(read_instance(INPUTS / "capacity.pdtspl", capacity=12)) == 201
    counted = noticed(lambda: read_instance(INPUTS / "plain.pdtspl", capacity=1))
    assert (optimum_by_enumeration(counted), len(counted.notices)) == (344, 1)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("capacity.csv", "90,10,6", "90,10,11", r"csv:4.*'b'.*above the capacity of 10"),
        ("capacity.csv", "90,10,6", "90,10,-1", r"csv:4.*'b'.*zero or more"),
        ("capacity.csv", "90,10,6", "90,10,", r"csv:4.*load"),
        ("capacity.pdtspl", "4 -6", "4 -5", r"pdtspl:\d+.*node 2 to node 4"),
    ],
)
def test_a_bad_load_is_an_error_that_names_its_request(table, name, old, new, message):
    text = (INPUTS / name).read_text()
    assert old in text
    with pytest.raises(InputError, match=message):
        table(text.replace(old, new), name)


LI_LIM = "25 200 1\n0 40 50 0 0 1236 0 0 0\n1 45 68 10 0 99 90 0 2\n2 45 70 -10 0 999 90 1 0\n"
CVRP = (
    "NAME: a\nTYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 9\nNODE_COORD_SECTION\n"
    "1 0 0\n2 1 1\n3 2 2\nDEMAND_SECTION\n1 0\n2 3\n3 4\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
OPEN_VRP = CVRP.replace("CVRP", "OVRP")


@pytest.mark.parametrize(("capacity", "optimum"), [(None, 5), (6, 8)])
def test_a_cvrp_is_one_vehicle_that_reloads(table, capacity, optimum):
    instance = table(CVRP, "a.vrp", capacity=capacity)
    assert (instance.loads, solve(instance).upper_bound) == ((3, 4), optimum)
    assert "one vehicle that reloads" in instance.notices[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("3 4\n", "", "node 3 has no demand"), ("CAPA", "DISTANCE: 5\nCAPA", "cannot be kept")],
)
def test_a_cvrp_that_cannot_be_read_whole_is_refused(table, old, new, message):
    with pytest.raises(InputError, match=message):
        table(CVRP.replace(old, new), "a.vrp")


def test_a_wrong_label_in_renauds_format_is_read_by_row(table):
    text = "5\n1 0 0\n2 1 0 0 4\n3 2 5 0 5\n4 3 0 1 2\n5 4 1 1 3\n-999\n"
    mislabelled = table(text.replace("\n3 2", "\n2 2"), "a.PDT", stacks="any")
    assert mislabelled.digest == table(text, "a.PDT", stacks="any").digest
    assert "numbered by row" in mislabelled.notices[0]


@pytest.mark.parametrize(("text", "message"), [(LI_LIM, "Li and Lim"), (OPEN_VRP, "do not return")])
def test_a_neighbouring_problem_is_told_apart(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text, "other.txt")


def places(folder=INPUTS, **options):
    files = Path(folder, "places.csv"), Path(folder, "places_minutes.csv")
    return noticed(lambda: read_instance(files[0], matrix=files[1], **options))


def test_places_take_their_costs_from_a_matrix():
    instance = places(depot="Yard")
    result = solve(instance)
    assert (result.upper_bound, result.notices) == (33, [])
    assert [stop["place"] for stop in result.details["route"]][:2] == ["Yard", "Yard"]
    opened = solve(places(depot="Yard", open_route=True))
    assert (opened.upper_bound, opened.details["route"][-1]["action"]) == (22, "unload")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("places.csv", "Farm", "Form", r"places.csv:3.*'Form'.*Farm"),
        ("places_minutes.csv", "8,0,4", "8,0,soon", r"minutes.csv:3.*'soon'"),
        ("places_minutes.csv", "\nFarm,14", "\nMill,14", r"minutes.csv.*'Farm', but no row"),
        ("places_minutes.csv", "8,0,4,9", "8,0,4,9,1", r"minutes.csv:3"),
    ],
)
def test_a_fault_among_places_is_named_with_its_line(tmp_path, name, old, new, message):
    for file in INPUTS.glob("places*"):
        text = file.read_text()
        (tmp_path / file.name).write_text(text.replace(old, new) if file.name == name else text)
    with pytest.raises(InputError, match=message):
        places(tmp_path, depot="Yard")


def test_a_matrix_may_have_its_names_in_its_last_column(tmp_path):
    (tmp_path / "places.csv").write_text((INPUTS / "places.csv").read_text())
    rows = (INPUTS / "places_minutes.csv").read_text().splitlines()
    mirrored = "\n".join(",".join(row.split(",")[::-1]) for row in rows)
    (tmp_path / "places_minutes.csv").write_text(mirrored)
    assert solve(places(tmp_path, depot="Yard")).upper_bound == 33


def test_the_size_limit_holds_for_places():
    with pytest.raises(InputError, match="limit of 2"):
        places(depot="Yard", max_requests=2)


COSTS = [
    [0, 10, 20, 100, 91],
    [10, 0, 10, 91, 81],
    [20, 10, 0, 81, 71],
    [100, 91, 81, 0, 10],
    [91, 81, 71, 10, 0],
]
PAIRS = [(1, 3), (2, 4)]


def changed(tail, head, value):
    rows = [list(row) for row in COSTS]
    rows[tail][head] = value
    return rows


@pytest.mark.parametrize(
    ("cost", "pairs", "optimum"),
    [
        (pd.DataFrame(COSTS)[[0, 2, 1, 4, 3]], PAIRS, 201),
        (np.ma.masked_equal(changed(1, 2, -1), -1), PAIRS, 222),
        (changed(1, 2, np.inf), PAIRS, 222),
        (changed(1, 2, np.nan), PAIRS, 222),
        (changed(1, 2, None), PAIRS, 222),
        (pd.DataFrame(changed(1, 2, pd.NA)), PAIRS, 222),
        (changed(3, 1, np.inf), PAIRS, 201),
        (COSTS, [(1, 3), (1, 4)], 201),
        (COSTS, [(0, 3), (2, 4)], 201),
    ],
)
def test_a_matrix_in_python_means_what_it_says(cost, pairs, optimum):
    instance = instance_from_matrix(cost, pairs)
    assert solve(instance).upper_bound == tour(instance).upper_bound == optimum


def test_a_frame_is_read_by_its_labels():
    frame = pd.read_csv(INPUTS / "places_minutes.csv", index_col=0).iloc[::-1]
    pairs = pd.read_csv(INPUTS / "places.csv")[["pickup", "delivery"]].to_numpy()
    instance = instance_from_matrix(frame, pairs, depot="Yard")
    result = solve(instance)
    assert (result.upper_bound, result.tour[0], result.notices) == (33, "Yard", [])
    assert check(instance, list(result.tour)).tour_length == 33


def test_loads_follow_their_pairs():
    instance = instance_from_matrix(COSTS, PAIRS[::-1], loads=[7, 3], capacity=9)
    assert (instance.loads, solve(instance).upper_bound) == ((3, 7), 344)


def test_no_tour_is_told_from_none_found():
    instance = instance_from_matrix(np.where(np.arange(5) == 3, np.inf, COSTS), PAIRS)
    found, proven = tour(instance), solve(instance)
    assert (found.tour, proven.tour, proven.status) == (None, None, "infeasible")
    assert found.status == "not_found"
    assert check(instance, proven).infeasible
