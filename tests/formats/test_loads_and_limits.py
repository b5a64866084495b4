"""A capacity that the user states is kept, or the file is refused."""

import gzip

import pytest

from tsppdl import InputError, read_instance

MATRIX = ",Yard,Mill,Farm\nYard,0,1,2\nMill,3,0,4\nFarm,5,6,0\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **options):
        (tmp_path / "r.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "m.csv").write_text(MATRIX)
        files = {"path": tmp_path / "r.csv", "matrix": tmp_path / "m.csv"}
        return read_instance(**files, depot="Yard", **options)

    return write_and_read


def table(titles, first, second):
    return f"from;to;{titles}\nMill;Farm;{first}\nFarm;Yard;{second}\n"


KG = {"capacity": 1000}
KEPT = [
    *((table(title, 600, 450), KG) for title in ("Gross Weight [kg]", "kg", "loadKg", "Gewicht")),
    (table("weight in kg", 600, 450), KG),
    (table("delivery weight", 600, 450), KG),
    (table("load", "0,6 t", "450 kg"), KG),
    (table("weight (kg)", "0,6 t", 450), KG),
    (table("load (kg);capacity (t)", "600;1", "450;"), {}),
    (table("load;capacity", "600 kg;1 t", "450 kg;"), {}),
    (table("load;capacity", "600;1 000", "450;"), {}),
    (table("load;capacity", "600;1.000", "450,0;"), {}),
    (table("load;capacity;price", "600;1.000;9,50", "450;;"), {}),
    (table("load;capacity", "600;a lot", "450;"), KG),
    (table("pallets;weight_kg;capacity_kg", "1;600;1000", "2;450;"), {}),
    (table("weight;volume;capacity;volume capacity", "600;1;1000;7", "450;2;;"), {}),
    (table("weight;volume;max weight;max volume", "600;5;1000;7", "450;3;;"), {}),
    (table("weight (kg)", 600, 450), {"capacity": "1t"}),
    (table("pallets;weight (kg)", "1;600", "2;450"), {"capacity": "1000 kg"}),
    (table("qty;uom;weight;weight unit", "3;pcs;0,6;t", "2;box;450;kg"), {"capacity": "1 t"}),
    (table("unit;load", "t;0,6", "kg;450"), KG),
    (table("boxes;kg per box", "6;100", "9;50"), KG),
    (table("Qty;Weight each", "6;100", "9;50"), KG),
    (table("Qty;Unit weight;Total weight", "6;100;600", "9;50;450"), KG),
    (table("Kisten;kg/piece", "6;100", "9;50"), KG | {"columns": {"count": "Kisten"}}),
    (table("load;size", "600;L", "450;M"), KG),
    (table("load;capacity", "600;", "450;") + ";;;1000\n", {}),
    ("Capacity 1000 kg\n" + table("load;capacity", "600;1000", "450;"), {}),
    (table("weight;max_kg", "600;1000", "450;"), {}),
    (table("weight;Van capacity kg", "600;1000", "450;"), {}),
    (table("a;b", "600;1000", "450;"), {"columns": {"load": "a", "capacity": "b"}}),
]


@pytest.mark.parametrize(("text", "options"), KEPT)
def test_loads_and_capacity_are_found_in_one_unit(read, text, options):
    instance = read(text, **options)
    assert (instance.loads, instance.capacity) == ((600, 450), 1000)


REFUSED = [
    (table("Kisten", 600, 450), KG, "may be meant for 'Kisten'.*--column load=none"),
    (table("cargo (pallets)", 600, 450), {"capacity": 1}, "may be meant for .cargo"),
    (table("load;weight", "1;600", "2;450"), KG, "may be meant for 'weight'"),
    (table("load;capacity", "600;a lot", "450;"), {}, ":2: the capacity cannot be read"),
    (table("load;capacity", "600;-5", "450;"), {}, "cannot be negative"),
    (table("pallets;capacity", "1;1000 kg", "2;"), {}, "differ in unit"),
    (table("load (bags);capacity (kg)", "1;1000", "2;"), {}, "differ in unit"),
    (table("load", "600 kg", "2 pallets"), KG, "cannot be converted"),
    (table("weight;volume;max weight;max volume", "6;5;9;7", "4;3;;"), {"stacks": 2}, "=none"),
    (table("weight (t)", "0,6", "0,45"), KG, "in tonnes.*--capacity 1000kg"),
    (table("load", "0,6 t", 450), KG, "'450' lacks the unit"),
    (table("weight (kg)", 600, 450), {"capacity": "2 m3"}, "cannot limit loads in kg"),
    (table("Kisten;kg per piece", "6;100", "9;50"), KG, "per piece.*--column count="),
    (table("qty;unit weight", "600;1,5", "500;1"), KG, "'qty' or 'unit weight'"),
    (table("weight;note", "600;", "0,45;in tonnes"), KG, "'in tonnes' may change the unit"),
    (table("weight (kg)", 600, 450) + "Weights in lbs\n", KG, "may change the unit"),
    (table("load;capacity", "600;1200", "450;") + "Today max 800 kg\n", {}, ":4: .*--capacity"),
    (table("load;note", "600;", "450;van's payload 800"), {}, ":3: .*--capacity"),
    (table("load;;Capacity:;1000", 600, 450), {}, ":1: .*--capacity"),
    ("At most 3 pallets\n" + table("load;pallets", "600;2", "450;2"), KG, "second capacity"),
    (table("load;Zuladung", "600;1000", "450;"), {}, "'Zuladung' may be a capacity"),
    (table("load;capacity", "600;#N/A", "450;"), {}, "may be a capacity"),
    (table("capacity (kg)", 1000, ""), {}, "no column of loads"),
    (table("load;limit kg", "600;1000", "450;"), {"columns": {"capacity": "lim"}}, "'limit kg'"),
    ("Capacity: 1000 kg\n" + table("load", 600, 450), {}, ":1: .*--capacity"),
    (table("load", 600, 450), {"columns": {"laod": "load"}}, "did you mean 'load'"),
    ("collect here,to\nMill,Farm\n", {}, "may be 'collect here'.*--column pickup="),
    ("from,to\nMill,Farm\nto,from\nMill,Farm\n", {}, ":3: .*another order"),
    ("name,from,to\na,Mill,Farm\nend,,Mill\n", {"end": "Farm"}, "the end is 'Mill' here"),
    (table("load", 600, 450), {"end": "Farm", "open_route": True}, "not both"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSED)
def test_a_limit_or_a_flag_is_never_dropped(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_requests_are_counted_if_no_column_could_be_loads_or_the_user_says_so(read):
    assert read(table("priority", 1, 2), capacity=1).loads == (1, 1)
    assert read(table("Kisten", 1, 1), capacity=1, columns={"load": "none"}).loads == (1, 1)


def test_a_guessed_code_page_gets_a_notice(read):
    content = "name,from,to\nZoë,Mill,Farm\n".encode("cp1252")
    assert "--encoding" in read(content).notices[0]
    stated = read(content, encoding="latin-1")
    assert (stated.names.requests, stated.notices) == (("Zoë",), ())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_long_table_is_refused_before_its_end_is_read(read, pack):
    content = b"from,to\n" + b"Mill,Farm\n" * 20_000 + b"\0 not text"
    with pytest.raises(InputError, match=r":7602: .*limit of 2500"):
        read(pack(content))
