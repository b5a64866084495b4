import pytest
from mirror import MADE_UP, mirror
from support import data_folder

from tsppdl import InputError
from tsppdl.pipeline.fetch import fetch_sources
from tsppdl.sources.catalogue import STAND_INS
from tsppdl.sources.download import Downloader

SETTINGS = {"mirrors": [], "timeout": 2, "attempts": 2, "fallback": True}


@pytest.mark.parametrize("manner", ["stalls", "drips", "truncates", "html", "other", "missing"])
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


def test_a_silent_mirror_is_waited_for_only_once(tmp_path):
    with mirror() as (url, asked):
        downloader = Downloader([f"{url}/stalls"], 0.5, 3)
        assert not any(downloader.fetch(name, tmp_path / name) for name in STAND_INS)
    assert len(asked) == 1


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
