"""The restricted master problem is the LP over the rows and columns that are in use."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.solver.branch_and_price.formulation.columns import (
    HEAD,
    TAIL,
    Columns,
    holds_step,
    permitted,
)
from tsppdl.solver.branch_and_price.formulation.cut_matrix import CutMatrix
from tsppdl.solver.branch_and_price.formulation.cut_rows import LOCAL_FAMILY, CutRow
from tsppdl.solver.branch_and_price.formulation.decisions import Domain
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.lp.master_columns import MasterColumns
from tsppdl.solver.branch_and_price.lp.master_rows import NO_ROW, MasterRows
from tsppdl.solver.branch_and_price.lp.perturbation import Perturbation
from tsppdl.solver.branch_and_price.models.model import NO_EQUATION, Model
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.core.highs import DEVEX, STEEPEST_EDGE, BasisStatus, Compressed, Simplex
from tsppdl.solver.core.scaled_costs import ScaledCosts
from tsppdl.solver.core.search_state import SearchState

_ARTIFICIAL = 0  # its place among the LP's columns
_FIRST_REAL = 1
REAL = slice(_FIRST_REAL, None)
# An upper bound keeps the basis dual feasible, and one that never binds has no dual.
_UPPER_BOUND = 2.0
_ZERO = 1e-9
_LEAST_REAL_SHARE = 1e-3


class LpSolution(NamedTuple):
    """A solution of the master has its value and duals in the units of the `ScaledCosts`.

    Attributes:
        is_artificial: Whether the artificial column is all there is, and `support` says nothing.
        equation_duals: The dual of each equation of the model.
        cut_duals: The dual of each cut of the master.
        active_cuts: The cuts with a dual above zero.
    """

    value: float
    support: Support
    is_artificial: bool
    equation_duals: Floats
    cut_duals: Floats
    active_cuts: list[CutRow]


class Basis(NamedTuple):
    """A basis names rows and columns by content, not number, so it outlasts changes to the LP.

    One from a checkpoint is *partial*: it has no `tight_equations`, and HiGHS completes it.
    """

    basic_columns: Columns
    is_artificial_basic: bool = False
    tight_cuts: Sequence[CutRow] = ()
    tight_equations: Indices | None = None


class RestrictedMaster:
    """The master stays feasible by an artificial first column, a poor tour that obeys every row.

    A node with no better tour is thus pruned like any other, by a bound.
    """

    def __init__(self, state: SearchState, model: Model, parameters: SearchParameters) -> None:
        self._incumbent = state.incumbent
        # New columns leave the basis primal feasible. With a capacity they come in such numbers
        # that the primal simplex method is then the quicker.
        self._has_capacity = state.instance.units.binds
        self._is_primal_feasible = False
        self._model = model
        self._parameters = parameters
        self.simplex = Simplex(
            state.stop,
            # Devex restarts cheaply, but with levels it takes over twice the iterations.
            simplex_dual_edge_weight_strategy=STEEPEST_EDGE if model.contexts.levels else DEVEX,
            simplex_scale_strategy=0,
            dual_feasibility_tolerance=1e-9,
        )
        self.scaled = state.incumbent.scaled
        any_parent = ~np.eye(model.contexts.n + 1, dtype=bool)
        self.global_domain = Domain(self.scaled.arcs, any_parent, [])
        self.domain = self.global_domain

        first = model.first_columns(self.scaled.values, state.incumbent.tour)
        self.columns = MasterColumns.new(first[:0], np.empty(0, bool))
        self.rows = MasterRows(model)
        self.simplex.add_columns(np.zeros(1), np.full(1, _UPPER_BOUND))
        self._add_equations(np.arange(model.degree_count), rhs=1.0)
        self.set_costs(self.scaled)
        self.add_columns(self.lacking(first))

    def set_costs(self, scaled: ScaledCosts) -> None:
        self.scaled = scaled
        share = self._parameters.pricing.perturbation
        self._perturbation = Perturbation(scaled, self._incumbent.tour, share)
        self.simplex.allow_perturbation(not self._perturbation.is_effective)
        cutoff = max(0, scaled.value_of(self._incumbent.cutoff))
        artificial = self._parameters.pricing.artificial_cost * cutoff + 4 * scaled.margin(None)
        costs = self._costs(self.columns.steps)
        self.simplex.set_costs(np.append(math.ldexp(artificial, scaled.lp_shift), costs))

    def restrict(self, domain: Domain) -> None:
        """Fix the columns that the domain forbids at zero, and enforce only its local cuts."""
        self._is_primal_feasible = False
        is_allowed = permitted(self.columns.steps, domain.arcs, domain.parents)
        changed = np.flatnonzero(is_allowed != self.columns.is_allowed)
        self.simplex.set_upper_bounds(_FIRST_REAL + changed, _upper_bounds(is_allowed[changed]))
        self.columns.is_allowed[:] = is_allowed
        has_other_cuts = domain.local_cuts != self.domain.local_cuts
        self.domain = domain
        if has_other_cuts:
            self.add_cuts(domain.local_cuts)
            self._enforce_local_cuts()

    def lacking(self, columns: Columns) -> Columns:
        """Return, once each, the columns that use no forbidden arc and are not in the LP."""
        if not len(columns):
            return columns
        new = self.columns.lacking(columns)
        return new[permitted(new, self.global_domain.arcs, self.global_domain.parents)]

    def add_columns(self, new: Columns) -> None:
        """Add the columns with the equations that they need."""
        if not len(new):
            return
        rows = self.rows
        equations, signs = self._model.entries(new)
        is_entry = equations != NO_EQUATION
        needed = np.unique(equations[is_entry])
        self._add_equations(needed[rows.row_of_equation[needed] == NO_ROW], rhs=0.0)
        cut_rows = np.broadcast_to(rows.cut_rows, (len(new), len(rows.cuts)))
        entries = Compressed.of(
            np.hstack([signs * is_entry, rows.cuts.matrix.weights(new)]),
            np.hstack([rows.row_of_equation[equations], cut_rows]),
        )
        is_allowed = permitted(new, self.domain.arcs, self.domain.parents)
        self.simplex.add_columns(self._costs(new), _upper_bounds(is_allowed), entries)
        self.columns = self.columns.extended(MasterColumns.new(new, is_allowed))

    def add_cuts(self, cuts: Sequence[CutRow]) -> int:
        """Add those of the cuts that the LP lacks, and return how many that is."""
        new = self.rows.cuts.lacking(cuts)
        if not new:
            return 0
        self._is_primal_feasible = False
        matrix = CutMatrix(new, self._model.contexts)
        artificial = matrix.rhs[:, None]
        weights = np.hstack([artificial, matrix.weights(self.columns.steps).T])
        self.simplex.add_rows(matrix.rhs, np.full(len(new), np.inf), Compressed.of(weights))
        self.rows.add_cuts(new)
        return len(new)

    def solve(self) -> LpSolution:
        """Solve the LP, and round the duals to whole units, as a certificate holds them."""
        self.simplex.solve(primal=self._has_capacity and self._is_primal_feasible)
        self._is_primal_feasible = True
        values, duals = self.simplex.solution()
        rows = self.rows
        shift = -self.scaled.lp_shift
        duals = np.rint(np.ldexp(duals, shift))
        is_equation = rows.equation_in_row != NO_EQUATION
        equation_duals = np.zeros(self._model.equation_count)
        equation_duals[rows.equation_in_row[is_equation]] = duals[is_equation]
        cut_duals = np.maximum(duals[rows.cut_rows], 0.0) * rows.cuts.is_enforced
        is_active = cut_duals > 0
        rows.cuts.age[is_active] = 0

        used = np.flatnonzero(values[REAL] > _ZERO)
        self.columns.age[used] = 0
        # Where the artificial column ties with the others, they are a solution at a smaller scale.
        real_share = max(1 - values[_ARTIFICIAL], _LEAST_REAL_SHARE)
        scaled_up = values[REAL][used] / real_share
        return LpSolution(
            value=math.ldexp(self.simplex.value, shift),
            support=Support(self._model.contexts.n, self.columns.steps[used], scaled_up),
            is_artificial=real_share <= _LEAST_REAL_SHARE,
            equation_duals=equation_duals,
            cut_duals=cut_duals,
            active_cuts=rows.cuts.where(is_active),
        )

    def probe(self, domains: Sequence[Domain], iterations: int, cutoff: float) -> list[float]:
        """Estimate the LP's value in each domain for strong branching, with no cuts or pricing."""
        if self.add_cuts([cut for domain in domains for cut in domain.local_cuts]):
            self._enforce_local_cuts()
            self.simplex.run()
        present = self.domain
        shift = self.scaled.lp_shift
        values = []
        with self.simplex.probing(iterations, math.ldexp(cutoff, shift)) as probe:
            for domain in domains:
                self.restrict(domain)
                values.append(math.ldexp(probe(), -shift))
        self.restrict(present)
        return values

    def basis(self) -> Basis:
        column_is_basic, row_is_basic = self.simplex.basis()
        tight = self.rows.equation_in_row[~row_is_basic]
        return Basis(
            basic_columns=self.columns.steps[column_is_basic[REAL]],
            is_artificial_basic=bool(column_is_basic[_ARTIFICIAL]),
            tight_cuts=self.rows.cuts.where(~row_is_basic[self.rows.cut_rows]),
            tight_equations=tight[tight != NO_EQUATION],
        )

    def warm_start(self, basis: Basis) -> None:
        """Go back to an earlier basis, which may be that of another thread's LP."""
        self.add_cuts(basis.tight_cuts)
        self._enforce_local_cuts()
        self.add_columns(self.lacking(basis.basic_columns))
        if basis.tight_equations is not None:
            self.simplex.set_basis(self._status_in(basis, basis.tight_equations))
        elif len(basis.basic_columns):
            equations = np.flatnonzero(self.equations_of(basis.basic_columns))
            self.simplex.complete_basis(self._status_in(basis, equations))

    def equations_of(self, columns: Columns) -> Mask:
        """Return whether each equation has a right-hand side of 1 or holds one of these columns."""
        equations = self._model.entries(columns).equations
        has_entry = np.zeros(self._model.equation_count, bool)
        has_entry[equations[equations != NO_EQUATION]] = True
        has_entry[: self._model.degree_count] = True
        return has_entry

    def delete_columns(self, is_deleted: Mask) -> Mask:
        """Delete the columns, and return whether each row is an equation that is left with none."""
        self.simplex.delete_columns(_FIRST_REAL + np.flatnonzero(is_deleted))
        self.columns = self.columns.selected(~is_deleted)
        equations = self.rows.equation_in_row
        is_empty = ~self.equations_of(self.columns.steps)[equations]
        return np.asarray(is_empty & (equations != NO_EQUATION))

    def delete_rows(self, is_deleted: Mask) -> None:
        self.simplex.delete_rows(np.flatnonzero(is_deleted))
        self.rows.delete(is_deleted)

    def _status_in(self, basis: Basis, tight_equations: Indices) -> BasisStatus:
        column_is_basic = np.append(
            basis.is_artificial_basic, self.columns.is_among(basis.basic_columns)
        )
        row_is_tight = np.isin(self.rows.equation_in_row, tight_equations)
        row_is_tight[self.rows.cut_rows] = self.rows.cuts.is_among(basis.tight_cuts)
        return BasisStatus(column_is_basic, ~row_is_tight)

    def _add_equations(self, equations: Indices, rhs: float) -> None:
        """Add rows for the equations, with an entry for the artificial column alone."""
        if not len(equations):
            return
        sides = np.full(len(equations), rhs)
        self.simplex.add_rows(sides, sides, Compressed.of(sides[:, None]))
        self.rows.add_equations(equations)

    def _enforce_local_cuts(self) -> None:
        """Enforce this node's local cuts, and relax the others until any solution meets them."""
        wanted = {cut.key for cut in self.domain.local_cuts}
        is_enforced = self.rows.cuts.is_enforced
        for place, cut in enumerate(self.rows.cuts):
            if cut.family == LOCAL_FAMILY and (cut.key in wanted) != is_enforced[place]:
                is_enforced[place] = cut.key in wanted
                redundant = 0 if cut.rhs > 0 else -len(self.domain.arcs)
                lower = cut.rhs if is_enforced[place] else redundant
                self.simplex.set_lower_side(int(self.rows.cut_rows[place]), lower)

    def _costs(self, columns: Columns) -> Floats:
        step_costs = self.scaled.values[columns[..., TAIL], columns[..., HEAD]]
        costs = step_costs.sum(axis=1, where=holds_step(columns))
        costs -= self._perturbation.discounts(columns)
        return np.asarray(np.ldexp(costs, self.scaled.lp_shift))


def _upper_bounds(is_allowed: Mask) -> Floats:
    return np.where(is_allowed, _UPPER_BOUND, 0.0)
