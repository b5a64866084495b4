import gc
import importlib.util
import os
import socket
import time
from email.utils import formatdate
from urllib.parse import quote

import pytest
from experiment.pipeline.project import closed_port_url, wait_for
from mirror import MADE_UP, mirror
from support import data_folder

from tsppdl import InputError
from tsppdl.experiment.pipeline.fetch import fetch_sources
from tsppdl.experiment.sources.catalogue import STAND_INS
from tsppdl.experiment.sources.download import Downloader

AMPLE = 30  # seconds, for a mirror that answers; a busy machine must not make it late
SETTINGS = {"mirrors": [], "timeout": AMPLE, "attempts": 2, "fallback": True}


@pytest.mark.parametrize(
    ("manner", "cause"),
    [
        ("truncates", "the transfer broke off"),
        ("html", "is a web page"),
        ("other", "holds 'xmade13'"),
        ("missing", "HTTP 404 Not Found"),
    ],
)
def test_a_bad_mirror_is_passed_over(tmp_path, manner, cause):
    with mirror() as (url, asked):
        bad = f"{url}/{manner}/{{name}}.tsp"
        downloader = Downloader([bad], AMPLE, 2)
        assert not downloader.fetch("made13", tmp_path / "a.tsp")
        assert f"made13.tsp: {cause}" in downloader.failures[0]
        assert list(tmp_path.iterdir()) == []
        assert Downloader([bad, f"{url}/gzip"], AMPLE, 1).fetch("made13", tmp_path / "a.tsp")
    assert (tmp_path / "a.tsp").read_bytes() == MADE_UP
    assert asked[-2:] == [f"/{manner}/made13.tsp", "/gzip/made13.tsp"]


@pytest.mark.parametrize("manner", ["flaky", "breaks", "busy=soon"])
def test_a_passing_fault_is_retried(tmp_path, manner):
    with mirror() as (url, asked):
        assert Downloader([f"{url}/{manner}"], AMPLE, 2).fetch("made13", tmp_path / "a.tsp")
    assert asked == [f"/{manner}/made13.tsp"] * 2


def test_a_silent_mirror_is_struck_off_at_its_second_file(tmp_path):
    with mirror() as (url, asked):
        downloader = Downloader([f"{url}/stalls"], 0.2, 2)
        assert not any(downloader.fetch(name, tmp_path / name) for name in STAND_INS)
        wait_for(lambda: len(asked) >= 3)
    assert sorted(asked) == ["/stalls/a280.tsp"] * 2 + ["/stalls/att532.tsp"]
    assert downloader.failures == [f"{url}/stalls/{n}.tsp: timed out" for n in ("a280", "att532")]


def test_a_mirror_that_refuses_connections_is_struck_off_too(tmp_path):
    downloader = Downloader([closed_port_url()], AMPLE, 2)
    assert not any(downloader.fetch(name, tmp_path / name) for name in STAND_INS)
    assert ["refused" in failure for failure in downloader.failures] == [True, True]


def silence_first_connection(monkeypatch, wait=False):
    """Returns a list that gets the timeout of each attempt to connect."""
    timeouts, connect = [], socket.socket.connect

    def connect_or_time_out(self, address):
        timeouts.append(self.gettimeout())
        if len(timeouts) == 1:
            time.sleep(self.gettimeout() + 0.1 if wait else 0)
            raise TimeoutError
        connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", connect_or_time_out)
    return timeouts


@pytest.mark.parametrize(("attempts", "fetched"), [(1, [False, True]), (2, [True, True])])
def test_one_silence_does_not_strike_a_mirror_off(tmp_path, monkeypatch, attempts, fetched):
    silence_first_connection(monkeypatch)
    with mirror() as (url, _):
        downloader = Downloader([f"{url}/good"], AMPLE, attempts)
        assert [downloader.fetch("made13", tmp_path / name) for name in "ab"] == fetched


def test_a_host_whose_first_address_is_silent_is_reached_at_its_second(tmp_path, monkeypatch):
    look_up = socket.getaddrinfo
    monkeypatch.setattr(socket, "getaddrinfo", lambda *query: look_up(*query) * 2)
    timeouts = silence_first_connection(monkeypatch, wait=True)
    with mirror() as (url, _):
        assert Downloader([f"{url}/good"], 2, 1).fetch("made13", tmp_path / "a")
    assert timeouts == [2, 2]


def test_a_slow_but_steady_transfer_finishes(tmp_path):
    with mirror(content := MADE_UP + b" " * 150) as (url, _):  # a byte every 10 ms, for over 3 s
        assert Downloader([f"{url}/drips"], 2, 1).fetch("made13", tmp_path / "a")
    assert (tmp_path / "a").read_bytes() == content


def test_a_redirect_is_followed_and_a_proxy_is_used(tmp_path, monkeypatch):
    origin = closed_port_url()
    with mirror() as (proxy, asked):
        monkeypatch.setenv("http_proxy", proxy)
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert Downloader([f"{origin}/moved"], AMPLE, 1).fetch("made13", tmp_path / "a")
    assert asked == [f"{origin}/{manner}/made13.tsp" for manner in ("moved", "good")]


def test_a_file_url_is_a_mirror_that_is_never_struck_off(tmp_path):
    (folder := tmp_path / "my files").mkdir()
    (folder / "made13.tsp").write_bytes(MADE_UP)
    downloader = Downloader([folder.as_uri()], 1, 1)
    names = ("a280", "att532", "ts225", "made13")
    assert [downloader.fetch(name, tmp_path / name) for name in names] == [False] * 3 + [True]


def test_a_file_over_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("tsppdl.base.text.MAX_FILE_BYTES", len(MADE_UP) - 1)
    with mirror() as (url, _):
        downloader = Downloader([f"{url}/good"], AMPLE, 1)
        assert not downloader.fetch("made13", tmp_path / "a")
    assert "is larger than the limit" in downloader.failures[0]


@pytest.mark.parametrize(
    ("form", "seconds", "pauses"), [("number", 20, [20]), ("date", 60, [60]), ("number", 9999, [])]
)
def test_retry_after_is_honoured(tmp_path, monkeypatch, form, seconds, pauses):
    taken, wait = [], formatdate(time.time() + seconds, usegmt=True) if form == "date" else seconds
    monkeypatch.setattr(time, "sleep", taken.append)
    with mirror() as (url, _):
        downloader = Downloader([f"{url}/busy={quote(str(wait))}/{{name}}"], AMPLE, 2)
        assert downloader.fetch("made13", tmp_path / "a") == bool(pauses)
    assert taken == pytest.approx(pauses, abs=10)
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
            assert Downloader([f"{url}/good"], AMPLE, 1).fetch("ts225", tmp_path / "b") == accepted


@pytest.mark.filterwarnings("error")
def test_a_refusal_leaves_no_connection_open(tmp_path):
    with mirror() as (url, asked):
        assert not Downloader([f"{url}/missing"], AMPLE, 1).fetch("made13", tmp_path / "a.tsp")
    gc.collect()
    assert asked


@pytest.mark.parametrize(
    ("entry", "login", "sent"),
    [
        ("default login me password secret", "", None),
        ("machine 127.0.0.1 login me password secret", "", "Basic bWU6c2VjcmV0"),
        ("default login you password other", "me:secret@", "Basic bWU6c2VjcmV0"),
    ],
)
def test_only_a_login_for_this_mirror_is_sent(tmp_path, monkeypatch, entry, login, sent):
    (tmp_path / "netrc").write_text(entry)
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    with mirror(logins=(logins := [])) as (url, _):
        address = url.replace("://", f"://{login}")
        assert Downloader([f"{address}/moved"], AMPLE, 1).fetch("made13", tmp_path / "a.tsp")
    assert logins == [sent, sent]


@pytest.mark.parametrize("login", ["me:secret", "secret", "me:secret%2F1", "me:1@secret"])
def test_an_error_hides_the_password_of_a_mirror(tmp_path, login):
    with mirror() as (url, _):
        downloader = Downloader([url.replace("://", f"://{login}@") + "/missing"], AMPLE, 1)
        assert not downloader.fetch("made13", tmp_path / "a.tsp")
    assert downloader.failures[0].startswith("http://***@127.0.0.1")
    assert "secret" not in str(downloader.failures)


def test_a_socks_proxy_that_cannot_be_used_gets_advice(tmp_path, monkeypatch):
    if importlib.util.find_spec("socks"):
        pytest.skip("PySocks is installed")
    for name in list(os.environ):
        if name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("ALL_PROXY", closed_port_url().replace("http", "socks5"))
    downloader = Downloader([closed_port_url()], AMPLE, 1)
    assert not downloader.fetch("made13", tmp_path / "a.tsp")
    assert "pip install pysocks" in downloader.failures[0]
