"""One problem, laid out in many ways, is read rightly or refused, as CSV and as a workbook."""

import re

import numpy as np
import openpyxl
import pytest

from tsppdl import InputError, read_instance
from tsppdl.formats.standard_layout import write_standard_workbook

PLACES = ["Yard", "Mill", "Farm", "Shop"]
COSTS = np.array([[0, 12, 25, 40], [14, 0, 16, 24], [29, 17, 0, 15], [45, 26, 20, 0]])
REQUESTS = [("Mill", "Farm", 600), ("Shop", "Mill", 450), ("Farm", "Yard", 300)]
STOPS = [0, 1, 3, 2, 2, 1, 0, 0]


def orders(header="kg", cells="{kg}", ends="From|To"):
    rows = (f"{a}|{b}|{cells}\n".format(kg=kg, t=kg / 1000, n=kg // 50) for a, b, kg in REQUESTS)
    return f"{ends}|{header}\n" + "".join(rows)


def square(corner="", costs=COSTS, labels=PLACES):
    rows = [[corner, *labels], *([place, *row] for place, row in zip(PLACES, costs, strict=True))]
    return "".join("|".join(map(str, row)) + "\n" for row in rows)


def arcs(header, cells="{a}|{b}|{cost}", *, is_half=False):
    pairs = [(a, b) for a in range(4) for b in range(4) if a < b or (a > b and not is_half)]
    rows = (
        cells.format(a=PLACES[a], b=PLACES[b], cost=COSTS[a, b], back=COSTS[b, a]) for a, b in pairs
    )
    return "\n".join([header, *rows, ""])


def save_workbook(path, sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            cells = line.split("|")
            sheet.append([float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in cells])
    book.save(path)
    return path


@pytest.fixture(params=["csv", "xlsx"])
def read(request, tmp_path):
    def write_and_read(requests=None, matrix=None, **options):
        sheets = {"path": requests or orders(), "matrix": matrix or square()}
        if request.param == "xlsx":
            files = {"path": save_workbook(tmp_path / "plan.xlsx", sheets)}
        else:
            files = {name: tmp_path / f"{name}.csv" for name in sheets}
            for name, text in sheets.items():
                files[name].write_text(text.replace("|", "\t"))
        return read_instance(**files, **{"depot": "Yard", "capacity": "1000 kg"} | options)

    return write_and_read


BOTH_WAYS = {"cells": "{a}|{b}|{cost}|{back}", "is_half": True}
READ = {
    "MT": {"requests": orders("Weight (MT)", "{t}")},
    "a unit within the header": {"requests": orders("Weight (t) gross", "{t}")},
    "a note in German": {"requests": "Gewichte in Tonnen\n" + orders("Gewicht", "{t}")},
    "an unusual header": {"requests": orders("Bruttogewicht (kg)")},
    "the number of a load": {"requests": orders("Load #|Weight", "7|{kg}")},
    "per sack": {"requests": orders("Sacks|Weight (kg/sack)", "{n}|50")},
    "per drum": {"requests": orders("Drums|Weight per drum", "{n}|50")},
    "carton weight": {"requests": orders("Cartons|Carton weight (kg)", "{n}|50")},
    "item weight": {"requests": orders("Qty|Item weight (kg)", "{n}|50")},
    "keg weight": {"requests": orders("Kegs|Keg weight (kg)", "{n}|50")},
    "bag size": {"requests": orders("No. of bags|Bag size (kg)", "{n}|50")},
    "gross weight": {"requests": orders("Qty|Gross weight (kg)", "{n}|{kg}")},
    "average weight": {"requests": orders("Pieces|Avg weight (kg)", "{n}|50")},
    "a count that is named": {
        "requests": "Weights are per piece\n" + orders("Qty|Weight (kg)", "{n}|50"),
        "columns": {"count": "Qty"},
    },
    "item weight alone": {"requests": orders("Item weight (kg)")},
    "per order": {"requests": orders("Weight per order (kg)")},
    "a stroke before the unit": {"requests": orders("Qty|Weight/kg", "{n}|{kg}")},
    "French": {"requests": orders("Quantité|Poids unitaire (kg)", "{n}|50", "Départ|Arrivée")},
    "a form above": {"requests": "From:|Dispatch|To:|Driver\n" + orders()},
    "a period above": {"requests": "From|1 May|To|7 May\n" + orders(ends="Collect at|Deliver to")},
    "a count below": {"requests": orders() + "Orders:|3|1350\n"},
    "a German subtotal": {"requests": orders() + "|Zwischensumme|1350\n"},
    "a Spanish corner": {"matrix": square("Destino / Origen", COSTS.T)},
    "departures on top": {"matrix": "|Departure\n" + square("Arrival", COSTS.T)},
    "from in each label": {"matrix": square("", COSTS.T, [f"From {p}" for p in PLACES])},
    "a title that says from": {"matrix": "|From Google Maps\n" + square()},
    "a title that says top": {"matrix": "Distances from our top sites\n" + square()},
    "pickups on top": {"matrix": "|Pickup location\n" + square("", COSTS.T)},
    "a sentence": {"matrix": "Origin along the top edge of this table\n" + square("", COSTS.T)},
    "the way back in brackets": {"matrix": arcs("From|To|km|km (reverse)", **BOTH_WAYS)},
    "French arcs": {"matrix": arcs("Arrivée|Départ|km", "{b}|{a}|{cost}")},
    "arcs with other headers": {"matrix": arcs("Leg|Site 1|Site 2|min", "L|{a}|{b}|{cost}")},
}


@pytest.mark.parametrize("arguments", READ.values(), ids=READ)
def test_a_layout_gives_the_true_problem(read, arguments):
    instance = read(**arguments)
    assert instance.cost.tolist() == COSTS[np.ix_(STOPS, STOPS)].tolist()
    assert np.divide(instance.loads, instance.capacity) == pytest.approx([0.6, 0.45, 0.3])


WITH_UNITS = [[*row, unit] for row, unit in zip(COSTS, ["km", "m", "km", "km"], strict=True)]
REFUSED = [
    ({"requests": "Weights are per piece\n" + orders("Qty|kg", "{n}|50")}, ":1: .*is per piece"),
    ({"matrix": arcs("From|To|cost|rcost", **BOTH_WAYS), "columns": {"cost": "cost"}}, "way back"),
    ({"requests": orders("Weight", "{t}") + "Weights are tonnes"}, "if each were 1000 kg"),
    ({"requests": orders("Weight (metric tons)", "{t}"), "capacity": 1000}, "if each were 1000"),
    ({"requests": orders("Weight (100 kg)", "{n}"), "capacity": 2000}, "if each were 100 kg"),
    ({"requests": "1 t payload\n" + orders(), "capacity": None}, "state a capacity"),
    ({"requests": orders() + "Van carries 1000 kg", "capacity": None}, "state a capacity"),
    ({"matrix": square() + "Capacity: 1000 kg", "capacity": None}, "state a capacity"),
    ({"requests": orders("kg|Allowed kg", "{kg}|1000"), "capacity": None}, "may be a capacity"),
    ({"requests": orders() + "#N/A|#N/A|200"}, ":5: .*did a look-up fail"),
    ({"requests": orders("kg|Note") + "Mil|Frm|200|total loss"}, "'Mil' is not a place"),
    ({"matrix": arcs("From|To|min|Return trip", **BOTH_WAYS)}, "may tell of the way back"),
    ({"matrix": arcs("From|To|min|Home", **BOTH_WAYS), "columns": {"cost": "min"}}, "way back"),
    ({"matrix": arcs("From|To|min|Return (h)", **BOTH_WAYS)}, "in another unit"),
    ({"matrix": square("", WITH_UNITS, [*PLACES, "Unit"])}, "rows have different units"),
]


@pytest.mark.parametrize(("arguments", "message"), REFUSED)
def test_what_could_change_a_load_or_a_cost_is_refused(read, arguments, message):
    with pytest.raises(InputError, match=message):
        read(**arguments)


@pytest.mark.parametrize(
    ("matrix", "costs"),
    [
        ("1|2\n0|7\n2|0", [7, 2]),
        ("1|2|3|4\n9999|3|2|2\n5|9999|3|1\n2|3|9999|3\n2|1|3|9999", [3, 5]),
        ("Times\na|b|c\n0|1|1\n0|2|2\n1|0|1\n1|2|3\n2|0|2\n2|1|1", [3, 1]),
        ("km|0|1|2\n0|x||\n1|3|x|\n2|11|4|x", [4, 4]),
        ("km|11|0|1|2\n11|x|-|-|-\n0|5|x|-|-\n1|7|3|x|-\n2|6|6|9|x", [9, 9]),
    ],
)
def test_labels_that_are_numbers_are_told_from_costs(read, matrix, costs):
    instance = read("from|to\n2|1", matrix, depot=1, capacity=None)
    assert [instance.cost[0, 1], instance.cost[1, 0]] == costs


def test_a_label_whose_direction_is_in_doubt_gets_a_notice(read):
    notices = read(matrix="|From depot or customer\n" + square()).notices
    assert any("the rows are read as origins" in text for text in notices)


def test_units_may_stand_beside_a_sheet_with_no_header(tmp_path):
    sheets = {"r": "From|To|Weight\nMill|Farm|0.6|t\nShop|Mill|450|kg", "m": square()}
    path = save_workbook(tmp_path / "plan.xlsx", sheets)
    assert read_instance(path, depot="Yard", capacity=1000).loads == (600, 450)


def test_another_days_orders_with_times_are_not_the_costs(tmp_path):
    sheets = {"Monday": orders(), "Tuesday": orders("kg|Time", "{kg}|1:30")}
    with pytest.raises(InputError, match="no matrix of them in 'Tuesday'"):
        read_instance(save_workbook(tmp_path / "plan.xlsx", sheets), sheet="Monday", depot="Yard")


def test_a_request_whose_coordinates_are_missing_is_refused(tmp_path):
    text = "From,Lat,Lon,To,Lat,Lon\nMill,53.5,10.1,Yard,53.4,10.2\n"
    path = tmp_path / "r.csv"
    path.write_text(text)
    assert read_instance(path, depot="Yard").coordinates[1].tolist() == [10.1, 53.5]
    path.write_text(f"{text}Mill,,,Shop,,\n")
    with pytest.raises(InputError, match=r":3: .*lacks its places or coordinates"):
        read_instance(path, depot="Yard")


@pytest.mark.parametrize(
    "places", [["depot", "start", "end", "NA"], ["007", "7", "Depot", "depot"]]
)
def test_awkward_names_survive_conversion(tmp_path, places):
    depot, a, b, c = places
    rows = [["", *places], *([place, *row] for place, row in zip(places, COSTS, strict=True))]
    (tmp_path / "m.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    (tmp_path / "r.csv").write_text(f"name,from,to\ndepot,{a},{b}\nTotal,{c},{a}\n")
    instance = read_instance(tmp_path / "r.csv", matrix=tmp_path / "m.csv", depot=depot, end=c)
    write_standard_workbook(instance, tmp_path / "plan.xlsx")
    again = read_instance(tmp_path / "plan.xlsx")
    assert (again.digest, again.names) == (instance.digest, instance.names)
