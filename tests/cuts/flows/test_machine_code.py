import pytest

BOUND = (
    "import sys, tsppdl as t; r = t.bound(t.generate_instance('clustered2', 6, 3), solver='highs');"
    "print(round(r.lower_bound, 2), 'numba' in sys.modules)"
)


def test_the_object_file_spares_numba_unless_it_is_damaged(installation):
    assert installation.python(BOUND) == "28728.25 True"
    assert installation.python(BOUND) == "28728.25 False"
    (kernel,) = installation.cache.rglob("*.kernel")
    kernel.write_bytes(kernel.read_bytes()[:-9])
    assert installation.python(BOUND) == "28728.25 True"


@pytest.mark.slow
def test_an_llvmlite_that_cannot_link_it_costs_a_compilation(installation):
    broken = "import numba, llvmlite.binding as llvm; llvm.ObjectFileRef = None;"
    assert installation.python(broken + BOUND) == "28728.25 True"
