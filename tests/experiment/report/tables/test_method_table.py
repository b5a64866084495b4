import pytest
from experiment.report.constructed import STOPS, case, manifest, markdown_rows, read_csv, solve

from tsppdl.base.errors import InputError
from tsppdl.experiment.report.tables.table_files import write_methods


def test_each_method_is_judged_by_its_own_tour_and_bound(tmp_path):
    cases = [
        case({}, "a", exact={"nesting": solve(cpu=1), "arc": solve(cpu=3)}),
        case({}, "b", exact={"nesting": solve(cpu=7), "arc": solve(900, 1200, cpu=63)}),
    ]
    write_methods(manifest(tmp_path, cases), tmp_path)
    rows = markdown_rows(tmp_path / "tables" / "methods.md")
    assert rows["b"][2:] == ["0.00", "3", "7.00", "25.00", "3", "63.00"]
    # sqrt(2 * 8) - 1 and sqrt(4 * 64) - 1: the time-out counts.
    assert rows["shifted geom. mean"][2:] == ["", "3.0", "3.00", "", "3.0", "15.00"]
    assert rows["proven"][2:] == ["2", "", "", "1", "", ""]
    assert read_csv(tmp_path / "tables" / "methods.csv")[1]["arc_status"] == "time_limit"


@pytest.mark.parametrize(
    ("exact", "message"), [({}, "no exact solves"), ({"arc": solve()}, "no solve of case1 by arc")]
)
def test_missing_solves_are_refused(tmp_path, exact, message):
    with pytest.raises(InputError, match=message):
        write_methods(manifest(tmp_path, [case({}, exact=exact), case({})]), tmp_path)


@pytest.mark.parametrize(("fields", "stopped_by", "words"), STOPS)
def test_it_says_what_stopped_a_search(tmp_path, fields, stopped_by, words):
    write_methods(manifest(tmp_path, [case({}, exact={"arc": solve(990, **fields)})]), tmp_path)
    assert words in (tmp_path / "tables/methods.md").read_text()
    assert read_csv(tmp_path / "tables/methods.csv")[0]["arc_stopped_by"] == stopped_by
    summary = (tmp_path / "methods/summary.txt").read_text()
    assert ("HiGHS failed" in summary) == ("notices" in fields)
