"""A program written against release b60f012: every name, argument, field and flag it added."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from stored.releases import B60F012, assert_same_rows, fields, rows

import tsppdl
from tsppdl.cli.main import main

FILES = B60F012 / "files"
LANES = "requests.csv --matrix minutes.csv --depot Yard --stacks 2 --stack-capacity 700"


def released_log(name):
    return json.loads((FILES / f"{name}.json").read_text())


def released_digest(name):
    return released_log(name)["instance"]["digest"]


def test_the_new_arguments_of_read_instance_give_the_released_instances():
    places = {"path": FILES / "requests.csv", "matrix": FILES / "minutes.csv", "depot": "Yard"}
    reading = {"columns": {"load": "load"}, "decimal": ".", "encoding": "cp1252"}
    arguments = {
        "lanes": places | {"stacks": 2, "stack_capacity": 700},
        "other_end": places | reading | {"end": "Farm", "capacity": 1000},
        "workbook": {
            "path": FILES / "plan.xlsx",
            "depot": "Yard",
            "sheet": ["requests", "minutes"],
        },
        "double": {"path": FILES / "townsp.tsp", "pairs": FILES / "townsd.tsp", "orders": 6}
        | {"stacks": 2, "stack_capacity": 3},
    }
    for name, given in arguments.items():
        assert tsppdl.read_instance(**given).digest == released_digest(name)


@pytest.mark.parametrize(("name", "rule"), [("two_stacks", (2, 3)), ("no_rule", ("any", None))])
def test_an_instance_file_keeps_its_loading_rule(name, rule, tmp_path):
    instance = tsppdl.read_instance(FILES / f"{name}.pdtspl")
    assert (instance.stacks, instance.stack_capacity) == rule
    tsppdl.write_instance(instance, tmp_path / name)
    assert tsppdl.read_instance(tmp_path / name).digest == released_digest(name)


def test_solvers_take_several_stacks_a_gap_and_a_memory_limit():
    cost = [[abs(a - b) for b in range(5)] for a in range(5)]
    line = tsppdl.instance_from_matrix(cost, [(1, 3), (2, 4)], stacks=2, stack_capacity=1)
    found = tsppdl.tour(line)
    assert (found.upper_bound, found.details["stopped_by"]) == (8, None)

    lanes = tsppdl.read_instance(
        FILES / "requests.csv",
        matrix=FILES / "minutes.csv",
        depot="Yard",
        stacks=2,
        stack_capacity=700,
    )
    best = tsppdl.solve(lanes, gap=0, memory_limit=100)
    assert fields(best.to_dict()) >= fields(released_log("lanes"))
    verdict = tsppdl.check(lanes, best)
    assert (verdict.optimal, verdict.tolerance, verdict.tour_length) == (True, 0, 55)


@pytest.mark.parametrize(
    ("name", "problem", "optimum"),
    [
        ("checkpoint", "checkpoint", 7134),
        ("arc_checkpoint", "arc_checkpoint", 53201),
        ("two_stacks_checkpoint", "two_stacks", 53671),
    ],
)
def test_a_stored_checkpoint_resumes_to_the_certified_optimum(name, problem, optimum, tmp_path):
    instance = tsppdl.read_instance(FILES / f"{problem}.pdtspl")
    released = released_log(name)
    checkpoint = shutil.copy(FILES / f"{name}.json", tmp_path)
    method = "arc" if name == "arc_checkpoint" else "nesting"
    result = tsppdl.solve(instance, method=method, checkpoint=checkpoint)
    assert (result.upper_bound, result.details["parts"]) == (optimum, 2)
    assert result.cpu_seconds > released["cpu_seconds"]
    assert result.details["saving_seconds"] >= released["saving_seconds"]
    assert tsppdl.check(instance, json.loads(Path(checkpoint).read_text())).optimal


def test_the_stored_certificates_hold_what_the_release_added():
    certificate = released_log("packing")["certificate"]
    assert certificate["load_levels"]
    assert "packing" in {cut["class"] for cut in certificate["cuts"]}
    assert released_log("checkpoint")["learnt"]
    assert all("forward" in released_log(name)["certificate"] for name in ("double", "no_rule"))


def test_commands_and_flags(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files"))

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().out

    # Stopped before it can search, it returns its start, and so writes the released files again.
    flags = "--start lanes.tour --time-limit 1e-9 --write-route route.csv --write-tour a.tour"
    run(f"solve {LANES} {flags}")
    assert Path("a.tour").read_text() == Path("lanes.tour").read_text()
    released = rows(Path("lanes_route.csv"))
    assert_same_rows(rows(Path("route.csv")), released, list(released[0]))

    flags = "--gap 1 --checkpoint saved.json --memory-limit 100 --write-route route.xlsx"
    assert json.loads(run(f"solve {LANES} {flags} --json"))["upper_bound"] == 55
    assert json.loads(run(f"check {LANES} saved.json --json"))["tolerance"] == 0
    assert "Mill" in {
        cell for row in openpyxl.load_workbook("route.xlsx").active.values for cell in row
    }

    problems = {
        "workbook": "plan.xlsx --sheet requests --sheet minutes --depot Yard",
        "other_end": "requests.csv --matrix minutes.csv --depot Yard --end Farm --capacity 1000 "
        "--column load=load --decimal . --encoding cp1252",
        "double": "townsp.tsp --pairs townsd.tsp --orders 6 --stacks 2 --stack-capacity 3",
        "no_rule": "no_rule.pdtspl --stacks any",
    }
    for name, problem in problems.items():
        log = json.loads(run(f"tour {problem} --iterations 100 --json"))
        assert log["instance"]["digest"] == released_digest(name)
    assert "ompiled" in run("compile")
