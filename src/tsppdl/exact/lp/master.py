"""The LP in HiGHS, which holds only the rows and columns that matter at the moment."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.errors import SolverError
from tsppdl.exact.decisions import Allowed
from tsppdl.exact.families.cut_batch import CutBatch
from tsppdl.exact.families.tree_cut import TreeCut
from tsppdl.exact.lp.columns import Columns, Support, fingerprints, permitted
from tsppdl.exact.lp.highs import quiet_highs
from tsppdl.exact.lp.model import Model
from tsppdl.exact.lp.objective import Objective
from tsppdl.exact.standing import Standing

_Status = highspy.HighsModelStatus
_STATUSES = np.array([highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic], object)
_CUT_PATIENCE, _COLUMN_PATIENCE = 5, 30  # tidyings for which one may be idle before it leaves
_SPARE_COLUMNS, _SPARE_ROWS = 400, 20  # no fewer are worth the cost of deleting them
_SLICE_SECONDS = 0.2  # HiGHS runs for no longer at a time, so that Ctrl-C is heard
_STAND_IN_COST = 1.25  # of the best tour
# An upper bound keeps the basis dual feasible, and one that never binds has no dual.
_UNBOUNDED = 2.0


class LpSolution(NamedTuple):
    """In the units of the objective's grid. `is_real` is false if the stand-in is all there is."""

    value: float
    support: Support
    is_real: bool
    equation_duals: Floats
    cut_duals: Floats
    paying: list[TreeCut]  # the cuts that have a dual


class Basis(NamedTuple):
    """The basic columns, and the cuts and the equations whose rows are not basic."""

    columns: Columns
    has_stand_in: bool
    cuts: list[TreeCut]
    equations: Indices


class Master:
    """Column 0 is a stand-in for a poor tour that obeys every row, so the LP is always feasible.

    A node with no better tour is thus closed like any other, by a bound.
    """

    def __init__(self, standing: Standing, model: Model, objective: Objective) -> None:
        self._standing, self._model = standing, model
        self._highs, self.solves = quiet_highs(), 0
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex restarts cheaply
        self._highs.setOptionValue("simplex_scale_strategy", 0)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self._highs.addCol(0.0, 0.0, _UNBOUNDED, 0, [], [])
        first = model.first_columns(objective.costs, standing.tour)
        self._columns, self._fingerprints = first[:0], fingerprints(first[:0])
        self._is_open, self._column_idle = np.empty(0, bool), np.empty(0, np.intp)
        self._equation_in_row = np.empty(0, np.intp)  # -1 for a cut
        self._row_of = np.full(model.equation_count + 1, -1)
        self.cuts: list[TreeCut] = []
        self._cut_idle, self._is_enforced = np.empty(0, np.intp), np.empty(0, bool)
        self._batch: CutBatch | None = None
        self._add_equations(np.arange(model.degree_count), 1.0)
        self.use(objective)
        self.anything = Allowed(objective.arcs, ~np.eye(model.contexts.n + 1, dtype=bool))
        self.allowed = self.anything
        self.add_columns(self.lacking(first))

    @property
    def batch(self) -> CutBatch:
        self._batch = self._batch or CutBatch(self.cuts, self._model.contexts)
        return self._batch

    @property
    def holds_equation(self) -> Mask:
        return self._row_of[:-1] >= 0

    def use(self, objective: Objective) -> None:
        self._objective = objective
        stand_in = math.ldexp(
            _STAND_IN_COST * max(0, objective.value_of(self._standing.cutoff))
            + 4 * objective.margin(None),
            objective.lp_shift,
        )
        costs = np.append(stand_in, self._costs(self._columns))
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def restrict(self, allowed: Allowed) -> None:
        """Close the columns that are not allowed, and enforce just these rows of branches."""
        before, self.allowed = self.allowed, allowed
        is_open = permitted(self._columns, allowed.arcs, allowed.parents)
        changed = np.flatnonzero(is_open != self._is_open)
        upper = _UNBOUNDED * is_open[changed]
        self._highs.changeColsBounds(len(changed), (1 + changed).astype(np.int32), 0 * upper, upper)
        self._is_open = is_open
        if allowed.rows != before.rows:
            self.add_cuts(allowed.rows)
            self._enforce_branch_rows()

    def _enforce_branch_rows(self) -> None:
        wanted, rows = {row.key for row in self.allowed.rows}, self._cut_rows()
        for index, cut in enumerate(self.cuts):
            if cut.family == "branch" and (cut.key in wanted) != self._is_enforced[index]:
                self._is_enforced[index] ^= True
                idle_side = 0 if cut.least > 0 else -len(self.allowed.arcs)
                lower = cut.least if self._is_enforced[index] else idle_side
                self._highs.changeRowBounds(int(rows[index]), lower, np.inf)

    def lacking(self, wanted: Columns) -> Columns:
        """Each of these columns that exists and is not in the LP, once."""
        if not len(wanted):
            return wanted
        keys, first = np.unique(fingerprints(wanted), return_index=True)
        new = wanted[np.sort(first[~np.isin(keys, self._fingerprints, assume_unique=True)])]
        return new[permitted(new, self.anything.arcs, self.anything.parents)]

    def add_columns(self, new: Columns) -> int:
        """Returns their number."""
        if not (count := len(new)):
            return 0
        equations, signs = self._model.equations(new)
        needed = np.unique(equations[equations >= 0])
        self._add_equations(needed[self._row_of[needed] < 0], 0.0)
        cut_rows = np.broadcast_to(self._cut_rows(), (count, len(self.cuts)))
        rows = np.hstack([self._row_of[equations], cut_rows])
        weights = np.hstack([signs * (equations >= 0), self.batch.weights(new)])
        is_open = permitted(new, self.allowed.arcs, self.allowed.parents)
        bounds = np.zeros(count), _UNBOUNDED * is_open
        starts, places = _sparse(weights)
        self._highs.addCols(
            count, self._costs(new), *bounds,
            len(places[0]), starts, rows[places].astype(np.int32), weights[places],
        )  # fmt: skip
        self._columns = np.concatenate([self._columns, new])
        self._fingerprints = np.append(self._fingerprints, fingerprints(new))
        self._is_open = np.append(self._is_open, is_open)
        self._column_idle = np.append(self._column_idle, np.zeros(count, np.intp))
        return count

    def add_cuts(self, cuts: Sequence[TreeCut]) -> int:
        """Returns how many of them are new."""
        held = {cut.key for cut in self.cuts} if cuts else ()
        if not (new := list({cut.key: cut for cut in cuts if cut.key not in held}.values())):
            return 0
        batch = CutBatch(new, self._model.contexts)
        weights = np.hstack([batch.least[:, None], batch.weights(self._columns).T])
        starts, places = _sparse(weights)
        self._highs.addRows(
            len(new), batch.least, np.full(len(new), np.inf),
            len(places[0]), starts, places[1].astype(np.int32), weights[places],
        )  # fmt: skip
        self.cuts, self._batch = self.cuts + new, None
        self._equation_in_row = np.append(self._equation_in_row, np.full(len(new), -1))
        self._cut_idle = np.append(self._cut_idle, np.zeros(len(new), np.intp))
        self._is_enforced = np.append(self._is_enforced, np.ones(len(new), bool))
        return len(new)

    def solve(self) -> LpSolution:
        if self._run() != _Status.kOptimal:
            self._highs.clearSolver()
            if (status := self._run()) not in (_Status.kOptimal, _Status.kUnknown):
                raise SolverError(f"HiGHS could not solve an LP: {status.name}")
        solution, shift = self._highs.getSolution(), -self._objective.lp_shift
        values, duals = np.array(solution.col_value), np.rint(np.ldexp(solution.row_dual, shift))
        is_cut = self._equation_in_row < 0
        equation_duals = np.zeros(self._model.equation_count)
        equation_duals[self._equation_in_row[~is_cut]] = duals[~is_cut]
        used = np.flatnonzero(values[1:] > 1e-9)
        self._column_idle[used] = 0
        cut_duals = np.maximum(duals[is_cut], 0.0) * self._is_enforced
        self._cut_idle[cut_duals > 0] = 0
        # Where the stand-in ties with the real columns, they make up a solution at a smaller scale.
        real_share = max(1 - values[0], 1e-3)
        support = Support(
            self._model.contexts.n, self._columns[used], values[1 + used] / real_share
        )
        value = math.ldexp(self._highs.getObjectiveValue(), shift)
        paying = [self.cuts[k] for k in np.flatnonzero(cut_duals)]
        return LpSolution(value, support, real_share > 1e-3, equation_duals, cut_duals, paying)

    def probe(self, sides: Sequence[Allowed], iterations: int, enough: float) -> list[float]:
        """Roughly the LP's value under each restriction, with no new cut or column."""
        allowed, values = self.allowed, []
        if self.add_cuts([row for side in sides for row in side.rows]):
            self._enforce_branch_rows()
            self._run()
        basis = self._highs.getBasis()
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        self._highs.setOptionValue("objective_bound", math.ldexp(enough, self._objective.lp_shift))
        for side in sides:
            self.restrict(side)
            self._run()
            values.append(math.ldexp(self._highs.getObjectiveValue(), -self._objective.lp_shift))
            self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        self._highs.setOptionValue("objective_bound", math.inf)
        self.restrict(allowed)
        return values

    def basis(self) -> Basis:
        basic, row_is_basic = self._basic()
        is_tight = ~row_is_basic
        cuts = [self.cuts[k] for k in np.flatnonzero(is_tight[self._cut_rows()])]
        equations = self._equation_in_row[is_tight & (self._equation_in_row >= 0)]
        return Basis(self._columns[basic[basic > 0] - 1], 0 in basic, cuts, equations)

    def resume(self, basis: Basis) -> None:
        """Go back to an earlier basis, which may be that of another thread's LP."""
        self.add_cuts(basis.cuts)
        self._enforce_branch_rows()
        self.add_columns(self.lacking(basis.columns))
        is_basic = np.append(
            basis.has_stand_in, np.isin(self._fingerprints, fingerprints(basis.columns))
        )
        keys = {cut.key for cut in basis.cuts}
        row_is_basic = ~np.isin(self._equation_in_row, basis.equations)
        row_is_basic[self._cut_rows()] = [cut.key not in keys for cut in self.cuts]
        if is_basic.sum() + row_is_basic.sum() == len(row_is_basic):
            statuses = highspy.HighsBasis()
            statuses.col_status = _STATUSES[is_basic.view(np.int8)].tolist()
            statuses.row_status = _STATUSES[row_is_basic.view(np.int8)].tolist()
            statuses.valid, statuses.alien = True, False
            self._highs.setBasis(statuses)

    def tidy(self) -> None:
        """Drop what has long been idle, as far as the last solve's basis can spare it."""
        basic, row_is_basic = self._basic()
        self._cut_idle += 1
        self._column_idle += 1
        self._column_idle[basic[basic > 0] - 1] = 0

        gone = self._column_idle > _COLUMN_PATIENCE
        if gone.sum() > max(0.2 * len(gone), _SPARE_COLUMNS):
            self._highs.deleteCols(int(gone.sum()), (1 + np.flatnonzero(gone)).astype(np.int32))
            self._columns, self._is_open = self._columns[~gone], self._is_open[~gone]
            self._fingerprints = self._fingerprints[~gone]
            self._column_idle = self._column_idle[~gone]
            in_use = np.zeros(len(self._row_of), bool)
            in_use[self._model.equations(self._columns)[0]] = True
            in_use[: self._model.degree_count] = in_use[-1] = True
            unwanted = ~in_use[self._equation_in_row]
        else:
            unwanted = np.zeros(len(row_is_basic), bool)
        rows, needed = self._cut_rows(), {row.key for row in self.allowed.rows}
        idle = (self._cut_idle > _CUT_PATIENCE) | ~self._is_enforced
        unwanted[rows] = idle & np.array([cut.key not in needed for cut in self.cuts], bool)
        if (unwanted := unwanted & row_is_basic).sum() > _SPARE_ROWS:
            self._highs.deleteRows(int(unwanted.sum()), np.flatnonzero(unwanted).astype(np.int32))
            kept = ~unwanted[rows]
            self.cuts, self._batch = [self.cuts[k] for k in np.flatnonzero(kept)], None
            self._cut_idle, self._is_enforced = self._cut_idle[kept], self._is_enforced[kept]
            self._row_of[self._equation_in_row] = -1
            self._equation_in_row = self._equation_in_row[~unwanted]
            self._row_of[self._equation_in_row] = np.arange(len(self._equation_in_row))
            self._row_of[-1] = -1

    def _basic(self) -> tuple[Indices, Mask]:
        """HiGHS's basic variables, in which a row is negative, and whether each row is one."""
        basic = self._highs.getBasicVariables()[1]
        row_is_basic = np.zeros(len(self._equation_in_row), bool)
        row_is_basic[-1 - basic[basic < 0]] = True
        return basic, row_is_basic

    def _run(self) -> Any:
        self.solves += 1
        while True:
            self._standing.check()
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + _SLICE_SECONDS)
            self._highs.run()
            if (status := self._highs.getModelStatus()) != _Status.kTimeLimit:
                return status

    def _add_equations(self, equations: Indices, side: float) -> None:
        count, sides = len(equations), np.full(len(equations), side)
        entries = count if side else 0  # the stand-in's
        starts = np.minimum(np.arange(count, dtype=np.int32), entries)
        self._highs.addRows(
            count, sides, sides, entries, starts, np.zeros(entries, np.int32), sides[:entries]
        )
        self._row_of[equations] = len(self._equation_in_row) + np.arange(count)
        self._equation_in_row = np.append(self._equation_in_row, equations)

    def _cut_rows(self) -> Indices:
        return np.flatnonzero(self._equation_in_row < 0)

    def _costs(self, columns: Columns) -> Floats:
        tail, head = columns[..., 0], columns[..., 1]
        costs = self._objective.costs[tail, head].sum(axis=1, where=head > 0)
        return np.asarray(np.ldexp(costs, self._objective.lp_shift))


def _sparse(weights: Floats) -> tuple[Any, tuple[Indices, ...]]:
    """Where each row's entries start, and the places of all entries."""
    places = np.nonzero(weights)
    return np.searchsorted(places[0], np.arange(len(weights))).astype(np.int32), places
