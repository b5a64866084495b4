"""The cutting-plane loop. Every strategy is a setting of this one loop."""

from collections.abc import Callable, Hashable, Sequence

from tsppdl.base.errors import SolverError
from tsppdl.cuts.cut import Cut
from tsppdl.cuts.pool import separate_pool
from tsppdl.cutting_plane.relaxation import Relaxation, Solution
from tsppdl.cutting_plane.selection import Selector
from tsppdl.cutting_plane.tally import Tally
from tsppdl.settings import Strategy


class CuttingPlane:
    """`solution` is the last LP solved to optimality: its bound holds however the run ends."""

    def __init__(self, strategy: Strategy, selector: Selector, tally: Tally) -> None:
        self._strategy, self._selector, self._tally = strategy, selector, tally
        self.solution: Solution | None = None
        self.added: dict[Hashable, Cut] = {}

    def run(self, relaxation: Relaxation, on_round: Callable[[float], None]) -> str:
        """The paper's algorithm 2, and its algorithm 1 when no class is exhausted."""
        strategy = self._strategy
        others = [name for name in strategy.classes if name not in strategy.exhaust]
        bounds: list[float] = []
        solution = self._reoptimise(relaxation, [])
        while True:
            bounds.append(solution.bound)
            on_round(solution.bound)
            if strategy.tailing_off and strategy.tailing_off.has_set_in(bounds):
                return "tailing_off"
            round_start = solution
            for name in strategy.exhaust:
                while cuts := self._separate([name], solution):
                    solution = self._reoptimise(relaxation, cuts)
            if cuts := self._separate(others, solution):
                solution = self._reoptimise(relaxation, cuts)
            if solution is round_start:
                return "converged"
            self._tally.rounds += 1

    def _separate(self, classes: Sequence[str], solution: Solution) -> list[Cut]:
        with self._tally.timing("separation"):
            cuts = self._selector.choose(classes, solution.point)
        return cuts + self._pool_rows(solution) if self._strategy.pool == "with_cuts" else cuts

    def _reoptimise(self, relaxation: Relaxation, cuts: list[Cut]) -> Solution:
        """Add `cuts`, and solve the LP as if it held the whole starting pool."""
        solution = self._solve_with(relaxation, cuts)
        self._tally.lp_solves += 1
        while self._strategy.pool is True and (rows := self._pool_rows(solution)):
            solution = self._solve_with(relaxation, rows)
            self._tally.pool_solves += 1
        return solution

    def _pool_rows(self, solution: Solution) -> list[Cut]:
        with self._tally.timing("pool"):
            return separate_pool(solution.point)

    def _solve_with(self, relaxation: Relaxation, cuts: list[Cut]) -> Solution:
        with self._tally.timing("rows"):
            fresh = {key: cut for cut in cuts if (key := cut.key) not in self.added}
            if cuts and not fresh:
                raise SolverError("the LP solution violates its own rows; try the other solver")
            relaxation.add(list(fresh.values()))
            self.added.update(fresh)
            self._tally.count(fresh.values())
        with self._tally.timing("lp"):
            self.solution = relaxation.solve()
        self._tally.note_solve(self.solution.bound)
        return self.solution
