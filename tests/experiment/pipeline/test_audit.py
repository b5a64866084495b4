"""What the audit writes is what the tables read."""

import json

import numpy as np
import pytest
from experiment.report.constructed import STOPS

from tsppdl import InputError, read_instance, solve, write_instance
from tsppdl.experiment.pipeline.audit import audit_instance, audit_solve
from tsppdl.experiment.report.tables.benchmark_table import CheckedSolve, benchmark_table
from tsppdl.problem.instance import Instance


def solved(folder, unused_cost=9):
    """The optimum is 5, and does not drive the arc with the other cost, though a tour could."""
    cost = np.ones((6, 6))
    cost[0, 2] = unused_cost
    write_instance(Instance("a", cost, (1, 2, 3, 4, 5, 6)), folder / "a.pdtspl")
    log = solve(read_instance(folder / "a.pdtspl"), time_limit=600).to_dict()
    assert log["upper_bound"] == 5
    return log


@pytest.mark.filterwarnings("ignore::tsppdl.Notice")
@pytest.mark.parametrize(("unused_cost", "fractional"), [(9, False), (9.5, True)])
def test_fractional_costs_are_told_even_if_the_optimum_is_whole(tmp_path, unused_cost, fractional):
    (tmp_path / "a.json").write_text(json.dumps(solved(tmp_path, unused_cost)))
    files = {"file": tmp_path / "a.pdtspl", "tour": tmp_path / "a.json"}
    entry = {"name": "a", "runs": {}, "repeats": {}, "exact": {}, **files}
    assert audit_instance(entry, {})["fractional_costs"] is fractional


@pytest.mark.parametrize(("fields", "stopped_by", "_words"), STOPS)
def test_a_benchmark_row_says_why_its_search_stopped(tmp_path, fields, stopped_by, _words):
    log = solved(tmp_path) | {"status": "time_limit", "certified": False} | fields
    log["notices"] = [*log.get("notices", ()), "a: something was assumed"]
    (tmp_path / "a.json").write_text(json.dumps(log))
    row = CheckedSolve(**audit_solve(tmp_path / "a.pdtspl", tmp_path / "a.json"))
    assert row.stopped_by == stopped_by
    assert "Notice: a: something was assumed." in benchmark_table([row]).caveats


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"kind": "tour"}, "is a result of `tour`, where one of `solve` belongs"),
        ({"status": "solved"}, "has the unknown status 'solved'"),
        ({"wall_seconds": "soon"}, "has a malformed field"),
    ],
)
def test_a_benchmark_row_comes_only_from_a_whole_log_of_solve(tmp_path, fields, cause):
    (tmp_path / "a.json").write_text(json.dumps(solved(tmp_path) | fields))
    with pytest.raises(InputError, match=f"a.json.*{cause}"):
        audit_solve(tmp_path / "a.pdtspl", tmp_path / "a.json")
