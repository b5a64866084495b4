"""What someone does in a notebook: load, look at, check and plot results."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import random_instance

from tsppdl import InputError, bound, check, plot, read_result, solve, tour

INSTANCE = random_instance(9, 1)


@pytest.mark.parametrize("solver", [bound, solve, tour])
def test_a_result_comes_back_whole_from_its_file_and_can_be_plotted(solver, tmp_path):
    result = solver(INSTANCE)
    (path := tmp_path / "result.json").write_text(result.to_json())
    loaded = read_result(path)
    assert loaded.to_json() == result.to_json() and loaded.tour == result.tour
    assert (loaded.gap, loaded.route) == (result.gap, result.route) and check(INSTANCE, loaded)
    assert plot(INSTANCE, loaded)._repr_png_().startswith(b"\x89PNG")
    assert len(repr(loaded)) < 100 and loaded.status in repr(loaded)
    assert list(tmp_path.iterdir()) == [path]


def test_the_gap_and_the_route_follow_from_the_bounds_and_the_tour():
    result = solve(INSTANCE)
    assert result.gap == 0 and bound(INSTANCE).gap is None and bound(INSTANCE).route is None
    assert replace(result, lower_bound=0.75 * result.upper_bound).gap == pytest.approx(25)
    assert tuple(stop["node"] for stop in result.route) == result.tour
    assert result.route[-1]["cost"] == result.upper_bound and result.route[1]["action"] == "load"


def test_every_stored_result_loads():
    paths = (Path(__file__).parent / "stored").rglob("*.json")
    logs = {path: log for path in paths if "kind" in (log := json.loads(path.read_bytes()))}
    assert len(logs) > 20
    for path, log in logs.items():
        result = read_result(path)
        assert result.to_dict() == log
        assert [stop["node"] for stop in result.route or ()] == (log["tour"] or [])


@pytest.mark.parametrize("change", [{"tour": 3}, {"lower_bound": "1"}, {"format_version": 99}])
def test_a_malformed_result_names_its_file(change, tmp_path):
    (tmp_path / "bad.json").write_text(json.dumps(tour(INSTANCE).to_dict() | change))
    with pytest.raises(InputError, match=r"bad\.json"):
        read_result(tmp_path / "bad.json")


def test_a_check_is_true_only_if_it_holds_and_a_wrong_result_is_not_drawn():
    nodes = list(tour(INSTANCE).tour)
    assert check(INSTANCE, nodes)
    assert not check(INSTANCE, nodes[::-1])
    with pytest.raises(InputError, match="cannot draw it"):
        plot(INSTANCE, nodes[::-1])


def test_an_instance_has_a_short_repr():
    assert repr(INSTANCE) == "<Instance 'symmetric-9-1': 9 requests, one stack>"


def test_the_plugin_types_need_no_import_of_their_own():
    code = "import tsppdl; print(tsppdl.plugins.Inequality({}, 1).rhs)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "1\n"


def test_the_tutorials_first_cut_is_refuted_and_its_second_is_proven(capsys):
    page = (Path(__file__).parents[1] / "docs" / "tutorial.md").read_text("utf-8")
    names = {}
    for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(code, names)
    assert "the class 'hasty' gave a cut that is not valid" in capsys.readouterr().out
    proofs = names["result"].details["proofs"]
    assert proofs["proven"] == proofs["rows"] > 0
