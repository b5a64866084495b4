import re
from collections import Counter

import pytest

from tsppdl import InputError
from tsppdl.pipeline.config import config_schema, load_config
from tsppdl.pipeline.plan import EXPERIMENT, Plan
from tsppdl.pipeline.project import workflow_home
from tsppdl.settings import BUILT_IN_STRATEGIES, PAPER_STRATEGIES

SMALL = """\
instances:
  sources: [uniform1]
  requests: [4]
time_limit: 1e3
strategies:
  a: {tailing_off: {window: 3, min_gain: 1e-4}}
"""


@pytest.fixture
def plan_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def plan(content, overrides=None):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / "config.yaml").write_bytes(content)
        return Plan(load_config(["config.yaml"], overrides))

    return plan


def test_the_shipped_configuration_is_the_papers_experiment(plan_of):
    shipped = (workflow_home() / "config.yaml").read_text()
    plan = plan_of(shipped)
    assert plan.strategies == PAPER_STRATEGIES
    manifest = plan.manifest(EXPERIMENT, {})
    runs = Counter(name for entry in manifest["instances"] for name in entry["runs"])
    for name, parameters in manifest["parameters"].items():
        assert runs[name] == (27 if parameters["strategy"]["max_flow"] == "lp" else 45)
    assert len(runs) == 16
    assert plan_of(shipped, {"variants": None}).manifest(EXPERIMENT, {})["variants"] == []
    assert plan_of(shipped.replace("# s6:", "s6:")).strategies == BUILT_IN_STRATEGIES


def test_tables_1_and_2_need_only_the_five_strategies_on_the_45_instances(plan_of):
    plan = plan_of((workflow_home() / "config.yaml").read_text())
    entries = plan.manifest(plan.tables_folder, {})["instances"]
    assert [list(entry["runs"]) for entry in entries] == [list(PAPER_STRATEGIES)] * 45


def keys_of(schema):
    """The name and the schema of every key, at any depth."""
    yield from schema.get("properties", {}).items()
    for part in schema.values():
        if isinstance(part, dict):
            yield from keys_of(part)


def test_every_key_has_a_description():
    keys = list(keys_of(config_schema()))
    assert {"solver", "pairs", "min_gain", "max_requests"} <= {name for name, _ in keys}
    assert [name for name, schema in keys if not schema.get("description")] == []


def test_exponents_are_numbers(plan_of):
    plan = plan_of(SMALL)
    assert (plan.settings["time_limit"], plan.strategies["a"].tailing_off.min_gain) == (1000, 1e-4)


@pytest.mark.parametrize(
    "content",
    [
        SMALL.encode("utf-16"),
        SMALL.replace("\n", "\r\n").encode("utf-8-sig"),
        SMALL.replace("  ", "\t"),
    ],
)
def test_other_ways_of_saving_give_the_same_settings(plan_of, content):
    assert plan_of(content).settings == plan_of(SMALL).settings


def test_values_in_another_letter_case(plan_of):
    text = SMALL + "  b: {exhaust: [SEC], select: All, max_flow: LP}\nsolver: HiGHS\n"
    assert plan_of(text).settings == plan_of(text.lower()).settings


def test_overrides_merge_and_null_switches_off(plan_of):
    plan = plan_of(SMALL, {"strategies": {"a": None, "b": {"max_cuts": "3", "pool": "false"}}})
    assert [(name, s.max_cuts, s.pool) for name, s in plan.strategies.items()] == [("b", 3, False)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            SMALL.replace("requests", "reqests"),
            ":3: unknown key 'reqests'; did you mean 'requests'",
        ),
        (SMALL.replace("window", "windw"), ":6: unknown key 'windw'; did you mean 'window'"),
        (SMALL + "  a: {}\n", ":7: 'a' is already defined on line 6"),
        (SMALL + "  A: {}\n", ":7: strategies.A: differs from another strategy only in letter"),
        (SMALL + "  R&D 1: {}\n", ":7: strategies.R&D 1: a name takes only letters"),
        (SMALL + "  b: {select: frist}\n", ":7: strategies.b: unknown selection rule 'frist'; did"),
        (SMALL + "solver: gurobbi\n", ":7: solver: unknown value 'gurobbi'; did you mean 'gurobi'"),
        (SMALL.replace("1e3", "-5"), ":4: time_limit: -5 is less than"),
        (SMALL.replace("1e3", ".nan"), ":4: time_limit: 'nan' is not of type 'number'"),
        (SMALL.replace("[4]", "[4"), ":4: is not valid YAML"),
        (SMALL.replace("[4]", "[9000]"), ":3: instances.requests: 9000 is greater than"),
        (SMALL.replace("uniform1", "grid1, GRID1"), ":2: instances.sources: two sources are named"),
        (
            SMALL + "variants: {v: {set: {pool: false}}}\nstudy: {variants: {v: {set: {}}}}\n",
            ":8: study.variants.v: shares its logs",
        ),
        (
            SMALL + "variants:\n  v: {of: [aa], set: {}}\n",
            ":8: variants.v.of: unknown strategy 'aa'; did you mean 'a'",
        ),
        (SMALL + "baseline: b\n", ":7: baseline: unknown strategy 'b'; use one of a"),
        (SMALL + "  b: {label: a}\n", ":7: strategies.b.label: a and b would both have the label"),
        (SMALL[: SMALL.index("{tail")], ":5: strategies: at least one strategy"),
    ],
)
def test_a_bad_configuration_names_its_line_and_cause(plan_of, content, message):
    with pytest.raises(InputError, match=re.escape(f"config.yaml{message}")):
        plan_of(content)


def test_the_baseline_is_the_first_strategy_unless_one_that_runs_is_named(plan_of):
    text = SMALL + "  010: {label: no}\n  c: null\n"
    assert plan_of(text).baseline == "a"
    plan = plan_of(text + "baseline: 010\n")
    assert (plan.baseline, plan.config_notices) == ("010", [])
    assert plan.manifest(EXPERIMENT, {})["labels"] == {"a": "a", "010": "no"}
    plan = plan_of(text + "baseline: c\n")
    assert plan.config_notices == ["config.yaml:9: baseline: c does not run, so a is used"]


def test_a_variant_of_a_deleted_built_in_strategy_is_passed_over_with_a_notice(plan_of):
    plan = plan_of(SMALL + "variants: {v: {of: [A, s3], set: {pool: false}}}\n")
    assert plan.manifest(EXPERIMENT, {})["variants"] == ["a.v"]
    assert "config.yaml:7: variants: those of s3 do not run" in plan.config_notices[0]


def test_files_that_the_configuration_names_are_read_at_once(plan_of):
    with pytest.raises(InputError, match=r"mine\.csv: cannot be read"):
        plan_of(SMALL.replace("uniform1", "mine.csv"))
    with pytest.raises(InputError, match=r"mine\.py: cannot be read"):
        plan_of(SMALL + "  b: {plugin: mine.py}\n")
