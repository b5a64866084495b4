"""Files that a release wrote must open in every later one. Never edit them: add a folder."""

import hashlib
import json

import pytest
from stored.releases import AF3950D, B60F012, V1, each_release, nearly, released_part

from tsppdl import check, generate_instance, read_instance
from tsppdl.cli.main import main
from tsppdl.experiment.config.load import load_config
from tsppdl.experiment.pipeline.plan import Plan
from tsppdl.problem.result import read_log

VERDICTS = [
    pytest.param(release, name, stored, id=f"{release.name}-{name}")
    for release in (AF3950D, B60F012)
    for name, stored in json.loads((release / "verdicts.json").read_text()).items()
]


@pytest.mark.parametrize(
    ("kind", "length", "bound"),
    [("bound", None, 28728.25), ("tour", 30196, None), ("solve", 30196, None)],
)
def test_a_stored_log_still_holds_for_its_instance(kind, length, bound):
    verdict = check(read_instance(V1 / "instance.pdtspl"), read_log(V1 / f"{kind}.json"))
    assert (verdict.fault, verdict.tour_length) == (None, length)
    assert verdict.certified_bound == nearly(bound)


@pytest.mark.parametrize(("release", "name", "stored"), VERDICTS)
def test_a_stored_log_or_tour_file_still_gets_its_released_verdict(
    release, name, stored, monkeypatch, capsys
):
    monkeypatch.chdir(release / "files")
    assert main(["check", *stored["problem"].split(), name, "--json"]) == 0
    released = {key: value for key, value in stored["verdict"].items() if key != "notices"}
    verdict = released_part(json.loads(capsys.readouterr().out), released)
    assert verdict == {key: nearly(value) for key, value in released.items()}


def test_the_stored_certificates_hold_every_kind_of_cut_and_branch():
    logs = [json.loads(path.read_text()) for path in AF3950D.glob("files/*.json")]
    proofs = [log["certificate"] for log in logs if "tree" in (log.get("certificate") or {})]
    assert {cut["class"] for proof in proofs for cut in proof["cuts"]} == {
        *("exit", "context", "descent", "metric", "lifo", "successor", "predecessor", "pair")
    }
    keys = {key for proof in proofs for entry in proof["tree"] for key in entry}
    assert keys >= {"arc", "parent", "set"}
    assert max(proof["levels"] for proof in proofs) > 0
    assert {log["status"] for log in logs} >= {"optimal", "infeasible", "time_limit", "not_found"}


def test_a_stored_instance_is_still_what_its_seed_gives():
    digest = read_log(V1 / "tour.json")["instance"]["digest"]
    assert read_instance(V1 / "instance.pdtspl").digest == digest
    assert generate_instance("clustered2", 6, 3).digest == digest


@each_release
@pytest.mark.parametrize("target", ["results", "results/study", "results/methods"])
def test_a_stored_configuration_still_plans_the_same_runs(release, target):
    released = json.loads((release / "plan.json").read_text())
    plan = Plan(load_config([release / "config.yaml"]))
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
    assert released_part(plan.settings, released["settings"]) == released["settings"]
