import gc
import time
from email.utils import formatdate
from urllib.parse import quote

import pytest
from mirror import MADE_UP, mirror
from support import data_folder

from tsppdl import InputError
from tsppdl.pipeline.fetch import fetch_sources
from tsppdl.sources.catalogue import STAND_INS
from tsppdl.sources.download import Downloader

SETTINGS = {"mirrors": [], "timeout": 2, "attempts": 2, "fallback": True}


@pytest.mark.parametrize("manner", ["stalls", "truncates", "html", "other", "missing"])
def test_a_bad_mirror_is_passed_over(tmp_path, manner):
    with mirror() as (url, asked):
        bad = f"{url}/{manner}/{{name}}.tsp"
        assert not Downloader([bad], 0.2, 2).fetch("made13", tmp_path / "a.tsp")
        assert list(tmp_path.iterdir()) == []
        assert Downloader([bad, f"{url}/gzip"], 0.5, 1).fetch("made13", tmp_path / "a.tsp")
    assert (tmp_path / "a.tsp").read_bytes() == MADE_UP
    assert asked[-2:] == [f"/{manner}/made13.tsp", "/gzip/made13.tsp"]


def test_a_passing_fault_is_retried(tmp_path):
    with mirror() as (url, asked):
        assert Downloader([f"{url}/flaky"], 2, 2).fetch("made13", tmp_path / "a.tsp")
    assert asked == ["/flaky/made13.tsp"] * 2


def test_a_silent_mirror_is_struck_off_at_its_second_file(tmp_path):
    with mirror() as (url, asked):
        downloader = Downloader([f"{url}/stalls"], 0.3, 2)
        assert not any(downloader.fetch(name, tmp_path / name) for name in STAND_INS)
    assert asked == ["/stalls/a280.tsp"] * 2 + ["/stalls/att532.tsp"]


@pytest.mark.parametrize(("attempts", "fetched"), [(1, [False, True]), (2, [True, True])])
def test_one_late_answer_does_not_strike_a_mirror_off(tmp_path, attempts, fetched):
    with mirror() as (url, _):
        downloader = Downloader([f"{url}/late"], 0.5, attempts)
        assert [downloader.fetch("made13", tmp_path / name) for name in "ab"] == fetched


def test_a_slow_but_steady_transfer_finishes(tmp_path):
    with mirror(content := MADE_UP + b" " * 150) as (url, _):  # over six timeouts in all
        assert Downloader([f"{url}/drips"], 0.5, 1).fetch("made13", tmp_path / "a")
    assert (tmp_path / "a").read_bytes() == content


@pytest.mark.parametrize(
    ("form", "seconds", "pauses"), [("number", 7, [7]), ("date", 60, [60]), ("number", 9999, [])]
)
def test_retry_after_is_honoured(tmp_path, monkeypatch, form, seconds, pauses):
    taken, wait = [], formatdate(time.time() + seconds, usegmt=True) if form == "date" else seconds
    monkeypatch.setattr(time, "sleep", taken.append)
    with mirror() as (url, _):
        downloader = Downloader([f"{url}/busy={quote(str(wait))}/{{name}}"], 5, 2)
        assert downloader.fetch("made13", tmp_path / "a") == bool(pauses)
    assert taken == pytest.approx(pauses, abs=3)
    assert pauses or "asks for a wait of 9999 s" in downloader.failures[0]


def test_a_mirror_may_be_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "made13.tsp").write_bytes(MADE_UP)
    assert Downloader(["~/"], 1, 1).fetch("made13", tmp_path / "a")


def test_a_file_in_place_is_verified_and_kept(tmp_path):
    path = tmp_path / "file.tsp"
    path.write_bytes(MADE_UP)
    with mirror() as (url, asked):
        settings = SETTINGS | {"mirrors": [f"{url}/good"]}
        assert fetch_sources({"made13": path}, settings)["stand_ins"] == {}
        path.write_bytes(impostor := MADE_UP.replace(b"made13", b"a280"))
        with pytest.raises(InputError, match="differs from TSPLIB's a280"):
            fetch_sources({"a280": path}, settings)
    assert (asked, path.read_bytes()) == ([], impostor)


def test_only_the_papers_files_have_stand_ins(tmp_path):
    assert fetch_sources({"a280": tmp_path / "a"}, SETTINGS)["stand_ins"] == {"a280": "grid1"}
    with pytest.raises(InputError, match="cannot download a280"):
        fetch_sources({"a280": tmp_path / "a"}, SETTINGS | {"fallback": False})
    with pytest.raises(InputError, match="did you mean 'att532'"):
        fetch_sources({"att523": tmp_path / "a"}, SETTINGS)


def test_real_files_pass_in_any_spacing_but_not_with_a_digit_changed(tmp_path, monkeypatch):
    monkeypatch.setenv("TSPPDL_MIRROR", str(data_folder() / "tsplib"))
    assert fetch_sources({name: tmp_path / name for name in STAND_INS}, SETTINGS)["stand_ins"] == {}
    real = (tmp_path / "ts225").read_bytes()
    for content, accepted in [(real.replace(b" ", b"  "), True), (real[:-6] + b"1\n", False)]:
        with mirror(content) as (url, _):
            assert Downloader([f"{url}/good"], 2, 1).fetch("ts225", tmp_path / "b") == accepted


@pytest.mark.filterwarnings("error")
def test_a_refusal_leaves_no_connection_open(tmp_path):
    with mirror() as (url, asked):
        assert not Downloader([f"{url}/missing"], 5, 1).fetch("made13", tmp_path / "a.tsp")
    gc.collect()
    assert asked
