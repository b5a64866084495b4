"""What the LP needs to know of a model: its equations, and how to price its columns."""

from typing import NamedTuple, Protocol

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import Columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts

NO_EQUATION = -1


class EquationEntries(NamedTuple):
    """`equations` has a row for each column, in which place p has the coefficient `signs[p]`."""

    equations: Indices
    signs: Floats


class ModelDuals(NamedTuple):
    """The duals of the nesting model's equations, in which a certificate states every bound."""

    loading: Floats
    linked_contexts: Indices
    linking: Floats


class PricingResult(NamedTuple):
    """The Lagrangian bound by these duals, but for the cuts' right-hand sides.

    `columns` are those whose reduced cost may be negative.
    """

    bound: float
    duals: ModelDuals
    columns: Columns


class Model(Protocol):
    """The first `degree_count` equations have a right-hand side of 1, and the others of 0."""

    contexts: Contexts
    equation_count: int
    degree_count: int

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        """Some that are likely to be needed, and all that this tour needs."""

    def entries(self, columns: Columns) -> EquationEntries: ...

    def price(
        self, costs: ReducedCosts, duals: Floats, is_in_use: Mask, bias: float
    ) -> PricingResult:
        """`duals` and `is_in_use` are by equation. An equation with no flow in it is not in use,
        and its dual is arbitrary.

        `bias` is added to the reduced cost of each loading, so that rounding errors make no cycle
        negative.
        """
