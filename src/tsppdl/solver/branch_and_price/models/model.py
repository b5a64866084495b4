"""A model gives the LP its equations, and prices its columns."""

from typing import NamedTuple, Protocol

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.problem.tour import Tour
from tsppdl.solver.branch_and_price.formulation.columns import Columns
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.pricing.reduced_costs import ReducedCosts

NO_EQUATION = -1


class EquationEntries(NamedTuple):
    """Column c has the coefficient `signs[p]` in the equation `equations[c, p]`, for each p."""

    equations: Indices
    signs: Floats


class ModelDuals(NamedTuple):
    """A certificate states every bound in these duals of the nesting model's equations."""

    loading: Floats
    linked_contexts: Indices
    linking: Floats


class PricingResult(NamedTuple):
    """Pricing gives duals, their Lagrangian bound, and columns whose reduced cost may be negative.

    The bound leaves out the term for the cuts' right-hand sides.
    """

    bound: float
    duals: ModelDuals
    columns: Columns


class Model(Protocol):
    """A model's first `degree_count` equations have a right-hand side of 1, and the others of 0."""

    contexts: Contexts
    equation_count: int
    degree_count: int

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns:
        """Return some columns that are likely to be needed, and all that this tour needs."""

    def entries(self, columns: Columns) -> EquationEntries: ...

    def price(
        self, costs: ReducedCosts, duals: Floats, is_in_use: Mask, bias: float
    ) -> PricingResult:
        """Price the columns, given each equation's dual and whether the equation is in use.

        An equation with no flow is not in use, and its dual is arbitrary. `bias` is added to the
        reduced cost of each loading, so that rounding errors make no cycle negative.
        """
