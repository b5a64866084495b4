"""Ageing keeps the restricted master small, by deleting rows and columns that it no longer uses."""

import math

import numpy as np

from tsppdl.solver.branch_and_price.lp.master import REAL, RestrictedMaster
from tsppdl.solver.branch_and_price.models.model import Model
from tsppdl.solver.branch_and_price.parameters import AgeingParameters

_ZERO_REDUCED_COST = 1e-7


class Ageing:
    """Ageing deletes only rows and columns whose loss leaves the master's solution unchanged."""

    def __init__(
        self, master: RestrictedMaster, model: Model, parameters: AgeingParameters
    ) -> None:
        self._master = master
        self._has_levels = model.contexts.levels > 0
        self._parameters = parameters
        self._thinned_at = math.inf

    def end_round(self) -> None:
        """End a round of separation, and delete what is too old and not needed by the basis."""
        parameters = self._parameters
        master = self._master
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
        """Delete the columns of the highest reduced cost, if load levels have brought too many."""
        parameters = self._parameters
        master = self._master
        row_count = len(master.rows.equation_in_row)
        most_columns = parameters.most_columns_per_row * row_count + parameters.column_batch / 2
        if not self._has_levels or len(master.columns.age) < most_columns:
            return
        if math.isclose(master.simplex.value, self._thinned_at, rel_tol=1e-9):
            return  # or column generation could cycle
        self._thinned_at = master.simplex.value
        column_is_basic, row_is_basic = master.simplex.basis()
        reduced_costs = master.simplex.reduced_costs()[REAL]
        reduced_costs[~master.columns.is_allowed] = np.inf
        reduced_costs[column_is_basic[REAL]] = -np.inf
        highest_kept = np.sort(reduced_costs)[int(parameters.kept_columns_per_row * row_count)]
        is_empty = master.delete_columns(reduced_costs > max(highest_kept, _ZERO_REDUCED_COST))
        master.delete_rows(is_empty & row_is_basic)
