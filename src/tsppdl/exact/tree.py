"""Branch and cut in SCIP, over the columns that the root has left.

SCIP is never given a solution. Each integer point is judged here, in the instance's own costs,
and then cut off, while an objective limit stands in for the incumbent. So a point that is
only nearly integer cannot prune a better tour, and "infeasible" means that the proof is done.
"""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import SolverError
from tsppdl.exact.families.separation import Separation
from tsppdl.exact.formulation import Formulation, Row
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.methods import Method
from tsppdl.exact.root import Root
from tsppdl.exact.standing import Standing

_CUTS_A_FAMILY = 10
_SETTINGS = {
    "misc/catchctrlc": False,
    "misc/usesymmetry": 0,
    "misc/allowstrongdualreds": False,  # SCIP does not see all the constraints
    "misc/scaleobj": False,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "branching/relpscost/initcand": 10,  # full strong branching saves nodes, but not time
    "branching/relpscost/inititer": 50,
    "branching/relpscost/maxreliable": 1,
    "separating/maxrounds": 5,
    "separating/maxstallrounds": 2,
}


def search_tree(
    standing: Standing,
    formulation: Formulation,
    objective: Objective,
    method: Method,
    root: Root,
    limit: float,
) -> None:
    """Find the best tour that is worth less than `limit`, if there is one."""
    model = pyscipopt.Model()
    try:
        model.hideOutput()
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setParams(_SETTINGS)
        handler = _Tours(standing, formulation, objective, method, root, limit)
        handler.build(model)
        standing.check()
        model.optimizeNogil()
        standing.nodes = handler.earlier_nodes + model.getNTotalNodes()
        if handler.failure:
            raise handler.failure
        standing.check()
        if model.getStatus() != "infeasible":
            raise SolverError(f"SCIP ended its search as {model.getStatus()}")
    finally:
        standing.on_cancel(None)
        model.free()


class _Tours(pyscipopt.Conshdlr):  # type: ignore[misc]
    """The constraint "be a tour that has not been seen yet"."""

    def __init__(
        self,
        standing: Standing,
        formulation: Formulation,
        objective: Objective,
        method: Method,
        root: Root,
        limit: float,
    ) -> None:
        self._standing, self._formulation, self._objective = standing, formulation, objective
        self._families, self._root_cuts, self._limit = method.tree_families, root.cuts, limit
        self._columns = np.flatnonzero(root.floor < limit)
        self._separation = Separation(formulation, standing.clock)
        self._variables: list[Any] = []
        self.earlier_nodes = standing.nodes
        self.failure: BaseException | None = None

    def build(self, model: Any) -> None:
        formulation, columns = self._formulation, self._columns
        for cost in self._objective.costs[columns].tolist():
            self._standing.check()
            self._variables.append(model.addVar(vtype="B", obj=cost))
        for row in formulation.degree_equations():
            self._standing.check()
            model.addCons(pyscipopt.quicksum(w * v for v, w in self._terms(row)) == row.bound)
        balances: dict[int, Any] = {}
        for slots, sign in ((formulation.enters, 1), (formulation.leaves, -1)):
            for slot, variable in zip(slots[columns].tolist(), self._variables, strict=True):
                if slot >= 0:
                    balances.setdefault(slot, []).append(sign * variable)
        for terms in balances.values():
            self._standing.check()
            model.addCons(pyscipopt.quicksum(terms) == 0)
        model.setObjlimit(self._limit)
        model.includeConshdlr(
            self, "tours", "LIFO tours", sepapriority=1, enfopriority=-5_000_000,
            chckpriority=-5_000_000, sepafreq=1, needscons=True,
        )  # fmt: skip
        model.addPyCons(model.createCons(self, "tours"))
        model.attachEventHandlerCallback(
            lambda *_: self._guarded(self._report), [SCIP_EVENTTYPE.NODEFOCUSED]
        )

    def conslock(self, constraint: Any, locktype: Any, positive: int, negative: int) -> None:
        for variable in self._variables:
            if not constraint.isOriginal():
                variable = self.model.getTransformedVar(variable)
            self.model.addVarLocksType(variable, locktype, positive + negative, positive + negative)

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def consinitlp(self, *_: Any) -> dict[str, Any]:
        self._standing.on_cancel(_interrupter(self.model))  # only now is there an LP to interrupt
        self._guarded(lambda: self._add(self._root_cuts))
        return {}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return {"result": self._guarded(self._separate) or SCIP_RESULT.DIDNOTFIND}

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return {"result": self._guarded(self._enforce) or SCIP_RESULT.CUTOFF}

    def consenfops(self, *_: Any) -> dict[str, Any]:
        """With no LP solution, let SCIP branch until a single point is left."""
        if self.model.getPseudoBranchCands()[1]:
            return {"result": SCIP_RESULT.INFEASIBLE}
        self._guarded(lambda: self._offer(self._point()))
        return {"result": SCIP_RESULT.CUTOFF}

    def _separate(self) -> Any:
        self._report()
        cuts = self._separation.violated(self._point(), self._families, _CUTS_A_FAMILY)
        self._standing.cuts.update(cut.family for cut in cuts)
        return self._add(cuts)

    def _enforce(self) -> Any:
        point = np.rint(self._point())
        self._offer(point)
        cuts = self._separation.violated(point, ("sec",), _CUTS_A_FAMILY)
        cuts = cuts or self._separation.violated(point, ("prec", "lifo"), _CUTS_A_FAMILY)
        self._standing.cuts.update(cut.family for cut in cuts)
        used = self._columns[point[self._columns] > 0]
        return self._add(cuts or [Row("seen", used, -np.ones(len(used)), 1.0 - len(used))])

    def _offer(self, point: Floats) -> None:
        self._standing.offer_point(self._formulation.split(point)[0])
        if (cutoff := self._objective.cutoff(self._standing.tour)) < self._limit:
            self._limit = cutoff
            self.model.setObjlimit(cutoff)

    def _report(self) -> None:
        self._standing.check()
        self._standing.nodes = self.earlier_nodes + self.model.getNTotalNodes()
        bound = min(self.model.getDualbound(), self._limit)
        self._standing.raise_bound(self._objective.length_bound(bound))

    def _point(self) -> Floats:
        values = np.array([self.model.getSolVal(None, variable) for variable in self._variables])
        positive = values > 1e-9
        return self._formulation.point_from(self._columns[positive], values[positive])

    def _terms(self, row: Row) -> list[tuple[Any, float]]:
        weights = self._formulation.entries([row], self._columns)[0]
        places = np.flatnonzero(weights)
        variables = [self._variables[place] for place in places.tolist()]
        return list(zip(variables, weights[places].tolist(), strict=True))

    def _add(self, cuts: Sequence[Row]) -> Any:
        model, result = self.model, None
        for cut in cuts:
            self._standing.check()
            row = model.createEmptyRowUnspec(cut.family, lhs=cut.bound, local=False)
            model.cacheRowExtensions(row)
            for variable, weight in self._terms(cut):
                model.addVarToRow(row, variable, weight)
            model.flushRowExtensions(row)
            infeasible = model.addCut(row, forcecut=True)
            model.addPoolCut(row)
            model.releaseRow(row)
            if infeasible:
                return SCIP_RESULT.CUTOFF
            result = SCIP_RESULT.SEPARATED
        return result

    def _guarded(self, step: Callable[[], Any]) -> Any:
        """An exception cannot pass through SCIP. Keep it, stop, and trust nothing after it."""
        if self.failure is None:
            try:
                return step()
            except BaseException as failure:
                self.failure = failure
        self.model.interruptSolve()
        return None


def _interrupter(model: Any) -> Callable[[], None]:
    """Ends the LP that SCIP is solving, from another thread. PySCIPOpt has no method for that."""
    try:
        interrupt_lp = ctypes.CDLL(pyscipopt.scip.__file__).SCIPinterruptLP
    except (OSError, AttributeError):  # the search then stops at its next callback
        return lambda: None
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    scip = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(model.to_ptr(False), b"scip")
    return lambda: interrupt_lp(ctypes.c_void_p(scip), 1)
