"""Files that a release wrote must open in every later one. Never edit them: add a folder."""

from pathlib import Path

import pytest

from tsppdl import check, generate_instance, read_instance
from tsppdl.pipeline.config import load_config
from tsppdl.pipeline.plan import Plan
from tsppdl.result import read_log

V1 = Path(__file__).parent / "v1"


@pytest.mark.parametrize("kind", ["bound", "tour", "solve"])
def test_a_stored_log_still_holds_for_its_instance(kind):
    verdict = check(read_instance(V1 / "instance.pdtspl"), read_log(V1 / f"{kind}.json"))
    assert verdict.holds and (verdict.certified_bound or verdict.tour_length)


def test_a_stored_instance_is_still_what_its_seed_gives():
    assert (
        read_instance(V1 / "instance.pdtspl").digest == generate_instance("clustered2", 6, 3).digest
    )


def test_a_stored_configuration_still_plans_the_same_runs():
    plan = Plan(load_config([V1 / "config.yaml"]))
    assert list(plan.strategies) == ["s1", "s2", "s3", "s4", "s5"]
    assert "ts225_n25_seed4" in plan.instances
