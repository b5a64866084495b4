import pytest
from pyomo.contrib.appsi.solvers import Gurobi, Highs
from support import random_instance

from tsppdl import bound, check
from tsppdl.base.settings import SOLVERS
from tsppdl.experiment.cutting_plane.lp_solvers import pyomo_link

INSTANCE = random_instance(8, 3, "clustered")


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("breakage", ["an attribute is gone", "rows are lost in silence"])
def test_a_pyomo_that_breaks_the_direct_link_gives_the_same_bound(monkeypatch, solver, breakage):
    direct = bound(INSTANCE, solver=solver)
    assert direct.details["simplex_iterations"] > 0

    monkeypatch.setattr(pyomo_link, "_direct_link_works", {})
    if breakage == "an attribute is gone":
        for interface in (Gurobi, Highs):
            monkeypatch.setattr(interface, "add_block", None)
    else:
        monkeypatch.setattr(pyomo_link._DirectLink, "add", lambda link, rows: None)
    with pytest.warns(UserWarning, match="public"):
        public = bound(INSTANCE, solver=solver)
    assert public.lower_bound == pytest.approx(direct.lower_bound)
    assert check(INSTANCE, public).certified_bound == pytest.approx(direct.lower_bound)
    assert "public" in public.details["provenance"]["libraries"]["pyomo"]
