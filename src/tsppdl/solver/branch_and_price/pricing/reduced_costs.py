"""What a pricing problem is given."""

from typing import NamedTuple

from tsppdl.base.arrays import Floats, Mask
from tsppdl.solver.branch_and_price.formulation.cut_matrix import StackedBlockCuts

LARGEST_DUAL = 2.0**51
"""The checker's limit. Beyond it, sums would overflow there, and lose digits here."""


class ReducedCosts(NamedTuple):
    """The costs less the duals of the cuts, in the whole units of the `ScaledCosts`.

    Attributes:
        arcs: With the arc cuts' duals taken off, and infinite where the node forbids the arc.
            Pricing may overwrite it.
        parents: By k and a, whether the node lets a be loaded directly on k.
        block_cuts: Those with a dual. What they take off a step depends on its context.
        block_duals: Their duals.
    """

    arcs: Floats
    parents: Mask
    block_cuts: StackedBlockCuts
    block_duals: Floats
