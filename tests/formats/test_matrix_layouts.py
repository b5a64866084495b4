"""One matrix, in every layout and with every kind of cell, gives the same costs."""

import json
import re

import numpy as np
import pytest

from tsppdl import InputError, instance_from_matrix, read_instance

PLACES = ["Yard", "Mill", "Farm", "Shop"]
NUMBERS = ["0", "1", "2", "3"]
COSTS = np.array([[0, 1200, 850, 40], [1150, 0, 65, 2400], [900, 70, 0, 15], [45, 2500, 20, 0]])
SYMMETRIC = np.tril(COSTS) + np.tril(COSTS).T
ARCS = [(a, b) for a in range(4) for b in range(4) if a != b]


@pytest.fixture
def read(tmp_path):
    def costs_and_notices(matrix, places=PLACES, **options):
        depot, a, b, c = places
        (tmp_path / "r.csv").write_text(f"from,to\n{a},{b}\n{c},{a}\n")
        (tmp_path / "m.csv").write_text(matrix)
        files = {"path": tmp_path / "r.csv", "matrix": tmp_path / "m.csv"}
        instance = read_instance(**files, depot=depot, **options)
        vertices = [0, 1, 3, 2]
        return instance.cost[np.ix_(vertices, vertices)], "\n".join(instance.notices)

    return costs_and_notices


def lines(rows, delimiter=";"):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def square(cell=lambda a, b: COSTS[a, b], places=PLACES, corner=""):
    body = [[places[a], *(cell(a, b) for b in range(4))] for a in range(4)]
    return [[corner, *places], *body]


def spelled(spell, corner=""):
    return lines(square(lambda a, b: spell(int(COSTS[a, b])), corner=corner))


def arcs(header="from,to,minutes", pairs=ARCS, costs=COSTS, more=()):
    rows = [[PLACES[a], PLACES[b], costs[a, b], *more] for a, b in pairs]
    return (header and f"{header}\n") + lines(rows, ",")


def half(keeps, blank=""):
    return square(lambda a, b: SYMMETRIC[a, b] if keeps(a, b) else blank)


def osrm(**fields):
    return json.dumps({"code": "Ok", "durations": COSTS.tolist()} | fields)


SAME = {
    "thin spaces": (spelled(lambda c: f"{c:,}".replace(",", "\u2009")), ""),
    "apostrophes": (spelled(lambda c: f"{c:,.2f}".replace(",", "\u2019")), ""),
    "currency": (spelled(lambda c: f"${c:,.2f}"), ""),
    "km and m": (spelled(lambda c: f"{c / 1000} km" if c > 999 else f"{c} m"), "converted to m"),
    "unit in the corner": (spelled(lambda c: f"{c * 60} s", "minutes"), "converted to min"),
    "hours and minutes": (spelled(lambda c: f"{c // 60} hours {c % 60} mins"), ""),
    "with seconds": (spelled(lambda c: f"{c // 60:02}:{c % 60:02}:00"), ""),
    "days": (spelled(lambda c: f"{c // 1440} days {c // 60 % 24:02}:{c % 60:02}:00"), ""),
    "ISO durations": (spelled(lambda c: f"PT{c // 60}H{c % 60}M"), ""),
    "from and to": (lines(square(corner="from / to")), ""),
    "to and from": (lines(square(lambda a, b: COSTS[b, a], corner="To/From")), "destinations"),
    "a title and a note": (f"Times from A to B\n{lines(square())}Our own data\n", "own data"),
    "a row of dashes": (lines([square()[0], ["", *"----"], *square()[1:]]), ""),
    "indented": (lines([["", *row] for row in square()]), ""),
    "no labels of rows": (lines([PLACES, *COSTS]), "rows have no labels"),
    "no labels of columns": (lines(square()[1:]), "columns have no labels"),
    "arcs": (arcs("Origin ID,Destination ID,Total_TravelTime"), ""),
    "arcs under a title": ("Times from origin to destination\n" + arcs(), "above the header"),
    "arcs with odd titles": (arcs("a,b,c"), "in that order"),
    "arcs with no titles": (arcs(""), "in that order"),
    "arcs with a text column": (arcs("from,to,km,mode", more=["car"]), "'mode' is not used"),
    "origins on top": (lines([["", "From"], *square(lambda a, b: COSTS[b, a])]), "destinations"),
    "a note on the direction": (
        lines(square(lambda a, b: COSTS[b, a])) + "Read from the column to the row\n",
        "destinations",
    ),
    "destinations on top": (lines([["", "To"], *square()]), "above the header"),
    "numbered rows": (lines([["No", *PLACES], *([k + 1, *COSTS[k]] for k in range(4))]), "rows"),
    "short labels on top": (lines([["", *"YMFS"], *square()[1:]]), "columns have no labels"),
    "a note beside": (lines([*square()[:4], [*square()[4], "", "by road"]]), "beside the table"),
    "a repeated arc": (arcs(pairs=[*ARCS, (1, 2)]), "also on line 6"),
}


@pytest.mark.parametrize(("text", "notice"), SAME.values(), ids=SAME)
def test_a_layout_gives_the_same_costs(read, text, notice):
    costs, notices = read(text)
    assert costs.tolist() == COSTS.tolist()
    assert notice in notices if notice else not notices


HALVES = {
    "upper": half(lambda a, b: a <= b),
    "upper with an empty diagonal": half(lambda a, b: a < b),
    "lower with dashes": half(lambda a, b: a > b, "-"),
    "upper with zeros": half(lambda a, b: a < b, "0,0"),
    "ragged": [row[: k + 1] if k else row for k, row in enumerate(half(lambda a, b: a >= b))],
    "R's dist": [row[:-1] for k, row in enumerate(half(lambda a, b: a > b)) if k != 1],
    "upper with no tips": [[row[0], *row[2:]] for row in half(lambda a, b: a < b)[:-1]],
    "arcs one way": [
        line.split(",")
        for line in arcs(costs=SYMMETRIC, pairs=[(a, b) for a, b in ARCS if a < b]).split()
    ],
}


@pytest.mark.parametrize("rows", HALVES.values(), ids=HALVES)
def test_half_of_a_matrix_is_mirrored(read, rows):
    costs, notices = read(lines(rows))
    assert costs.tolist() == SYMMETRIC.tolist()
    assert "mirrored" in notices


def test_a_half_that_is_barred_in_so_many_words_is_not_mirrored(read):
    costs, notices = read(lines(half(lambda a, b: a <= b, "inf")))
    assert (costs[1, 0], "mirrored" in notices) == (np.inf, False)


NUMBERED = {
    "bare": lines(COSTS),
    "spaces": lines([[f"{c:.6e}" for c in row] for row in COSTS], " "),
    "empty diagonal": lines([[c or "" for c in row] for row in COSTS]),
    "pandas": lines(square(places=NUMBERS)),
    "pandas with no index": lines([NUMBERS, *COSTS]),
    "R with no corner": lines([NUMBERS, *square(places=NUMBERS)[1:]]),
    "labels as floats": lines(square(places=["0.0", "1.0", "2.0", "3.0"])),
    "OSRM": osrm(),
}


@pytest.mark.parametrize("text", NUMBERED.values(), ids=NUMBERED)
def test_places_may_be_numbers(read, text):
    assert read(text, NUMBERS)[0].tolist() == COSTS.tolist()


def test_a_symmetric_matrix_with_no_labels_is_not_taken_for_one_with_labels(read):
    assert read(lines(SYMMETRIC), NUMBERS)[0].tolist() == SYMMETRIC.tolist()


def test_labels_that_differ_in_leading_zeros_stay_apart(read):
    places = ["7", "07", "007", "8"]
    assert read(lines(square(places=places)), places)[0].tolist() == COSTS.tolist()
    rows = [["from", "to", "km"], *([places[a], places[b], COSTS[a, b]] for a, b in ARCS)]
    assert read(lines(rows), places)[0].tolist() == COSTS.tolist()


def test_places_may_have_the_names_of_titles(read):
    places = ["Start", "End", "Origin", "Cost"]
    assert read(lines(square(places=places)), places)[0].tolist() == COSTS.tolist()


def test_a_missing_arc_and_a_null_are_barred(read):
    costs, notices = read(arcs(pairs=ARCS[1:]))
    assert (costs[0, 1], costs[1, 0]) == (np.inf, 1150)
    assert "lacks 1 arc, such as that from 'Yard' to 'Mill'" in notices
    assert read(osrm().replace("1200", "null"), NUMBERS)[0][0, 1] == np.inf


def test_the_user_chooses_among_costs(read):
    assert read(arcs("from,to,min,km", more=[7]), columns={"cost": "KM"})[0][0, 1] == 7
    backwards = {"origin": "b", "destination": "a"}
    assert read(arcs("a,b,c"), columns=backwards)[0].tolist() == COSTS.T.tolist()
    both = osrm(distances=(2 * COSTS).tolist())
    assert "--column cost=distances" in read(both, NUMBERS)[1]
    assert read(both, NUMBERS, columns={"cost": "distances"})[0][0, 1] == 2400


SHIFTED = [["", *PLACES], *([PLACES[a], *SYMMETRIC[a, a:]] for a in range(4))]
REFUSED = {
    "two costs": (arcs("from,to,min,km", more=[7]), "'min' and 'km'.*--column cost="),
    "an arc with two costs": (arcs() + "Yard,Mill,5\n", ":14: .*line 2, with another cost"),
    "an arc in two units": (arcs(more=[]).replace("1200", "9 h") + "Yard,Mill,9\n", "another cost"),
    "km and minutes": (spelled(lambda c: f"{c} km" if c > 99 else f"{c} min"), "be converted"),
    "clock times and numbers": (spelled(lambda c: "1:05" if c == 65 else c), "has no unit"),
    "two numbers in a cell": (spelled(lambda c: "6 5" if c == 65 else c), ":3: expected one"),
    "a word": (spelled(lambda c: "closed" if c == 65 else c), ":3: .*'closed'.*write inf"),
    "shifted triangle": (lines(SHIFTED), "shifted to the left"),
    "names but no labels": (lines(COSTS), "no labels.*from 0 to 3"),
    "not square": (lines(COSTS[:3]), "expected the requests' places.*standard layout"),
    "opposite labels": (lines([["", "From"], *square(corner="from/to")]), "opposite directions"),
    "one-way roads": (arcs("from,to,km,oneway", ARCS[:3], more=["no"]), "may tell of the way back"),
    "a place twice": (
        lines([[*row, row[2] if k == 0 else 9] for k, row in enumerate(square())]),
        "differ",
    ),
    "another service": ('{"rows": [{"elements": []}]}', "JSON of another kind"),
    "a failed request": ('{"code": "TooBig"}', "error from the routing service: 'TooBig'"),
    "some sources": (osrm(durations=COSTS[:2].tolist()), "from every place to every place"),
    "truncated JSON": (osrm()[:-9], "not valid JSON"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_read_is_refused_by_name(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("cost", "pattern"),
    [
        (np.where(COSTS == 65, -1, COSTS), "from 1 to 2 is -1, and a negative"),
        (np.where(COSTS == 65, 0, COSTS), "from 1 to 2 is 0 one way only"),
        (np.where(COSTS == 65, 999999, COSTS), "far above the others"),
        (np.where(COSTS > 800, 777.5, COSTS), "is 777.5 .*far above the others"),
        (0 * COSTS, "every cost is 0"),
        (np.tril(COSTS), "triangle of the costs is all zeros"),
        (np.where(np.tri(4), COSTS, np.nan), "triangle of the costs is empty"),
    ],
)
def test_doubtful_costs_in_python_are_kept_with_a_notice(cost, pattern):
    instance = instance_from_matrix(cost, [(1, 2), (3, 1)])
    assert re.search(pattern, instance.notices[0])
    assert instance.cost[0, 1] == np.nan_to_num(cost[0, 1], nan=np.inf)
