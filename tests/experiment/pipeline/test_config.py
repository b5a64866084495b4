import re
import tomllib
from collections import Counter
from dataclasses import replace

import pytest
import yaml
from packaging.requirements import Requirement

from tsppdl import InputError
from tsppdl.cuts.strategies.strategy import BUILT_IN_STRATEGIES, PAPER_STRATEGIES
from tsppdl.experiment.config.load import config_schema, load_config
from tsppdl.experiment.pipeline.plan import COMPARISON, EXPERIMENT, TREES, Plan
from tsppdl.experiment.project import workflow_home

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


GRID = """\
instances: {sources: [uniform1], requests: [4]}
strategies:
  a: {}
  top:
    label: Top
    exhaust: [sec]
    grid: {max_cuts: [1, 05, null], select: [First, efficacy]}
variants:
  wide: {of: [TOP], set: {in_out: 5e-1}}
"""


def test_a_grid_gives_a_strategy_for_each_combination_and_each_gets_the_variants(plan_of):
    plan = plan_of(GRID)
    members = {
        f"top-max_cuts_{word}-select_{select}": (limit, select, ("sec",))
        for word, limit in (("1", 1), ("5", 5), ("null", None))
        for select in ("first", "efficacy")
    }
    assert list(plan.strategies) == ["a", *members]
    for name, expected in members.items():
        strategy = plan.strategy(f"{name}.wide")
        assert (strategy.max_cuts, strategy.select, strategy.exhaust) == expected
        assert strategy.in_out == 0.5
    labels = plan.manifest(EXPERIMENT, {})["labels"]
    assert labels["top-max_cuts_5-select_first"] == "Top (max_cuts 5, first)"
    assert set(members) < set(plan_of(GRID.replace("[1,", "[9, 1,")).strategies)


def test_options_reach_a_plugin_as_written_and_a_grid_adds_to_them(plan_of, tmp_path):
    (tmp_path / "own.py").write_text("def rule(cuts, point, **options): return cuts")
    entry = (
        "  b: {plugin: own.py, select: rule, options: {word: ALL, size: 2.0},\n"
        "      grid: {options: [{share: 1e-1}, {share: 'a/b'}]}}\n"
    )
    _, tenth, text = plan_of(SMALL + entry).strategies.items()
    assert tenth[0] == "b-share_0p1" and re.fullmatch(r"b-share_a_b-\w{6}", text[0])
    assert repr(tenth[1].options) == "{'word': 'ALL', 'size': 2.0, 'share': 0.1}"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 05, null]", "[1, 0]", r"yaml:7: strategies.top-max_cuts_0-\w+.max_cuts: 0"),
        ("[1, 05, null]", "5", r"yaml:7: .* must be a list"),
        ("[1, 05, null]", "[1, 1]", r"yaml:7: .* which another one has"),
        ("max_cuts", "max_cut", r"yaml:7: .* did you mean 'max_cuts'"),
        ("efficacy", "eficacy", r"yaml:4: .* did you mean 'efficacy'"),
        ("label: Top", "select: all", r"yaml:7: .* outside the grid too"),
        ("variants:", "baseline: top\nvariants:", r"yaml:8: baseline: names a grid"),
        ("in_out: 5e-1", "grid: {in_out: [1]}", r"yaml:9: .* a grid"),
        ("a: {}", "a: {every: {lfo: 2}}", r"yaml:3: .* did you mean 'lifo'"),
        ("a: {}", "a: {in_out: 2}", r"yaml:3: strategies.a.in_out"),
        ("variants:", "branch_and_cut: {strategies: [tpo]}\nvariants:", r"yaml:8: .*'tpo'"),
    ],
)
def test_a_wrong_grid_or_setting_is_refused_at_its_line(plan_of, old, new, message):
    with pytest.raises(InputError, match=message):
        plan_of(GRID.replace(old, new))


def test_the_jobs_conda_environment_has_the_pinned_versions():
    home = workflow_home()
    pins = yaml.safe_load((home / "envs/jobs.yaml").read_text())["dependencies"][-1]["pip"]
    lines = (home / "envs/requirements.txt").read_text().splitlines()
    listed = [Requirement(line) for line in lines if line[:1].isalpha()]
    python = {"python_version": "3.11", "python_full_version": "3.11.0"}
    usable = [each for each in listed if not each.marker or each.marker.evaluate(python)]
    assert set(pins) < {f"{each.name}{each.specifier}" for each in usable}
    declared = tomllib.loads((home / "pyproject.toml").read_text())["project"]["dependencies"]
    lacking = {re.split("[<>=]", each)[0] for each in declared} - {
        p.split("==")[0].lower() for p in pins
    }
    assert lacking == {"snakemake", "pygments", "tqdm"}  # which only Snakemake's own process needs


def test_the_laboratory_example_is_valid_for_both_of_its_targets():
    home = workflow_home()
    plan = Plan(load_config([home / "config.yaml", home / "examples/laboratory.yaml"]))
    at_root, in_tree = (plan.manifest(folder, {}) for folder in (COMPARISON, TREES))
    assert (len(at_root["strategies"]), len(in_tree["strategies"])) == (16, 14)
    assert plan.strategies["purged"] == replace(plan.strategies["plain"], purge_after=2)
