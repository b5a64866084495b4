"""The cache of compiled kernels, on a kernel that calls another module's."""

import os

import pytest

RUN = "from tsppdl.outer import outer; print(outer(2), sum(outer.stats.cache_hits.values()))"


@pytest.fixture
def kernels(installation):
    head = "from tsppdl.base.compiling.kernels import compiled\n"
    (installation.package / "inner.py").write_text(
        f"{head}FACTOR = 3\n@compiled\ndef inner(x): return FACTOR * x\n"
    )
    (installation.package / "outer.py").write_text(
        f"{head}from tsppdl.inner import inner\n@compiled\ndef outer(x): return inner(x) + 1\n"
    )
    assert installation.python(RUN) == "7 0"
    return installation


def stored(installation):
    return sorted(installation.cache.rglob("*.kernel"))


def test_an_edit_to_a_kernel_recompiles_those_that_call_it(kernels):
    assert kernels.python(RUN) == "7 1"
    kernels.edit("inner.py", "FACTOR = 3", "FACTOR = 50")
    assert kernels.python(RUN) == "101 0"
    assert len(stored(kernels)) == 2  # the old code is cleared away


def test_a_damaged_file_costs_one_compilation(kernels):
    inner, outer = stored(kernels)
    content = bytearray(outer.read_bytes())
    content[len(content) // 2] ^= 1
    outer.write_bytes(content)
    inner.write_bytes(b"")
    assert [kernels.python(RUN) for _ in range(2)] == ["7 0", "7 1"]


def test_a_full_disk_costs_a_compilation(kernels):
    for path in stored(kernels):
        path.unlink()
    no_room = (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN);"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100));"
    )
    assert kernels.python(no_room + RUN, PYTHONDONTWRITEBYTECODE="1") == "7 0"
    assert [path for path in kernels.cache.rglob("*") if path.is_file()] == []


def test_two_processors_share_a_folder(kernels):
    assert kernels.python(RUN, NUMBA_CPU_NAME="generic") == "7 0"
    assert [kernels.python(RUN), kernels.python(RUN, NUMBA_CPU_NAME="generic")] == ["7 1"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["CompileResultCacheImpl", "CompileResultCacheImpl.rebuild"])
def test_a_numba_with_other_internals_costs_a_compilation(kernels, name):
    assert kernels.python(f"import numba.core.caching as c; c.{name} = None; {RUN}") == "7 0"


def test_a_read_only_installation_uses_its_own_cache_with_no_home(kernels):
    assert kernels.python(RUN, NUMBA_CACHE_DIR="") == "7 0"
    assert len(list(kernels.package.rglob("*.kernel"))) == 2
    # File modes would not bind a test that runs as root.
    read_only = (
        "import sys\n"
        "def refuse(event, arguments):\n"
        "    if event == 'os.mkdir' or event == 'open' and 'w' in (arguments[1] or ''):\n"
        "        raise OSError(30, 'Read-only file system')\n"
        "sys.addaudithook(refuse)\n"
    )
    nowhere = {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": os.devnull, "PYTHONDONTWRITEBYTECODE": "1"}
    assert kernels.python(read_only + RUN, **nowhere) == "7 1"


SHARED = """
from tsppdl.base.compiling import precompilation
from tsppdl.base.compiling.precompilation import Kernels, precompile
from tsppdl.inner import inner
from tsppdl.other import other, warm_inner, warm_other
precompilation.usable_cores = lambda: 2
precompile([Kernels(warm_inner, 5), Kernels(warm_other, 1, (2,))])
print(sum(inner.stats.cache_hits.values()), sum(other.stats.cache_hits.values()))
"""


@pytest.mark.parametrize(
    ("preamble", "hits"),
    [
        ("", "0 1"),
        ("import os; os.environ['TSPPDL_COMPILE_ALONE'] = '1'", "0 0"),
        ("import sys; sys.executable = '/no/such/python'", "0 0"),
    ],
)
def test_a_helper_compiles_its_share_and_is_not_needed(kernels, preamble, hits):
    (kernels.package / "other.py").write_text(
        "from tsppdl.base.compiling.kernels import compiled\nfrom tsppdl.inner import inner\n"
        "@compiled\ndef other(x): return x\n"
        "def warm_inner(): inner(1.5)\ndef warm_other(x): other(x)\n"
    )
    assert kernels.python(preamble + SHARED, TSPPDL_COMPILE_ALONE="") == hits
