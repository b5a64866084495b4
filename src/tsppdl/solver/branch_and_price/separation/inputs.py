"""These types hold the inputs of a family's separator."""

from collections.abc import Callable
from typing import NamedTuple

from tsppdl.base.arrays import Indices
from tsppdl.cuts.flows.minimum_cuts import Flows
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.contexts import Contexts
from tsppdl.solver.branch_and_price.formulation.cut_rows import CutRow
from tsppdl.solver.branch_and_price.formulation.support import Support
from tsppdl.solver.branch_and_price.parameters import SearchParameters
from tsppdl.solver.branch_and_price.separation.clusters import Clusters
from tsppdl.solver.core.stop_signal import StopSignal


class SeparationData(NamedTuple):
    """This data stays the same throughout a thread's search.

    Attributes:
        units: The loads and the capacity that exit cuts count trips by.
        flows: The solver of maximum-flow problems.
        most_cuts: The most cuts of a family that will be kept in one round.
    """

    contexts: Contexts
    units: LoadUnits
    clusters: Clusters
    flows: Flows
    stop: StopSignal
    parameters: SearchParameters
    most_cuts: int

    @property
    def min_violation(self) -> float:
        return self.parameters.cuts.min_violation


class SeparationRound(NamedTuple):
    """A round has a solution and an `order` of the requests, as each order finds other cuts."""

    support: Support
    order: Indices


Separate = Callable[[SeparationRound], list[CutRow]]
"""Such a function finds cuts of one family that the round's solution may violate."""
