"""Records a run's rows and solves, and replays them on bare gurobipy."""

import gc
import math
import time
from unittest.mock import patch

import gurobipy

from tsppdl import bound
from tsppdl.cuts.arcs import Arcs
from tsppdl.cutting_plane.relaxation import Relaxation
from tsppdl.cutting_plane.solvers.gurobi_lp import GurobiLp


def replay_seconds(instance, strategy):
    """CPU time to build the LP, add the same rows and solve. No value is ever read back."""
    arcs, batches, add = Arcs(instance.n), [], Relaxation.add

    def recording_add(self, cuts):
        batches.append([_plain(cut.row(arcs)) for cut in cuts])
        add(self, cuts)

    with patch.object(Relaxation, "add", recording_add):
        expected = bound(instance, strategy).lower_bound
    costs = instance.cost[arcs.tails, arcs.heads].tolist()
    degrees = [line[line >= 0].tolist() for line in (*arcs.column[:-1], *arcs.column.T[1:])]

    environment = gurobipy.Env(params={"OutputFlag": 0})
    gc.disable()  # as in the real run
    start = time.process_time()
    model = gurobipy.Model(env=environment)
    GurobiLp(model)  # sets the same parameters
    x = model.addMVar(len(costs), ub=1, obj=costs).tolist()
    for columns in degrees:
        model.addLConstr(gurobipy.LinExpr([1.0] * len(columns), [x[k] for k in columns]), "=", 1)
    for rows in batches:
        for columns, coefficients, rhs in rows:
            model.addLConstr(gurobipy.LinExpr(coefficients, [x[k] for k in columns]), "<", rhs)
        model.optimize()
    seconds = time.process_time() - start
    gc.enable()
    assert math.isclose(model.ObjVal, expected, rel_tol=1e-7), "the replay took another path"
    return seconds


def _plain(row):
    ones = [1.0] * len(row.columns)
    coefficients = ones if row.coefficients is None else row.coefficients.tolist()
    return row.columns.tolist(), coefficients, row.rhs
