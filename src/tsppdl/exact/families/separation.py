"""Which cuts each method looks for, and which of those it keeps."""

from operator import attrgetter

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.clock import Clock
from tsppdl.cuts.arcs import Arcs, Point
from tsppdl.cuts.classes import SEPARATORS
from tsppdl.cuts.cut import Cut
from tsppdl.cuts.flows.minimum_cuts import CompiledFlows
from tsppdl.cuts.pool import separate_pool
from tsppdl.exact.families.nesting_cuts import separate_context, separate_descent
from tsppdl.exact.formulation import Formulation, Row

_VIOLATION = 1e-3
_NESTING_SEPARATORS = {"context": separate_context, "descent": separate_descent}


class Separation:
    """The minimum-cut families and the pool, as rows of a formulation."""

    def __init__(self, formulation: Formulation, clock: Clock) -> None:
        self._formulation, self._arcs = formulation, Arcs(formulation.n)
        self._numbers = formulation.arc[self._arcs.tails, self._arcs.heads]
        self._flows = CompiledFlows(clock)

    def violated(self, point: Floats, families: tuple[str, ...], most: int) -> list[Row]:
        """Up to `most` cuts of each family."""
        arcs = Point(self._formulation.split(point)[0])
        rows = []
        for family in families:
            if separate := _NESTING_SEPARATORS.get(family):
                found = separate(self._formulation, point, self._flows, _VIOLATION)
            else:
                found = [self._row(family, cut) for cut in self._on_arcs(family, arcs)[: 3 * most]]
            # Sparse rows are preferred, as they keep the LP fast.
            found.sort(key=lambda row: row.slack(point) / np.sqrt(1 + len(row.columns)))
            rows += found[:most]
        return rows

    def _on_arcs(self, family: str, arcs: Point) -> list[Cut]:
        """Most violated first."""
        pool = family == "pool"
        cuts = separate_pool(arcs) if pool else SEPARATORS[family](arcs, self._flows, None)
        return sorted((cut for cut in cuts if cut.ratio < 1 - _VIOLATION), key=attrgetter("ratio"))

    def _row(self, family: str, cut: Cut) -> Row:
        row = cut.row(self._arcs)
        weights = np.ones(len(row.columns)) if row.coefficients is None else row.coefficients
        return Row(family, self._numbers[row.columns], -weights, -float(row.rhs))
