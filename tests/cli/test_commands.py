import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from mirror import mirror
from support import optimum_by_enumeration

from tsppdl import __version__, generate_instance, read_instance


def test_bound_tour_and_solve_agree_and_pass_the_check(tsppdl):
    optimum = optimum_by_enumeration(generate_instance("clustered1", 6, 2))
    logs = {}
    for command in ("bound", "tour", "solve"):
        Path(f"{command}.json").write_text(text := tsppdl(f"{command} a.pdtspl --json"))
        logs[command] = json.loads(text)
        assert "holds" in tsppdl(f"check a.pdtspl {command}.json")
    assert logs["bound"]["lower_bound"] <= optimum == logs["tour"]["upper_bound"]
    assert (logs["solve"]["status"], logs["solve"]["lower_bound"]) == ("optimal", optimum)
    assert "optimal and certified" in tsppdl("check a.pdtspl solve.json")
    Path("bare.json").write_text(tsppdl("solve a.pdtspl --json --no-certificate"))
    assert "not certified. The lower bound is NOT checked" in tsppdl("check a.pdtspl bare.json")
    assert f"tour length  {optimum:.0f}\n" in tsppdl("solve a.pdtspl --method arc")

    Path("raised.json").write_text(json.dumps(logs["bound"] | {"lower_bound": optimum + 1}))
    assert "rejected" in tsppdl("check a.pdtspl raised.json", exits=1)


def test_the_flags_of_bound_reach_the_run(tsppdl):
    flags = "--strategy s4 --solver highs --no-pool --no-tailing-off --time-limit 99 --json"
    parameters = json.loads(tsppdl(f"bound a.pdtspl {flags}"))["parameters"]
    strategy = parameters.pop("strategy")
    assert parameters == {"solver": "highs", "time_limit": 99}
    assert [strategy[k] for k in ("select", "pool", "tailing_off")] == [
        "most_violated",
        False,
        False,
    ]

    Path("c.yaml").write_text("instances: {sources: [grid1]}\nstrategies: {mine: {max_cuts: 7}}")
    log = json.loads(tsppdl("bound a.pdtspl --config c.yaml --strategy mine --json"))
    assert log["parameters"]["strategy"]["max_cuts"] == 7


@pytest.mark.parametrize("command", ["tour", "solve"])
def test_the_threads_reach_the_run_and_leave_its_length_alone(tsppdl, command):
    one, two = (
        json.loads(tsppdl(f"{command} a.pdtspl --json {flag}")) for flag in ("", "--threads 2")
    )
    assert [log["parameters"]["threads"] for log in (one, two)] == [1, 2]
    assert one["upper_bound"] == two["upper_bound"]
    assert "threads must be" in tsppdl(f"{command} a.pdtspl --threads 0", exits=2)


def test_pairs_and_a_tour_file(tsppdl):
    Path("p.mtc").write_text("0 3 0\n1 0 2\n2 1 1\n")
    assert json.loads(tsppdl("tour a.pdtspl --pairs p.mtc --write-tour t --json"))["tour"] == [
        1,
        3,
        2,
        1,
    ]
    assert Path("t").read_text().endswith("DIMENSION : 3\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n")


def test_generate_downloads_a_tsplib_name(tsppdl, monkeypatch):
    with mirror() as (url, _):
        monkeypatch.setenv("TSPPDL_MIRROR", f"{url}/good")
        tsppdl("generate made13 --requests 5 -o b.pdtspl")
    assert read_instance("b.pdtspl").name == "made13_n5_seed0"


def test_plot_draws_a_tour_or_a_fractional_point(tsppdl):
    Path("lp.json").write_text(tsppdl("bound a.pdtspl --no-pool --json"))
    tsppdl("plot a.pdtspl lp.json -o lp.pdf")
    tsppdl("plot a.pdtspl -o tour.png")
    assert Path("lp.pdf").read_bytes().startswith(b"%PDF")
    assert Path("tour.png").read_bytes().startswith(b"\x89PNG")


def test_init_never_overwrites(tsppdl):
    tsppdl("init study")
    Path("study/config.yaml").write_text("mine")
    assert "config.yaml: already exists" in tsppdl("init study", exits=2)
    assert Path("study/config.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bound nothing.tsp", "nothing.tsp: cannot be read"),
        ("bound .", ".: cannot be read"),
        ("bound a.pdtspl --strategy s22", "did you mean 's2'"),
        ("tour a.pdtspl --time-limit nan", "positive number of seconds"),
        ("tour a.pdtspl --write-tour a.pdtspl", "would be overwritten"),
        ("check a.pdtspl a.pdtspl", "a.pdtspl:1: is not a JSON result"),
        ("generate a.pdtspl --requests 7 -o b", "enough for 6 requests but not 7"),
        ("generate grid1 --requests 99999999 -o b", "more than the limit of 2500"),
        ("generate grid1 --requests 3 -o a.pdtspl/b", "cannot be written"),
    ],
)
def test_bad_input_exits_with_2(tsppdl, line, message):
    assert message in tsppdl(line, exits=2)


def test_each_command_refuses_what_is_too_large_for_it(tsppdl):
    tsppdl("generate uniform1 --requests 501 -o big")
    assert "big: 501 requests are more than the limit" in tsppdl("bound big", exits=2)
    assert "big: with one stack, `solve` takes 1 to 500 requests" in tsppdl("solve big", exits=2)


def test_help_loads_no_solver(tsppdl):
    assert tsppdl("--version") == f"tsppdl {__version__}\n"
    command = [sys.executable, "-X", "importtime", "-m", "tsppdl", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in run.stdout and "tsppdl.cli.main" in run.stderr
    assert not re.search("numpy|numba|pyomo|gurobipy|highspy", run.stderr)


def test_the_python_example_in_the_docs(capsys):
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    code, shown = re.search(r"```python\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown
