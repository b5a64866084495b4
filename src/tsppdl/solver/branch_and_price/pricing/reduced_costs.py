"""This module defines the input of a pricing problem."""

from typing import NamedTuple

from tsppdl.base.arrays import Floats, Mask
from tsppdl.solver.branch_and_price.formulation.cut_matrix import StackedBlockCuts

LARGEST_DUAL = 2.0**51
"""This is the checker's limit. Beyond it, sums would overflow there, and lose digits here."""


class ReducedCosts(NamedTuple):
    """These are the costs less the duals of the cuts, in the whole units of the `ScaledCosts`.

    Attributes:
        arcs: The arcs' costs less the arc cuts' duals, and infinite where the node forbids the arc.
            Pricing may overwrite them.
        parents: By k and a, whether the node lets a be loaded directly on k.
        block_cuts: The block cuts with a dual. What they take off a step depends on its context.
        block_duals: The duals of those block cuts.
    """

    arcs: Floats
    parents: Mask
    block_cuts: StackedBlockCuts
    block_duals: Floats
