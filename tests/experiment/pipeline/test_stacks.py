"""A source with several stacks gets its tour and its proof, and the tables refuse it."""

import json

from experiment.pipeline.project import TABLES, Project

from tsppdl import check, read_instance

SOLVED = "exact/uniform1_n6_seed0/nesting.json"


def test_its_files_are_made_but_no_table(tmp_path):
    source = {"path": "uniform1", "stacks": 2, "stack_capacity": 2}
    project = Project(
        tmp_path, instances={"sources": [source], "requests": [6]}, exact={"time_limit": 100}
    )
    refusal = project.run(TABLES, fails=True, cores=1)
    assert "has 2 stacks of capacity 2" in refusal
    assert f"results/{SOLVED}" in refusal
    assert not list(tmp_path.glob("results/runs/*/*.json"))

    project.run(f"results/{SOLVED}", cores=1)
    instance = read_instance(tmp_path / "results/instances/uniform1_n6_seed0.pdtspl")
    assert instance.loading_rule == "2 stacks of capacity 2"
    assert check(instance, json.loads(project.text(SOLVED))).optimal
    cutting_plane = "results/runs/uniform1_n6_seed0/s2.json"
    assert "is for one stack" in project.run(cutting_plane, fails=True, cores=1)
