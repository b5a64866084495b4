"""Several stacks through the commands."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from common.public_files import REPOSITORY
from support import random_instance

from tsppdl import write_instance
from tsppdl.problem import stack_assignment

TWO = "a.pdtspl --stacks 2 --stack-capacity 2"


@pytest.mark.parametrize("problem", [TWO, "a.pdtspl --stacks any", "a.pdtspl --stacks 9 --open"])
def test_each_result_checks_starts_a_search_and_is_drawn(tsppdl, problem):
    for command in ("tour", "solve"):
        Path("out.json").write_text(tsppdl(f"{command} {problem} --json --write-tour out.tour"))
        assert "holds" in tsppdl(f"check {problem} out.tour")
    assert "optimal and certified" in tsppdl(f"check {problem} out.json")
    assert "optimal (certified)" in tsppdl(f"solve {problem} --start out.json")
    tsppdl(f"plot {problem} out.tour -o out.svg")
    assert "see --stacks" in tsppdl("check a.pdtspl out.json", exits=1)


def test_the_route_is_a_loading_plan(tsppdl):
    printed = tsppdl(f"solve {TWO} --write-route route.csv")
    assert "2 stacks of capacity 2" in tsppdl.errors
    assert re.search(r"on board +stack 1 +stack 2\n", printed)
    with Path("route.csv").open() as file:
        stops = list(csv.DictReader(file))
    contents = {"1": [], "2": []}
    for stop in stops[1:-1]:
        stack = contents[stop["stack"]]
        if stop["action"] == "load":
            stack.append(stop["request"])
        else:
            assert stack.pop() == stop["request"]
        assert int(stop["depth"]) == len(stack) <= 2
        assert [stop["stack_1"], stop["stack_2"]] == [" | ".join(contents[k]) for k in "12"]
    assert (stops[0]["stack"], stops[-1]["stack"], stops[-1]["stack_1"]) == ("", "", "")


def test_our_own_tour_file_needs_no_search_for_its_stacks(tsppdl, monkeypatch):
    tsppdl(f"solve {TWO} --write-tour out.tour")
    with monkeypatch.context() as patch:
        patch.delattr(stack_assignment.StackFinder, "stacks_of")
        tsppdl(f"check {TWO} out.tour")
    text = Path("out.tour").read_text()
    Path("out.tour").write_text(re.sub("Stacks = .*", "Stacks = 7 7", text))
    assert "holds" in tsppdl(f"check {TWO} out.tour")
    assert "out.tour:3: the comment's stacks do not serve" in tsppdl.errors


def test_a_tour_with_no_stacks_is_rejected(tsppdl):
    log = json.loads(tsppdl("solve a.pdtspl --stacks 6 --json"))
    loads = [stop for stop in log["route"] if stop["action"] == "load"]
    unloads = {stop["request"]: stop for stop in log["route"] if stop["action"] == "unload"}
    first_in_first_out = [log["route"][0], *loads, *(unloads[stop["request"]] for stop in loads)]
    Path("fifo.txt").write_text(" ".join(str(stop["node"]) for stop in first_in_first_out))
    assert "holds" in tsppdl("check a.pdtspl --stacks 6 fifo.txt")
    assert "no way to put its loads on 5 stacks" in tsppdl("check a.pdtspl --stacks 5 fifo.txt", 1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"bound {TWO}", "is for one stack"),
        (f"solve {TWO} --method arc", "is for one stack"),
        ("solve a.pdtspl --memory-limit 100", "for several stacks"),
        ("solve a.pdtspl --stacks 2.5", "number of stacks"),
        ("solve a.pdtspl --stacks any --stack-capacity 2", "no stacks to limit"),
        ("solve a.pdtspl --stacks 2 --stack-capacity -1", "stack capacity must be"),
    ],
)
def test_what_cannot_be_done_is_refused(tsppdl, line, message):
    assert message in tsppdl(line, exits=2)


def test_the_manuals_loading_plan_is_what_the_command_prints(tsppdl):
    page = (REPOSITORY / "docs" / "stacks.md").read_text(encoding="utf-8")
    command, plan = re.search(r"```sh\ntsppdl (.*?)\n```.*?```text\n(.*?)```", page, re.S).groups()
    Path("examples").symlink_to(REPOSITORY / "examples")
    assert plan in tsppdl(" ".join(shlex.split(command)))


@pytest.mark.parametrize("n", [101, 501])
def test_too_many_requests_are_refused_with_the_limit_of_this_loading_rule(tsppdl, n):
    write_instance(random_instance(n, 0), "large.pdtspl")
    error = tsppdl("solve large.pdtspl --stacks 2", exits=2)
    assert "with 2 stacks, `solve` takes 1 to 100 requests" in error
