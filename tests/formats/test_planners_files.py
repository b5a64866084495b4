"""Files such as planners have, each of which stands for a kind. The values are by enumeration."""

import re

import pytest
from support import INPUTS, optimum_by_enumeration

from tsppdl import InputError, read_instance

FOLDER = INPUTS / "planners"


def read(stem, **options):
    (path,) = (file for file in FOLDER.glob(f"{stem}.*") if ".m." not in file.name)
    matrix = next(FOLDER.glob(f"{stem}.m.*"), None)
    if matrix:
        options = {"matrix": matrix, "depot": "Yard"} | options
    return read_instance(path, **options)


KG = {"capacity": 1000}
# The file, the arguments, the optimum, and a pattern for each notice.
READ = [
    ("triangle_zeros", {}, 95, ["lower triangle.*mirrored"]),
    ("triangle_empty", {}, 95, ["lower triangle.*mirrored"]),
    ("minus_one", {}, 120, ["negative.*write inf"]),
    ("zero_unreachable", {}, 122, ["is 0.*one way only"]),
    ("thousands_point_tab", {}, 9.022, ["'1.200' is read as a fraction.*--decimal ,"]),
    ("thousands_point_tab", {"decimal": ","}, 8235, []),
    ("thousands_point_tab", {"decimal": "."}, 9.022, []),
    ("thousands_comma_semicolon", {}, 9.022, [r"read as a fraction.*--decimal \."]),
    ("thousands_comma_semicolon", {"decimal": "."}, 8235, []),
    ("thousands_loads_tab", {"capacity": 2000}, 107, ["read as a fraction.*--decimal ,"]),
    ("thousands_loads_tab", {"capacity": 2000, "decimal": ","}, 154, []),
    ("end_two_sites_and_flag", {}, 128, ["`depot` is taken for a request"]),
    ("end_two_sites_and_flag", {"depot": None}, 140, ["a different end"]),
    ("to_by_from", {}, 113, ["a label says.*destinations.*--column origin=rows"]),
    ("to_by_from", {"columns": {"origin": "rows"}}, 109, []),
    ("null_island", {}, 10987.425, [":6: the delivery is at 0,0"]),
    ("duplicate_row", KG, 165, [":6: this row repeats line 2"]),
    ("unit_in_title", KG, 130, []),
    ("pallets_and_kg", KG | {"columns": {"load": "weight_kg"}}, 124, ["'pallets' is not used"]),
    ("units_in_capacity", {}, 130, []),
    ("thousands_capacity", {"decimal": "."}, 130, []),
    ("two_dimensions_load", {}, 165, []),
    ("workbook", {}, 112, []),
    ("long_form", {}, 137, []),
    ("long_form_ids", {"depot": 1}, 163, []),
    ("no_labels", {"depot": 0}, 2447, ["numbered from 0"]),
    ("osrm_table", {"depot": 0}, 2447, ["numbered from 0"]),
    ("geo_titles", {}, 59.334, []),
    ("geo_origin", {}, 59.334, []),
    ("delivery_only", {}, 110, ["all is loaded at the depot"]),
    ("clock_times", {}, 372, ["hours and minutes"]),
    ("units_in_matrix", {}, 154, []),
    ("units_in_loads", KG, 130, []),
    ("thousands_comma", {"decimal": "."}, 8235, []),
    ("big_int64", {}, 152, ["forbidden"]),
    ("big_double", {}, 152, ["forbidden"]),
    ("big_diagonal", {}, 144, ["diagonal is left out"]),
    ("x_diagonal", {}, 144, []),
    ("leading_zeros", {"depot": "10115"}, 137, ["leading zeros"]),
    ("float_ids", {"depot": 1}, 109, []),
    ("repeated_header", {}, 121, [":4: a repeat of the header"]),
    ("end_flag", {"end": "Shop"}, 140, []),
    ("r_x_prefix", {"depot": 1}, 109, [":1: labels such as X1"]),
    ("start_end_rows", {}, 140, []),
    ("x_cells", {}, 152, ["'x'.*cannot be driven"]),
    ("code_page", {"depot": "Склад", "encoding": "cp1251"}, 36, []),
]
REFUSED = [
    ("half_row_at_depot", {"depot": "Depot"}, ":5: the request has no delivery"),
    ("pallets_and_kg", KG, "'pallets' or 'weight_kg'.*--column load="),
    ("thousands_capacity", {}, ":2: the capacity cannot be read.*--decimal"),
    ("thousands_comma", {}, "'1,200' could be a fraction or thousands.*--decimal"),
    ("vroom", {}, "is JSON.*CSV"),
    ("row_per_stop", {}, "one row for each stop"),
    ("code_page", {"depot": "Склад"}, "is not UTF-8.*--encoding"),
]


@pytest.mark.parametrize(("stem", "options", "optimum", "patterns"), READ)
def test_a_file_gives_its_value_and_its_notices(stem, options, optimum, patterns):
    instance = read(stem, **options)
    assert optimum_by_enumeration(instance) == pytest.approx(optimum, abs=5e-4)
    assert len(instance.notices) == len(patterns), instance.notices
    assert all(map(re.search, patterns, instance.notices)), instance.notices


@pytest.mark.parametrize(("stem", "options", "message"), REFUSED)
def test_a_refusal_names_its_cause(stem, options, message):
    with pytest.raises(InputError, match=message):
        read(stem, **options)


def test_barring_the_negative_arcs_as_the_notice_says_gives_the_true_value(tmp_path):
    barred = tmp_path / "barred.csv"
    barred.write_text((FOLDER / "minus_one.m.csv").read_text().replace("-1", "inf"))
    assert optimum_by_enumeration(read("minus_one", matrix=barred)) == 152
