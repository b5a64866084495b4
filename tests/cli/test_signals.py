"""Real processes get real signals, once their first line of progress shows that they search."""

import json
import signal
import subprocess
import sys
import time
from functools import partial

import pytest
from support import loaded, random_instance

from tsppdl import check, read_instance, solve, tour, write_instance


@pytest.fixture
def instance(tmp_path):
    """One that no search ends by itself."""
    write_instance(loaded(random_instance(60, 0), "kilograms"), tmp_path / "a.pdtspl")
    return read_instance(tmp_path / "a.pdtspl")


def searching(folder, *arguments, on_hangup=signal.SIG_DFL):
    """The process would inherit the tests' own way with SIGHUP, and they may run under nohup."""
    command = [sys.executable, "-m", "tsppdl", *arguments, "a.pdtspl", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    set_handler = partial(signal.signal, signal.SIGHUP, on_hangup)
    process = subprocess.Popen(command, cwd=folder, preexec_fn=set_handler, **pipes)
    assert any("tour length" in line for line in process.stderr)
    return process


@pytest.mark.parametrize(
    ("command", "number"),
    [("solve", signal.SIGTERM), ("solve", signal.SIGHUP), ("tour", signal.SIGTERM)],
)
def test_a_signal_and_its_echo_end_a_search_with_every_output(command, number, instance, tmp_path):
    outputs = "--write-tour", "a.tour", "--write-route", "a.csv"
    with searching(tmp_path, command, "--time-limit", "600", *outputs) as process:
        process.send_signal(number)
        process.send_signal(number)
        log = json.loads(process.communicate()[0])
    assert (process.returncode, log["stopped_by"]) == (0, "interrupt")
    assert check(instance, log).tour_length == log["upper_bound"]
    assert (tmp_path / "a.tour").stat().st_size and (tmp_path / "a.csv").stat().st_size


def test_under_nohup_a_hangup_is_ignored_and_a_kill_leaves_the_checkpoint(instance, tmp_path):
    path = tmp_path / "search.json"
    arguments = "solve", "--checkpoint", path.name
    with searching(tmp_path, *arguments, on_hangup=signal.SIG_IGN) as process:
        process.send_signal(signal.SIGHUP)
        while not path.exists():
            assert process.poll() is None
            time.sleep(0.05)
        process.kill()
    saved = json.loads(path.read_text())
    assert saved["stopped_by"] is None and check(instance, saved).holds

    result = solve(instance, checkpoint=path, time_limit=0.2)
    assert result.lower_bound >= saved["lower_bound"] and result.upper_bound <= saved["upper_bound"]
    assert result.wall_seconds >= saved["wall_seconds"] + 0.2
    assert result.cpu_seconds > saved["cpu_seconds"]


def test_the_library_installs_no_handler(tmp_path):
    def handlers():
        return [signal.getsignal(each) for each in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)]

    before = handlers()
    during = []
    solve(
        random_instance(5, 0),
        checkpoint=tmp_path / "search.json",
        progress=lambda *_: during.append(handlers()),
    )
    tour(random_instance(5, 0), progress=lambda *_: during.append(handlers()))
    assert during and all(each == before for each in during)
