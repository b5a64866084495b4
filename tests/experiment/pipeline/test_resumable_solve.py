import json

import pytest
from support import loaded, random_instance

from tsppdl import check
from tsppdl.experiment.pipeline.resumable_solve import solve_in_parts
from tsppdl.solver.branch_and_price.tree.search_tree import SearchTree


@pytest.mark.parametrize(("later_limit", "parts"), [(1000.0, 2), (0.1, 1)])
def test_only_the_same_job_goes_on_and_its_parts_share_the_time(
    later_limit, parts, tmp_path, monkeypatch
):
    instance = loaded(random_instance(40, 0), "kilograms")
    folder = tmp_path / "checkpoints"
    output = tmp_path / "solve.json"
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(SearchTree, "grow", lambda tree, *_: tree._state.stop.request("interrupt"))
        solve_in_parts(instance, 1000.0, 1, folder, str(output))
    assert not output.exists()
    [path] = folder.glob("*.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"wall_seconds": 999.9}))

    solve_in_parts(instance, later_limit, 1, folder, str(output))
    log = json.loads(output.read_text())
    assert (log["parts"], log["stopped_by"]) == (parts, "time_limit")
    assert log["parameters"]["time_limit"] == later_limit
    assert later_limit - 1e-6 <= log["wall_seconds"] < later_limit + 500
    assert check(instance, log).holds and not folder.exists()
