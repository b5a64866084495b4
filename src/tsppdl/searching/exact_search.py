"""What the exact searches of all loading rules have in common: their clock, and their results."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from tsppdl.base.clock import Clock
from tsppdl.problem.instance import Instance
from tsppdl.problem.tour import Stacks, Tour
from tsppdl.provenance import provenance
from tsppdl.result import Result, make_result, solve_status
from tsppdl.searching.checkpoint import Earlier
from tsppdl.searching.highs import solver_libraries
from tsppdl.searching.statistics import Bounds, Statistics
from tsppdl.searching.stop_signal import StopSignal


class Watched(Protocol):
    """The state of a search, as far as another thread may look at it."""

    stop: StopSignal
    statistics: Statistics

    @property
    def bounds(self) -> Bounds: ...


class ExactSearch(ABC):
    """A search, and the results that it gives. The clock starts when it is made."""

    state: Watched

    def __init__(
        self,
        instance: Instance,
        parameters: Mapping[str, Any],
        earlier: Earlier | None,
        clock: Clock | None = None,
    ) -> None:
        """`parameters` are as the log has them."""
        self._instance = instance
        self._parameters = parameters
        self._libraries = solver_libraries()
        _ = instance.digest  # it is cached now, while there is the memory to compute it
        elapsed = earlier.elapsed if earlier else None
        self._clock = clock or Clock(parameters["time_limit"], elapsed)

    @abstractmethod
    def run(self) -> Result:
        """It must return at once if the stop signal has been given before it begins."""

    @abstractmethod
    def snapshot(self) -> Result:
        """With all that a later search needs to go on. Another thread may call it at any time."""

    def _make_result(
        self,
        *,
        is_closed: bool,
        lower_bound: float | None,
        tour: Tour | None,
        stacks: Stacks | None = None,
        about_search: Mapping[str, Any],
        about_proof: Mapping[str, Any],
        notices: Sequence[str],
    ) -> Result:
        return make_result(
            "solve",
            self._instance,
            status=solve_status(is_closed, tour is not None),
            cpu_seconds=self._clock.cpu_seconds,
            wall_seconds=self._clock.wall_seconds,
            lower_bound=lower_bound,
            tour=tour,
            stacks=stacks,
            details={
                **self.state.stop.log_fields(is_closed),
                **about_search,
                "trace": self.state.statistics.trace.copy(),
                **about_proof,
            },
            parameters=self._parameters,
            provenance=provenance(type(self).__module__, self._libraries),
            notices=notices,
        )
