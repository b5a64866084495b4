"""Gurobi's licence, and the caller's own models."""

import os
import subprocess
import sys
from itertools import combinations, permutations

import gurobipy
import numpy as np
import pytest
from support import random_instance

from tsppdl import SolverError, bound, write_instance
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Arcs
from tsppdl.cuts.cut import SetCut
from tsppdl.cuts.pool import POOL_FAMILIES, PoolCut
from tsppdl.experiment.cutting_plane.lp_solvers import gurobi_lp
from tsppdl.experiment.cutting_plane.lp_solvers.loading import open_solver
from tsppdl.experiment.cutting_plane.relaxation import Relaxation

INSTANCE = random_instance(6, 4, "clustered")
BUSY = "Request denied: use limit (2) exceeded"


def licence_is_size_limited():
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.addVars(2001)
        try:
            model.optimize()
        except gurobipy.GurobiError:
            return True
    return False


@pytest.fixture
def size_limit():
    if not licence_is_size_limited():
        pytest.skip("this Gurobi licence has no size limit")


def test_an_outgrown_licence_names_the_way_out(size_limit):
    instance = random_instance(26, 0)
    with pytest.raises(SolverError, match=r"2028 columns.*`solver: highs`"):
        bound(instance, "s6")
    assert bound(instance, "s6", solver="highs").lower_bound > 0


def test_an_outgrown_licence_is_reported_before_the_model_is_built(size_limit, monkeypatch):
    monkeypatch.setattr(Relaxation, "__init__", lambda *_: pytest.fail("the model was built"))
    with pytest.raises(SolverError, match="750000 columns and 2002 rows"):
        bound(random_instance(500, 0))


def test_the_whole_pool_of_25_requests_leaves_the_licence_98_rows(size_limit):
    arcs = Arcs(25)
    pairs = permutations(range(1, 26), 2)
    pool = [PoolCut(family, i, j) for i, j in pairs for family in POOL_FAMILIES]
    sets = [np.isin(np.arange(arcs.size), pair) for pair in combinations(range(1, 26), 2)]
    subtours = [SetCut("sec", 0, members, 1) for members in sets]
    with open_solver("gurobi") as solver:
        relaxation = Relaxation(random_instance(25, 0), arcs, solver, Clock())
        relaxation.add(pool + subtours[:98])
        assert len(relaxation.solve().duals) == 2000
        relaxation.add(subtours[98:99])
        with pytest.raises(SolverError, match="1875 columns and 2001 rows"):
            relaxation.solve()


def test_a_licence_that_takes_the_trial_lp_is_not_refused(monkeypatch):
    """With a lower limit to try, any licence stands for one that has no limit."""
    expected = bound(INSTANCE).lower_bound
    monkeypatch.setattr(gurobi_lp, "_SIZE_LIMIT", 10)
    assert bound(INSTANCE).lower_bound == pytest.approx(expected)


def test_an_unusable_licence_names_the_way_out(tmp_path):
    write_instance(INSTANCE, tmp_path / "a.pdtspl")
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    command = [sys.executable, "-m", "tsppdl", "bound", tmp_path / "a.pdtspl"]
    environment = os.environ | {"GRB_LICENSE_FILE": str(tmp_path / "gurobi.lic")}
    failed = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert failed.returncode == 3 and "Traceback" not in failed.stderr
    assert "licence is missing or unusable" in failed.stderr and "`solver: highs`" in failed.stderr
    subprocess.run([*command, "--solver", "highs"], env=environment, check=True)


@pytest.fixture
def refusals(monkeypatch):
    """Messages with which the licence is refused, one a try, and the pauses taken between."""
    messages, pauses, real = [], [], gurobipy.Env

    def environment(**options):
        if messages:
            raise gurobipy.GurobiError(10009, messages.pop())
        return real(**options)

    monkeypatch.setattr(gurobipy, "Env", environment)
    monkeypatch.setattr(gurobi_lp.time, "sleep", pauses.append)
    return messages, pauses


@pytest.mark.parametrize(
    ("message", "said", "waited"),
    [
        ("License expired 2020-01-01", "licence has expired", 0),
        ("Failed to connect to token server 'x' (port 1)", "token server cannot be reached", 0),
        (BUSY, "is valid, but none of its tokens came free in 60 s", 60),
    ],
)
def test_a_refusal_is_called_what_it_is(refusals, message, said, waited):
    refusals[0].extend([message] * 99)
    with pytest.raises(SolverError, match=f"{said}.*solver: highs"):
        bound(INSTANCE)
    assert sum(refusals[1]) == waited


def test_a_token_that_comes_free_is_taken(refusals):
    refusals[0].extend([BUSY] * 2)
    assert bound(INSTANCE).lower_bound > 0 and refusals[1] == [1, 2]


def test_a_run_gives_its_token_back(monkeypatch):
    taken, real = [], gurobipy.Env
    monkeypatch.setattr(
        gurobipy, "Env", lambda **options: taken.append(real(**options)) or taken[-1]
    )
    bound(INSTANCE, {"max_flow": "lp"})
    (environment,) = taken
    with pytest.raises(gurobipy.GurobiError):
        gurobipy.Model(env=environment)


def test_the_callers_own_models_are_not_silenced():
    code = (
        "import gurobipy, tsppdl as t; t.bound(t.generate_instance('grid1', 3));"
        "model = gurobipy.Model(); print('then', model.Params.OutputFlag)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("then 1\n")
