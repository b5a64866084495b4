"""This module derives an instance's best tour, best bound and gaps from all its logs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from tsppdl.base.errors import InputError
from tsppdl.base.prose import length_text, lower_bound_text
from tsppdl.experiment.report.data.logs import Log, Run, Solve, remedy_for
from tsppdl.problem.result import percent_gap

# Both are relative. Solver noise must neither raise an error nor pass as a proof.
SOLVER_TOLERANCE = 1e-6
PROOF_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Case:
    """A case holds one instance with all its logs. UB is the length of their best tour.

    `uncertified` maps a run's name to the user's unproven cut classes that its bound rests on.
    `certified` is whether the checker has verified that UB is optimal, which with
    `fractional_costs` holds to within a tolerance. `control` is a second run of the baseline.
    """

    id: str
    name: str
    n: int
    seed: int | None
    generated: bool
    tour: Log
    runs: Mapping[str, Run]
    exact: Mapping[str, Solve]
    uncertified: Mapping[str, tuple[str, ...]]
    bounds_checked: int
    tours_checked: int
    certified: bool
    fractional_costs: bool
    control: Run | None = None

    def __post_init__(self) -> None:
        for log in filter(None, [*self.logs, self.control]):
            if log.instance_digest != self.tour.instance_digest:
                raise InputError(
                    f"was computed on another instance than {self.tour.path}; if it is the older "
                    f"of the two, {remedy_for(log.path)}",
                    log.path,
                )
        if all(log.upper_bound is None for log in self.logs):
            raise InputError("holds no tour", self.tour.path)
        for log in self.logs:
            claimed = log.upper_bound if _claims_optimum(log) else None
            for bound in (log.lower_bound, claimed):
                if bound is not None and bound > self.ub + self.slack(SOLVER_TOLERANCE):
                    raise InputError(
                        f"claims that no tour is shorter than {lower_bound_text(bound)}, but one "
                        f"of length {length_text(self.ub)} is known",
                        log.path,
                    )

    @property
    def logs(self) -> list[Log]:
        return [self.tour, *self.runs.values(), *self.exact.values()]

    @cached_property
    def ub(self) -> float:
        """The length of the best tour in any log."""
        return min(log.upper_bound for log in self.logs if log.upper_bound is not None)

    @cached_property
    def proven(self) -> bool:
        return (
            self.certified
            or any(map(_claims_optimum, self._trusted))
            or any(map(self.is_closed_by, self._trusted_bounds))
        )

    @property
    def best_bound(self) -> float | None:
        if self.proven and self.is_exact:
            return self.ub
        best = max(self._trusted_bounds, default=None)
        return None if best is None else min(best, self.ub)

    @property
    def is_exact(self) -> bool:
        """Whether tours have whole lengths, so that a proof needs no tolerance."""
        return not self.fractional_costs and self.ub.is_integer()

    def is_closed_by(self, bound: float | None) -> bool:
        """Return whether the bound reaches UB up to rounding, which never hides a whole unit."""
        rounding = self.slack(PROOF_TOLERANCE)
        if self.is_exact:
            rounding = min(rounding, 0.5)
        return bound is not None and bound >= self.ub - rounding

    def gap(self, bound: float | None) -> float | None:
        return percent_gap(self.ub, bound)

    def slack(self, tolerance: float) -> float:
        return tolerance * (abs(self.ub) or 1.0)

    @property
    def _trusted(self) -> list[Log]:
        """The logs that count as proof. A run with unproven cuts of the user's does not."""
        runs = [run for name, run in self.runs.items() if name not in self.uncertified]
        return [*runs, *self.exact.values()]

    @property
    def _trusted_bounds(self) -> list[float]:
        return [log.lower_bound for log in self._trusted if log.lower_bound is not None]


def _claims_optimum(log: Log) -> bool:
    return isinstance(log, Run | Solve) and log.status in ("integral", "optimal")
