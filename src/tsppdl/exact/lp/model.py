"""What the LP needs to know of a model: its equations, and how to price its columns."""

from typing import NamedTuple, Protocol

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.exact.lp.columns import Columns
from tsppdl.exact.lp.contexts import Contexts
from tsppdl.problem.tour import Tour

LARGEST_MULTIPLIER = 2.0**51
"""The checker's. Beyond it, sums would overflow there, and lose digits here."""


class Charges(NamedTuple):
    """What the costs and the cuts' multipliers charge, in whole units. Infinite where barred.

    The last four are the cuts on blocks; see `BlockCuts`. Pricing may overwrite `arcs`.
    """

    arcs: Floats
    parents: Mask
    chosen: Mask
    named: Indices
    starts: Indices
    multipliers: Floats


class Prices(NamedTuple):
    """`value` bounds what any tour is charged, by these `visits` and `links`, as a leaf has them.

    `wanted` holds the columns that might lower the LP's optimum.
    """

    value: float
    visits: Floats
    linked_contexts: Indices
    links: Floats
    wanted: Columns


class Model(Protocol):
    contexts: Contexts
    equation_count: int
    degree_count: int
    """The first equations have a right-hand side of 1, and the others of 0."""

    def first_columns(self, costs: Floats, tour: Tour | None) -> Columns: ...

    def equations(self, columns: Columns) -> tuple[Indices, Floats]:
        """For each column, a row of equations, -1 for none; and the coefficient of each place."""

    def price(self, charges: Charges, duals: Floats, is_held: Mask, bias: float) -> Prices:
        """`duals` are by equation, and `is_held` tells which equations the LP has.

        `bias` is added to the charge of each visit, so that rounding makes no cycle negative.
        """
