"""A result survives whatever happens to one of the places that it goes to, and is put truly."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import random_instance

import tsppdl as package
from tsppdl import SolverError, solve, write_instance
from tsppdl.base.atomic import is_same_file
from tsppdl.cli.display import ProgressLine
from tsppdl.experiment.job_script import save_unless_cut_short

BOTH_FILES = "--write-tour out.tour --write-route out.csv"


def in_a_shell(line, **streams):
    """With Python's usual buffers, which fail again at exit if they are not dealt with."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    command = ["sh", "-c", f'exec "$0" -m tsppdl {line}', sys.executable]
    return subprocess.run(command, text=True, env=environment, **streams)


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full", ""], ids=["closed", "full", "gone"])
def test_a_broken_standard_error_costs_only_its_own_lines(tsppdl, redirection):
    reader, writer = os.pipe()
    os.close(reader)
    streams = {"stdout": subprocess.PIPE, "stderr": writer}
    solved = in_a_shell(f"solve a.pdtspl --capacity 2 --json {BOTH_FILES} {redirection}", **streams)
    missing = in_a_shell(f"solve nothing {redirection}", **streams)
    misspelt = in_a_shell(f"solv {redirection}", **streams)
    os.close(writer)
    log = json.loads(solved.stdout)
    assert (solved.returncode, log["status"], len(log["notices"])) == (0, "optimal", 1)
    assert Path("out.tour").exists() and Path("out.csv").exists()
    assert [(run.returncode, run.stdout) for run in (missing, misspelt)] == [(2, "")] * 2


@pytest.mark.parametrize("redirection", [">&-", ">/dev/full"])
def test_a_broken_standard_output_is_an_error_that_spares_the_files(tsppdl, redirection):
    run = in_a_shell(f"tour a.pdtspl {BOTH_FILES} {redirection}", stderr=subprocess.PIPE)
    assert run.returncode == 2
    assert run.stderr.splitlines()[-1].startswith("tsppdl: error: standard output: cannot be")
    assert Path("out.tour").exists() and Path("out.csv").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "solve a.pdtspl --write-tour a.pdtspl/t",
            "a.pdtspl/t: cannot be written: Not a directory",
        ),
        ("solve a.pdtspl --write-tour new/t --write-route .", ".: cannot be written: Is a direc"),
        ("solve a.pdtspl --write-tour=", "--write-tour needs a path"),
        (f"tour a.pdtspl --write-route {'x' * 300}", "cannot be written: File name too long"),
        ("plot a.pdtspl -o a.pdtspl/a.png", "cannot be written"),
        ("plot a.pdtspl -o a.gif", "must end in .pdf, .png or .svg"),
    ],
)
def test_a_bad_output_path_is_found_before_the_search(tsppdl, monkeypatch, line, message):
    for name in ("solve", "tour"):
        monkeypatch.setattr(package, name, lambda *_, **__: pytest.fail("the search began"))
    assert message in tsppdl(line, exits=2)
    assert [path.name for path in Path().iterdir()] == ["a.pdtspl"]


def test_an_output_that_fails_late_costs_no_other(tsppdl):
    errors = tsppdl("solve a.pdtspl --write-tour /dev/full --write-route out.csv", exits=2)
    assert "/dev/full: cannot be written: No space left" in errors
    assert Path("out.csv").exists()
    errors = tsppdl("solve a.pdtspl --write-tour /dev/full --write-route /dev/full", exits=2)
    assert errors.count("cannot be written") == 2


def test_a_lack_of_memory_ends_in_a_plain_message_and_spares_the_other_outputs(tsppdl, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(package.Result, "to_json", exhausted)
    tsppdl(f"solve a.pdtspl --json {BOTH_FILES}", exits=3)
    assert tsppdl.errors.endswith("tsppdl: error: there is not enough memory\n")
    assert Path("out.tour").exists() and Path("out.csv").exists()


def stopped(stopped_by):
    result = solve(package.read_instance("a.pdtspl"))
    details = {**result.details, "stopped_by": stopped_by, "notices": ["HiGHS gave up"]}
    return replace(result, status="time_limit", details=details)


@pytest.mark.parametrize(
    ("stopped_by", "status"),
    [
        ("time_limit", "time_limit"),
        ("interrupt", "interrupted"),
        ("failure", "stopped by a failure"),
    ],
)
def test_the_status_line_says_why_a_search_ended(tsppdl, monkeypatch, stopped_by, status):
    monkeypatch.setattr(package, "solve", lambda *_, **__: stopped(stopped_by))
    assert f"status       {status}\n" in tsppdl(f"solve a.pdtspl {BOTH_FILES}")
    assert Path("out.tour").exists() and Path("out.csv").exists()


def test_a_job_saves_only_a_search_that_ran_its_course(tsppdl):
    with pytest.raises(SolverError, match="HiGHS gave up"):
        save_unless_cut_short(stopped("failure"), "log.json")
    with pytest.raises(KeyboardInterrupt):
        save_unless_cut_short(stopped("interrupt"), "log.json")
    assert not Path("log.json").exists()
    save_unless_cut_short(stopped("time_limit"), "log.json")
    assert json.loads(Path("log.json").read_text())["stopped_by"] == "time_limit"


@pytest.mark.filterwarnings("ignore::tsppdl.Notice")
@pytest.mark.parametrize(("kind", "tolerance"), [("fractional", 1e-8), ("symmetric", 0)])
def test_the_tolerance_is_stated_just_where_costs_are_fractional(tsppdl, kind, tolerance):
    write_instance(random_instance(4, 0, kind), "b.pdtspl")
    Path("b.json").write_text(tsppdl("solve b.pdtspl --json"))
    for printed in (tsppdl("solve b.pdtspl"), tsppdl("check b.pdtspl b.json")):
        assert ("within 10^-8" in printed) == (tolerance > 0)
    assert json.loads(tsppdl("check b.pdtspl b.json --json"))["tolerance"] == tolerance


def test_progress_rounds_no_bound_up_and_shows_no_open_gap_as_closed(capsys):
    ProgressLine()(0.0, 12345678996.0, 12345678997.25)
    figures = "lower bound 12345678996  tour length 12345678997.25  gap <0.01%\n"
    assert capsys.readouterr().err.endswith(figures)


@pytest.mark.parametrize("output", ["/dev/stdout >>log.txt", "/dev/fd/3 3>>log.txt >/dev/null"])
def test_a_route_sent_to_a_descriptor_is_appended_to_its_file(tsppdl, output):
    Path("log.txt").write_text("earlier\n")
    run = in_a_shell(f"solve a.pdtspl --write-route {output}", stderr=subprocess.PIPE)
    lines = Path("log.txt").read_text().splitlines()
    assert (run.returncode, lines[0]) == (0, "earlier")
    assert any(line.startswith("stop,node") for line in lines)


def test_a_replaced_file_keeps_its_permissions(tmp_path):
    path = tmp_path / "private.pdtspl"
    path.touch(mode=0o600)
    write_instance(random_instance(3, 0), path)
    assert (path.stat().st_mode & 0o777, path.stat().st_size > 0) == (0o600, True)


def test_an_input_under_another_name_is_not_overwritten(tsppdl):
    """A second link is what another letter case is on a file system that ignores case."""
    os.link("a.pdtspl", "other.pdtspl")
    run = in_a_shell("solve a.pdtspl --write-tour other.pdtspl", stderr=subprocess.PIPE)
    assert run.returncode == 2 and "is also an input" in run.stderr


def test_two_new_files_in_other_letter_cases_are_one_if_the_file_system_says_so(tmp_path):
    (tmp_path / "b").touch()
    assert is_same_file(tmp_path / "a.csv", tmp_path / "A.csv") == (tmp_path / "B").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["b"]
