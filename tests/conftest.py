import pytest
from hypothesis import settings
from installation import Installation

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    monkeypatch.delenv("TSPPDL_MIRROR", raising=False)
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path)
