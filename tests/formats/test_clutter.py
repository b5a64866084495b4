"""A problem among notes, blank rows, extra columns and other sheets is read rightly, or refused."""

import csv
import itertools
import random

import openpyxl
import pytest

from tsppdl import InputError, read_instance

PLACES = ["Yard", "Mill", "Farm", "Shop", "Quay", "Total Garage"]
NOTES = [
    *(["Week 12"], ["Checked by", "Ana"], ["", "", "ring first"], ["Afternoon"], ["Driver:", "Bo"]),
    *(["Total", "", "", 1234], ["", "Mill Total", "", 600], [7, "", "", 0], ["Printed", 3, "May"]),
    *(["From our own records"], ["Max 400 kg today"], ["Weights in tonnes"], [""], [""]),
]
EXTRA_COLUMNS = {
    "Contact": lambda rng: rng.choice(["Ana", "Bo", ""]),
    "Price": lambda rng: rng.randint(10, 900),
    "Size": lambda rng: rng.choice("SML"),
    "Postcode": lambda rng: rng.randint(10_000, 99_999),
    "Remarks": lambda rng: rng.choice(["", "fragile", "gate 2", "back to Yard"]),
}


def cluttered(rng, rows, *, has_free_rows):
    """Return the table with notes above, below, beside and perhaps between its rows."""
    rows = [list(row) for row in rows]
    if rng.random() < 0.3:
        rng.choice(rows[1:]).extend(["", "see the office"])
    for _ in range(rng.randint(0, 3)):
        ends = [0, len(rows)]
        rows.insert(rng.randint(*ends) if has_free_rows else rng.choice(ends), rng.choice(NOTES))
    indent = [""] * rng.choice([0, 0, 1])
    return [indent + row for row in rows]


def request_rows(rng, requests):
    headers = rng.choice([["From", "To"], ["Ship From", "Ship To"], ["pickup", "delivery"]])
    rows = [["Order", *headers, "Weight (kg)"], *map(list, requests)]
    if rng.random() < 0.3:
        rows[0][3:] = ["Weight", "Unit"]
        for row in rows[1:]:
            row[3:] = rng.choice([[row[3], "kg"], [row[3] / 1000, "t"]])
    for header in rng.sample(sorted(EXTRA_COLUMNS), rng.randint(0, 3)):
        for row in rows:
            row.append(header if row is rows[0] else EXTRA_COLUMNS[header](rng))
    return cluttered(rng, rows, has_free_rows=True)


def matrix_rows(rng, costs):
    layout = rng.choice(["square", "transposed", "arcs"])
    if layout == "arcs":
        rows = [["from", "to", "minutes"], *([*arc, cost] for arc, cost in costs.items())]
    elif layout == "square":
        rows = [["", *PLACES], *([a, *(costs[a, b] for b in PLACES)] for a in PLACES)]
    else:
        rows = [["to \\ from", *PLACES], *([a, *(costs[b, a] for b in PLACES)] for a in PLACES)]
    return cluttered(rng, rows, has_free_rows=False)


def saved(rng, folder, requests, matrix):
    """Save both tables, and return the arguments that read them."""
    if rng.random() < 0.4:
        for name, rows in (("r.csv", requests), ("m.csv", matrix)):
            with (folder / name).open("w", newline="") as file:
                csv.writer(file, delimiter=rng.choice(",\t")).writerows(rows)
        return {"path": folder / "r.csv", "matrix": folder / "m.csv"}
    others = {
        "Notes": rng.sample(NOTES, 3),
        "Tuesday": request_rows(rng, [("x", a, b, 50) for a, b in itertools.pairwise(PLACES)]),
        "Phones": [["Place", "Phone"], *([place, 555_000 + k] for k, place in enumerate(PLACES))],
    }
    sheets = [("Monday", requests), ("Costs", matrix), *rng.sample(sorted(others.items()), 2)]
    book = openpyxl.Workbook()
    for name, rows in rng.sample(sheets, len(sheets)):
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(folder / "plan.xlsx")
    return {"path": folder / "plan.xlsx", "sheet": "Monday"}


@pytest.mark.parametrize("seeds", [range(150), pytest.param(range(3000), marks=pytest.mark.slow)])
def test_a_cluttered_file_is_read_rightly_or_refused(tmp_path, seeds):
    refusals = []
    for seed in seeds:
        rng = random.Random(seed)
        costs = {(a, b): rng.randint(10, 99) * (a != b) for a in PLACES for b in PLACES}
        requests = [
            (f"order {k}", *rng.sample(PLACES, 2), 50 * rng.randint(4, 15))
            for k in range(rng.randint(2, 5))
        ]
        files = saved(rng, tmp_path, request_rows(rng, requests), matrix_rows(rng, costs))
        try:
            instance = read_instance(**files, depot="Yard", capacity="1000 kg")
        except InputError as error:
            refusals.append(f"{seed}: {error}")
            continue
        _, pickups, deliveries, loads = zip(*requests, strict=True)
        stops = ["Yard", *pickups, *deliveries, "Yard"]
        assert instance.cost.tolist() == [[costs[a, b] for b in stops] for a in stops], seed
        in_kg = 1000 if instance.reading.unit_of_loads == "t" else 1
        read = [in_kg * amount for amount in (*instance.loads, instance.capacity)]
        assert read == pytest.approx([*loads, 1000]), seed
    assert len(refusals) < len(seeds) / 5, refusals  # a reader that refuses everything is no use
