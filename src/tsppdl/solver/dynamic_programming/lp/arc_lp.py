"""The LP over arcs is solved by adding cuts and columns. Each round gives a valid dual solution."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.cuts.tailing_off import has_tailed_off
from tsppdl.problem.tour import Tour
from tsppdl.solver.core.highs import Compressed, Simplex
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.lp.cuts import SweepCut
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.lp.separation import SweepSeparator

_TOUR_COST = 2.0**14  # in the LP, which suits HiGHS's absolute tolerances
_FIRST_ARCS = 6  # into and out of each vertex
_MAX_IDLE_ROUNDS = 4  # for which a cut may have no dual before it is dropped
_TAIL_ROUNDS = 10
_TAIL_GAIN = 0.003  # of the gap that is left, in so many rounds
_EMPTY_ROUNDS = 3  # in a row, since the separation is random


class ArcLp:
    """This LP's first column is artificial: it satisfies all rows and costs more than any tour."""

    def __init__(
        self,
        reduction: Duals,
        arcs: Mask,
        tour: Tour | None,
        cutoff: int,
        stop: StopSignal,
        is_paired: bool = True,
    ) -> None:
        """Build the LP on the reduced costs of `reduction`, which must have no cuts.

        Unless it `is_paired`, its cuts do not rely on which pickup belongs to which delivery.
        """
        self._arcs = arcs
        self._size = len(arcs)
        separator = SweepSeparator(reduction.n, reduction.measures, stop.clock)
        self._violated_cuts = separator.violated_cuts if is_paired else separator.exit_cuts
        self._cutoff = cutoff
        self._reduction = reduction
        excess = max(1, self._cutoff - reduction.bound)
        self._unit = excess / _TOUR_COST
        self._cost = np.minimum(reduction.reduced_cost / self._unit, 4 * _TOUR_COST)
        self._columns = np.zeros(0, np.intp)  # each arc as tail * size + head
        self._cuts: list[SweepCut] = []
        self._idle_rounds = np.zeros(0, np.intp)
        self._tails = np.zeros((0, self._size), bool)  # a row for each set of each cut
        self._heads = np.zeros((0, self._size), bool)
        self._cut_of_set = np.zeros(0, np.intp)

        self._simplex = Simplex(stop)
        self._degree_rows = 2 * (self._size - 1)
        ones = np.ones(self._degree_rows)
        self._simplex.add_rows(ones, ones, Compressed.of(np.empty((len(ones), 0))))
        artificial_cost = np.array([2 * _TOUR_COST])
        self._simplex.add_columns(artificial_cost, np.array([math.inf]), Compressed.of(ones[None]))
        first_arcs = _cheapest(np.where(arcs, self._cost, np.inf), _FIRST_ARCS)
        if tour is not None:
            first_arcs[tour[:-1], tour[1:]] = True
        self._add_columns(first_arcs)

    def rounds(self) -> Iterator[Duals]:
        """Yield the duals after each round of cuts, until the gain is small."""
        bounds: list[int] = []
        empty_rounds = 0
        while empty_rounds < _EMPTY_ROUNDS:
            x, row_duals = self._solve_over_all_arcs()
            duals = self._rounded(row_duals)
            bounds.append(duals.bound)
            least_gain = _TAIL_GAIN * (self._cutoff - duals.bound)
            yield duals
            is_artificial = x[0].sum() < 0.5
            if is_artificial or has_tailed_off(bounds, _TAIL_ROUNDS, least_gain):
                return
            self._drop_idle_cuts(row_duals[self._degree_rows :])
            known = set(self._cuts)
            cuts = [cut for cut in self._violated_cuts(x) if cut not in known]
            empty_rounds = 0 if cuts else empty_rounds + 1
            self._add_cuts(cuts)

    def _solve_over_all_arcs(self) -> tuple[Floats, Floats]:
        """Solve, pricing in arcs as needed, and return the solution's matrix and the row duals."""
        self._simplex.solve()
        while True:
            values, row_duals = self._simplex.solution()
            reduced = self._cost.copy()
            reduced[:-1] -= row_duals[: self._size - 1, None]
            reduced[:, 1:] -= row_duals[self._size - 1 : self._degree_rows]
            multipliers = row_duals[self._degree_rows + self._cut_of_set]
            reduced -= (self._tails.T * multipliers) @ self._heads
            reduced.flat[self._columns] = 0
            is_wanted = self._arcs & (reduced < -1e-7)
            if not is_wanted.any():
                x = np.zeros_like(self._cost)
                x.flat[self._columns] = values[1:]
                return x, row_duals
            self._add_columns(_cheapest(np.where(is_wanted, reduced, np.inf), 2))
            self._simplex.solve(primal=True)

    def _rounded(self, row_duals: Floats) -> Duals:
        values = np.rint(row_duals * self._unit).clip(-(2.0**60), 2.0**60).astype(np.intp)
        enter = self._reduction.enter.copy()
        enter[1:] += values[self._size - 1 : self._degree_rows]
        of_cuts = zip(self._cuts, values[self._degree_rows :].tolist(), strict=True)
        multipliers = {cut: multiplier for cut, multiplier in of_cuts if multiplier > 0}
        return Duals(self._reduction.cost, self._reduction.measures, enter, multipliers)

    def _add_columns(self, arcs: Mask) -> None:
        tails, heads = np.nonzero(arcs)
        entries = np.zeros((len(tails), self._degree_rows + len(self._cuts)))
        entries[np.arange(len(tails)), tails] = 1
        entries[np.arange(len(tails)), self._size - 2 + heads] = 1
        sets, columns = np.nonzero(self._tails[:, tails] & self._heads[:, heads])
        entries[columns, self._degree_rows + self._cut_of_set[sets]] = 1
        upper = np.full(len(tails), math.inf)
        self._simplex.add_columns(self._cost[arcs], upper, Compressed.of(entries))
        self._columns = np.concatenate([self._columns, np.flatnonzero(arcs)])

    def _add_cuts(self, cuts: Sequence[SweepCut]) -> None:
        if not cuts:
            return
        n = self._reduction.n
        tails, heads = np.divmod(self._columns, self._size)
        arcs = [cut.arcs(n) for cut in cuts]
        rows = np.zeros((len(cuts), 1 + len(tails)))
        rows[:, 0] = [cut.right_hand_side(n, self._reduction.measures) for cut in cuts]
        for row, (own_tails, own_heads) in zip(rows, arcs, strict=True):
            row[1:] = (own_tails[:, tails] & own_heads[:, heads]).any(axis=0)
        self._simplex.add_rows(rows[:, 0].copy(), np.full(len(cuts), math.inf), Compressed.of(rows))
        numbers = np.repeat(len(self._cuts) + np.arange(len(cuts)), [len(c.sets) for c in cuts])
        self._cut_of_set = np.concatenate([self._cut_of_set, numbers])
        self._tails = np.vstack([self._tails, *(own_tails for own_tails, _ in arcs)])
        self._heads = np.vstack([self._heads, *(own_heads for _, own_heads in arcs)])
        self._cuts += cuts
        self._idle_rounds = np.concatenate([self._idle_rounds, np.zeros(len(cuts), np.intp)])

    def _drop_idle_cuts(self, multipliers: Floats) -> None:
        self._idle_rounds = np.where(multipliers > 0, 0, self._idle_rounds + 1)
        is_basic = self._simplex.basis().row_is_basic[self._degree_rows :]
        is_kept = (self._idle_rounds <= _MAX_IDLE_ROUNDS) | ~is_basic
        self._simplex.delete_rows(self._degree_rows + np.flatnonzero(~is_kept))
        self._cuts = [cut for cut, kept in zip(self._cuts, is_kept, strict=True) if kept]
        self._idle_rounds = self._idle_rounds[is_kept]
        is_set_kept = is_kept[self._cut_of_set]
        self._tails = self._tails[is_set_kept]
        self._heads = self._heads[is_set_kept]
        self._cut_of_set = (np.cumsum(is_kept) - 1)[self._cut_of_set[is_set_kept]]


def _cheapest(cost: Floats, count: int) -> Mask:
    """Mark the `count` cheapest arcs out of each vertex and into it, leaving out infinite ones."""
    chosen = np.zeros(cost.shape, bool)
    for costs, marks in ((cost, chosen), (cost.T, chosen.T)):
        np.put_along_axis(marks, np.argsort(costs, axis=1, kind="stable")[:, :count], True, axis=1)
    return chosen & np.isfinite(cost)
