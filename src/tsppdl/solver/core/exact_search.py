"""Both exact methods start, resume and report in this way."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from tsppdl.base.clock import Clock
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import LoadedTour
from tsppdl.problem.provenance import provenance
from tsppdl.problem.result import Result, make_result
from tsppdl.problem.tour import on_one_stack, one_by_one, tour_length
from tsppdl.solver.core.checkpoint import Earlier, reading
from tsppdl.solver.core.highs import solver_libraries
from tsppdl.solver.core.incumbent import ScaleCosts
from tsppdl.solver.core.memory_reserve import memory_reserve
from tsppdl.solver.core.options import SolveOptions
from tsppdl.solver.core.search_state import SearchState
from tsppdl.solver.core.unloading_first import unloading_first


class Outset(NamedTuple):
    """A search sets out with these arguments, and perhaps with a tour or a checkpoint."""

    instance: Instance
    options: SolveOptions
    start: LoadedTour | None
    earlier: Earlier | None


class Certificate(NamedTuple):
    """A certificate's `content` proves `bound`. For a checkpoint, it adds what was `learnt`."""

    content: Mapping[str, Any]
    bound: float
    learnt: Mapping[str, Any] | None = None


class ExactSearch(ABC):
    """An exact search runs its subclass's method. Its clock starts when it is made."""

    def __init__(
        self,
        outset: Outset,
        parameters: Mapping[str, Any],
        scale_costs: ScaleCosts,
        clock: Clock | None = None,
    ) -> None:
        """Set up the state. The `parameters` are as the log will have them."""
        instance, self._options, start, earlier = outset
        self._parameters = parameters
        self._libraries = solver_libraries()
        _ = instance.digest  # it is cached now, while there is the memory to compute it
        clock = clock or Clock(self._options.time_limit, earlier.elapsed if earlier else None)
        first = one_by_one(instance.n), on_one_stack(instance)
        if start:
            first = start.vertices, start.stacks
        self.state = SearchState(instance, clock, scale_costs, first, self._options.gap or 0)
        self._is_closed = False
        self._keeps_start = start is not None  # a search that never begins returns it as given
        self._notices: list[str] = []
        if earlier:
            if earlier.tour:
                self.state.incumbent.offer(earlier.tour.vertices, earlier.tour.stacks)
            with reading(earlier.path):
                self.state.statistics.resume(earlier.log)

    def run(self) -> Result:
        """Search, and return the result. If the stop signal was given before, return at once."""
        state = self.state
        with memory_reserve(), state.stop.catching():
            state.stop.check()
            self._keeps_start = False
            self._search()
        self._conclude()
        state.trace_bounds()
        self._is_closed = state.global_bound.is_closed
        if failure := state.stop.failure:
            self._notices.append(f"the search ended early, as {failure}")
        is_wanted = self._options.certificate
        return self._result(self._certificate(is_resumable=False) if is_wanted else None)

    def snapshot(self) -> Result:
        """Return a result from which a search can resume. Any thread may call this at any time."""
        return self._result(self._certificate(is_resumable=True))

    @abstractmethod
    def _search(self) -> None:
        """Improve the incumbent and the global bound until they meet, or the search must stop."""

    @abstractmethod
    def _conclude(self) -> None:
        """Close the global bound if the search, however it ended, has left no better tour."""

    @abstractmethod
    def _certificate(self, *, is_resumable: bool) -> Certificate:
        """Return the proof of the best bound so far."""

    @abstractmethod
    def _counts(self) -> dict[str, Any]:
        """Return the log's fields that count this method's work."""

    def _result(self, certificate: Certificate | None) -> Result:
        state = self.state
        instance = state.instance
        is_closed = self._is_closed
        tour, stacks = state.incumbent.with_stacks()
        if tour and not self._keeps_start:
            tour = unloading_first(instance, tour, stacks)
        lower_bound = state.bounds.lower
        about_proof: dict[str, Any] = {"certified": False}
        if certificate:
            bound = certificate.bound
            if not is_closed:
                lower_bound = min(bound, tour_length(instance, tour)) if tour else bound
            is_certified = is_closed and state.incumbent.scaled.is_proven_by(bound, tour)
            about_proof = {"certified": is_certified, "certificate": certificate.content}
            if certificate.learnt:
                about_proof["learnt"] = certificate.learnt
        status = "time_limit"
        if is_closed:
            status = "optimal" if tour else "infeasible"
        stopped_by = None if is_closed else state.stop.reason
        return make_result(
            "solve",
            instance,
            status=status,
            cpu_seconds=state.stop.clock.cpu_seconds,
            wall_seconds=state.stop.clock.wall_seconds,
            lower_bound=lower_bound,
            tour=tour,
            stacks=stacks,
            details={
                "interrupted": stopped_by == "interrupt",
                "stopped_by": stopped_by,
                "root_bound": state.global_bound.at_root,
                **self._counts(),
                "trace": state.statistics.trace.copy(),
                **about_proof,
            },
            parameters=self._parameters,
            provenance=provenance(type(self).__module__, self._libraries),
            notices=[] if is_closed else [f"{instance.name}: {text}" for text in self._notices],
        )
