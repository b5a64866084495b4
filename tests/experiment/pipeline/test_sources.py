"""A user's own files as sources, and the user's text in a config."""

import json
from pathlib import Path

import openpyxl
import pytest
from experiment.pipeline.project import Project
from mirror import mirror

from tsppdl import InputError, read_instance
from tsppdl.experiment.config.load import load_config
from tsppdl.experiment.pipeline.plan import with_a_route
from tsppdl.experiment.pipeline.planned_instances import resolve_source

REQUESTS = "from,to\n01300,01450\n01700,01450\n"
MATRIX = """\
,01220,01300,01450,01700
01220,0,9,14,6
01300,8,0,5,12
01450,15,6,0,7
01700,7,11,8,0
"""
SOURCES = "{sources: [{path: octal.csv, matrix: octal.m.csv, depot: 01220, open: false}]}"
TOUR = "results/tours/octal.json"
GUESSED_AT = [
    "01220",
    "1e3",
    "no",
    "On",
    "12:30",
    "1.10",
    "2024-01-31",
    "2024-13-45",
    "0x1F",
    "1_0",
]


@pytest.fixture
def settings_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def settings(text):
        Path("config.yaml").write_text(text)
        return load_config(["config.yaml"]).values

    return settings


@pytest.mark.parametrize("text", [*GUESSED_AT, "null", "=", ".inf"])
def test_the_text_of_a_source_stays_as_written(settings_of, text):
    keys = ("path", "name", "pairs", "matrix", "depot", "end", "sheet", "encoding")
    entry = ", ".join(f"{key}: {text} " for key in keys) + f", columns: {{load: {text} }}"
    settings = settings_of(f"instances: {{sources: [{text} , {{{entry}}}]}}\nstrategies: {{}}")
    expected = dict.fromkeys(keys, text) | {"columns": {"load": text}}
    assert settings["instances"]["sources"] == [text, expected]


@pytest.mark.parametrize("name", ["010", "1e3", "no", "off", "2024-01-31", "end", "name"])
def test_the_names_of_strategies_stay_as_written(settings_of, name):
    settings = settings_of(f"""
instances: {{sources: [grid1]}}
strategies:
  {name}: {{max_cuts: 1e1, pool: no, plugin: null, select: {name}, classes: [SEC, {name}]}}
study: {{variants: {{{name}: {{of: [{name}], set: {{plugin: {name}}}}}}}}}
""")
    strategy = {"max_cuts": 10, "pool": False, "plugin": None, "select": name}
    assert settings["strategies"] == {name: strategy | {"classes": ["sec", name]}}
    assert settings["study"]["variants"] == {name: {"of": [name], "set": {"plugin": name}}}


def test_numbers_are_decimal_and_aliases_take_the_type_of_their_place(settings_of):
    settings = settings_of("""
user: {code: &code 0100, shared: &shared {depot: 01220, open: yes}}
instances: {sources: [{<<: *shared, path: *code, capacity: *code}], seeds: [010, 09, 00]}
time_limit: 0600
strategies: {}
""")
    source = {"depot": "01220", "open": True, "path": "0100", "capacity": 100}
    assert settings["instances"]["sources"] == [source]
    assert (settings["instances"]["seeds"], settings["time_limit"]) == ([10, 9, 0], 600)
    assert settings["user"]["code"] == 64


@pytest.mark.parametrize("way", ["--configfile", "--config", "configfile:"])
def test_a_depot_with_a_leading_zero_gives_a_named_route(tmp_path, way):
    project = Project(tmp_path)
    (tmp_path / "octal.csv").write_text(REQUESTS)
    (tmp_path / "octal.m.csv").write_text(MATRIX)
    (tmp_path / "octal.yaml").write_text(f"instances: {SOURCES}\ntour: {{seed: 010}}\n")
    if way == "configfile:":
        snakefile = tmp_path / "Snakefile"
        snakefile.write_text(f'configfile: "octal.yaml"\n{snakefile.read_text()}')
        project.run(TOUR)
    elif way == "--config":
        project.run(TOUR, way, f"instances={SOURCES}", "tour={seed: 010}")
    else:
        project.run(TOUR, way, "octal.yaml")
    log = json.loads((tmp_path / TOUR).read_text())
    assert (log["upper_bound"], log["parameters"]["seed"]) == (37, 10)
    assert log["route"][0]["place"] == "01220"
    assert {stop["place"] for stop in log["route"]} == {"01220", "01300", "01450", "01700"}


def test_a_changed_key_makes_that_instance_again_and_no_other(tmp_path):
    source = {"path": "a.csv", "matrix": "m.csv", "depot": "01220", "encoding": "cp1252"}
    project = Project(tmp_path, instances={"sources": [source, "grid1"], "requests": [3]})
    (tmp_path / "a.csv").write_text("from,to,name\n01300,01450,Ж\n", encoding="cp1251")
    (tmp_path / "m.csv").write_text(MATRIX)
    own = "results/instances/a.pdtspl"
    other = "results/instances/grid1_n3_seed0.pdtspl"
    project.run(own, other)
    assert read_instance(tmp_path / own).names.requests == ("Æ",)
    made_at = (tmp_path / other).stat().st_mtime_ns
    source["encoding"] = "cp1251"
    project.run(own, other)
    assert read_instance(tmp_path / own).names.requests == ("Ж",)
    assert (tmp_path / other).stat().st_mtime_ns == made_at


def test_an_option_that_cannot_apply_is_refused():
    with pytest.raises(InputError, match="`sheet` applies to a file of requests, and grid1 has"):
        resolve_source({"path": "grid1", "sheet": "Monday"}, 5)


def test_workbooks_and_json_matrices_are_sources(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["nothing to read"])
    orders = workbook.create_sheet("010")
    for row in [("from", "to", "pallets", "kg"), (1, 2, 1, "0,75"), (1, 2, 1, "0,5")]:
        orders.append(row)
    project = Project(tmp_path)
    workbook.save(tmp_path / "orders.xlsx")
    durations = [[0, 1, 9, 9], [9, 0, 2, 9], [9, 4, 0, 8], [9, 9, 9, 0]]
    (tmp_path / "m.json").write_text(json.dumps({"code": "Ok", "durations": durations}))
    (tmp_path / "own.yaml").write_text("""
instances:
  sources:
    - {path: orders.xlsx, sheet: 010, matrix: m.json, depot: 0, end: 3,
       columns: {load: kg}, decimal: ",", capacity: 1}
""")
    project.run("results/tours/orders.json", "--configfile", "own.yaml")
    log = json.loads(project.text("tours/orders.json"))
    assert [stop["place"] for stop in log["route"]] == ["0", "1", "2", "1", "2", "3"]
    assert log["upper_bound"] == 1 + 2 + 4 + 2 + 8


def test_a_login_in_the_config_reaches_its_mirror_and_no_output(tmp_path):
    project = Project(tmp_path, instances={"sources": ["made13"], "requests": [3]})
    project.environment = {"TSPPDL_MIRROR": ""}
    with mirror(logins=(logins := [])) as (url, _):
        project.settings["download"] = {"mirrors": [url.replace("://", "://me:secret@") + "/html"]}
        output = project.run("tables", fails=True)
    assert set(logins) == {"Basic bWU6c2VjcmV0"}
    logs = [*tmp_path.glob("results/**/*.*"), *tmp_path.glob(".snakemake/log/*")]
    assert "***@" in output
    assert "secret" not in output + "".join(path.read_text() for path in logs)


@pytest.mark.slow
def test_the_tables_take_a_source_with_times(tmp_path):
    project = Project(tmp_path)
    examples = Path(__file__).parents[3] / "examples"
    entry = {"path": str(examples / "day.csv"), "matrix": str(examples / "minutes.csv")}
    entry |= {"capacity": 1000, "service": 1, "shift": "07:00-12:30"}
    config = {"instances": {"sources": [entry]}, "solver": "highs", "exact": {"time_limit": 60}}
    (tmp_path / "own.yaml").write_text(json.dumps(config))
    project.run("results/tables/table3.md", "methods", "--configfile", "own.yaml")
    assert json.loads(project.text("exact/day/nesting.json"))["upper_bound"] == 78
    assert json.loads(project.text("exact/day_untimed/nesting.json"))["upper_bound"] == 65
    assert "the cutting plane ignores the times" in project.text("tables/table3.md")


def test_a_day_with_no_route_is_run_without_its_times(tmp_path):
    (tmp_path / "r.csv").write_text(
        "from,to,pickup_window,delivery_window\nB,C,9:00-9:10,8:00-8:10\n"
    )
    (tmp_path / "m.csv").write_text("minutes,A,B,C\nA,0,5,5\nB,5,0,5\nC,5,5,0\n")
    entry = {"path": str(tmp_path / "r.csv"), "matrix": str(tmp_path / "m.csv"), "depot": "A"}
    source = with_a_route(resolve_source(entry, 9), entry)
    assert (source.has_deadlines, source.options["windows"]) == (False, "none")
    assert "found no route" in source.notices[-1]
    entry["shift"] = "7:00-17:00"
    assert with_a_route(resolve_source(entry, 9), entry).has_deadlines
