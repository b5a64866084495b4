"""Keeps the restricted master small, by deleting the rows and columns that it has stopped using."""

import math

import numpy as np

from tsppdl.solver.branch_and_price.lp.master import REAL, RestrictedMaster
from tsppdl.solver.branch_and_price.models.model import NO_EQUATION, Model
from tsppdl.solver.branch_and_price.parameters import AgeingParameters
from tsppdl.solver.core.highs import BasisStatus

_ZERO_REDUCED_COST = 1e-7


class Ageing:
    """No deletion changes the master's solution."""

    def __init__(
        self, master: RestrictedMaster, model: Model, parameters: AgeingParameters
    ) -> None:
        self._master = master
        self._model = model
        self._parameters = parameters
        self._thinned_at = math.inf
        self._equation_age_limit = parameters.equation_age_limit

    def end_round(self) -> None:
        """Of separation: delete what is too old, as far as the basis can do without it."""
        parameters = self._parameters
        master = self._master
        self._equation_age_limit = parameters.equation_age_limit
        column_is_basic, row_is_basic = master.simplex.basis()
        columns = master.columns
        columns.age[:] = np.where(column_is_basic[REAL], 0, columns.age + 1)
        cuts = master.rows.cuts
        cuts.age += 1

        can_go = np.zeros(len(row_is_basic), bool)
        is_old = columns.age > parameters.column_age_limit
        if is_old.sum() > max(parameters.column_batch_share * len(is_old), parameters.column_batch):
            can_go = master.delete_columns(is_old)
        is_idle = (cuts.age > parameters.cut_age_limit) | ~cuts.is_enforced
        can_go[master.rows.cut_rows] = is_idle & ~cuts.is_among(master.domain.local_cuts)
        can_go &= row_is_basic
        if can_go.sum() > parameters.row_batch:
            master.delete_rows(can_go)

    def make_room(self) -> None:
        """Before more columns are added to a model with load levels.

        That is done only once at each value of the LP, so that column generation cannot cycle.
        """
        if not self._model.contexts.levels:
            return
        value = self._master.simplex.value
        if math.isclose(value, self._thinned_at, rel_tol=1e-9):
            return
        if self._delete_idle_equations() or self._delete_dearest_columns():
            self._thinned_at = value

    def _delete_idle_equations(self) -> bool:
        """With all of their columns, if there are enough of them. Returns whether there were."""
        master = self._master
        equations = master.rows.equation_in_row
        is_idle = master.idle_solves > self._equation_age_limit
        idle_rows = np.count_nonzero(is_idle[equations] & (equations != NO_EQUATION))
        if idle_rows <= self._parameters.equation_batch_share * len(equations):
            return False
        # Until the round ends: slow column generation would only have to find them again.
        self._equation_age_limit *= 3
        entries = self._model.entries(master.columns.steps).equations
        is_deleted = (is_idle[entries] & (entries != NO_EQUATION)).any(axis=1)
        column_is_basic, row_is_basic = master.simplex.basis()
        is_empty = master.delete_columns(is_deleted)
        master.delete_rows(is_empty)
        # Some of those columns were basic, though at zero.
        is_kept = np.append(True, ~is_deleted)
        master.simplex.complete_basis(
            BasisStatus(column_is_basic[is_kept], row_is_basic[~is_empty])
        )
        return True

    def _delete_dearest_columns(self) -> bool:
        """By reduced cost, if there are too many columns. Returns whether there were."""
        parameters = self._parameters
        master = self._master
        row_count = len(master.rows.equation_in_row)
        most_columns = parameters.most_columns_per_row * row_count + parameters.column_batch / 2
        if len(master.columns.age) < most_columns:
            return False
        column_is_basic, row_is_basic = master.simplex.basis()
        reduced_costs = master.simplex.reduced_costs()[REAL]
        reduced_costs[~master.columns.is_allowed] = np.inf
        reduced_costs[column_is_basic[REAL]] = -np.inf
        dearest_kept = np.sort(reduced_costs)[int(parameters.kept_columns_per_row * row_count)]
        is_empty = master.delete_columns(reduced_costs > max(dearest_kept, _ZERO_REDUCED_COST))
        master.delete_rows(is_empty & row_is_basic)
        return True
