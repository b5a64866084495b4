"""Files that a release wrote must open in every later one. Never edit them: add a folder."""

import hashlib
import json
from pathlib import Path

import pytest

from tsppdl import check, generate_instance, read_instance
from tsppdl.pipeline.config import load_config
from tsppdl.pipeline.plan import Plan
from tsppdl.result import read_log

V1 = Path(__file__).parent / "v1"


@pytest.mark.parametrize(
    ("kind", "length", "bound"),
    [("bound", None, 28728.25), ("tour", 30196, None), ("solve", 30196, None)],
)
def test_a_stored_log_still_holds_for_its_instance(kind, length, bound):
    verdict = check(read_instance(V1 / "instance.pdtspl"), read_log(V1 / f"{kind}.json"))
    assert (verdict.fault, verdict.tour_length, verdict.certified_bound) == (None, length, bound)


def test_a_stored_instance_is_still_what_its_seed_gives():
    digest = read_log(V1 / "tour.json")["instance"]["digest"]
    assert read_instance(V1 / "instance.pdtspl").digest == digest
    assert generate_instance("clustered2", 6, 3).digest == digest


@pytest.mark.parametrize("target", ["results", "results/study", "results/methods"])
def test_a_stored_configuration_still_plans_the_same_runs(target):
    released = json.loads((V1 / "plan.json").read_text())
    plan = Plan(load_config([V1 / "config.yaml"]))
    manifest = plan.manifest(target, {})
    files = sorted(
        path
        for entry in manifest["instances"]
        for path in (
            entry["file"],
            entry["tour"],
            *entry["exact"].values(),
            *entry["runs"].values(),
        )
    )
    assert {
        "files": len(files),
        "sha256": hashlib.sha256("\n".join(files).encode()).hexdigest(),
        "parameters": manifest["parameters"],
    } == released[target]
    settings = {key: plan.settings[key] for key in released["settings"]}
    assert [settings[section].pop("threads") for section in ("tour", "exact")] == [1, 1]
    assert settings == released["settings"]
