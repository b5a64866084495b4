"""The exact search's entry point, for several stacks or no loading rule."""

from typing import Any

from tsppdl.base.arguments import whole_number
from tsppdl.base.errors import InputError
from tsppdl.base.memory_reserve import memory_reserve
from tsppdl.base.precompilation import precompile
from tsppdl.base.thread_pool import ThreadPool
from tsppdl.checking.log_fields import amount
from tsppdl.problem.instance import Instance
from tsppdl.problem.loaded_tour import LoadedTour
from tsppdl.problem.tour import on_one_stack, one_by_one
from tsppdl.result import Result
from tsppdl.searching.checkpoint import Earlier, opened, reading
from tsppdl.searching.exact_search import ExactSearch
from tsppdl.searching.options import SolveOptions
from tsppdl.searching.supervision import supervise
from tsppdl.settings import MAX_STACKS_REQUESTS, SWEEP_MEGABYTES
from tsppdl.stacks.lp.cuts import FAMILIES
from tsppdl.stacks.model import Model
from tsppdl.stacks.search import Search
from tsppdl.stacks.state import Proof, State
from tsppdl.stacks.tour import require_solvable
from tsppdl.stacks.warm_up import needed_kernels

_METHOD = "sweeps"
_SEEDS_PER_PART = 1000  # more than the runs of the heuristic in any one part of a search


def solve_by_sweeps(
    instance: Instance, memory_limit: int | None = None, **arguments: Any
) -> Result:
    """Takes the arguments of `tsppdl.solve`."""
    _require_size(instance)
    require_solvable(instance)
    options = SolveOptions(**arguments)
    megabytes = SWEEP_MEGABYTES
    if memory_limit is not None:
        megabytes = whole_number("the memory limit, in MB,", memory_limit, 1)
    start = options.start_tour(instance)
    with opened(options.checkpoint, instance, _METHOD) as checkpoint:
        precompile(needed_kernels(instance))
        earlier = checkpoint.earlier if checkpoint else None
        with ThreadPool(options.threads) as pool:
            search = _Sweeps(instance, options, megabytes, pool, start, earlier)
            return supervise(search, options.progress, checkpoint)


class _Sweeps(ExactSearch):
    state: State

    def __init__(
        self,
        instance: Instance,
        options: SolveOptions,
        megabytes: int,
        pool: ThreadPool,
        start: LoadedTour | None,
        earlier: Earlier | None,
    ) -> None:
        parameters = {"method": _METHOD, **options.logged(), "memory_limit": megabytes}
        super().__init__(instance, parameters, earlier)
        self._options = options
        self.state = State(instance, self._clock, options.gap or 0)
        if earlier:
            self._resume(earlier)
        if start:
            self.state.offer_tour(start.vertices, start.stacks)
        else:
            self.state.offer_tour(one_by_one(instance.n), on_one_stack(instance))
        first_seed = _SEEDS_PER_PART * earlier.parts if earlier else 0
        self._search = Search(self.state, pool, megabytes, first_seed)

    def _resume(self, earlier: Earlier) -> None:
        state = self.state
        with reading(earlier.path):
            state.statistics.resume(earlier.log)
            state.states = int(amount(earlier.log["states"]))
        if earlier.tour:
            state.offer_tour(earlier.tour.vertices, earlier.tour.stacks)
        if certificate := earlier.log.get("certificate"):
            model = Model(state.instance, state.tour)
            state.offer_proof(Proof.stored(model, certificate, earlier.verdict))

    def run(self) -> Result:
        state = self.state
        with memory_reserve(), state.stop.catching():
            self._search.run(has_start=self._options.start is not None)
        notices = []
        if not state.is_closed:
            notices = state.stop.notices(state.instance.name)
            if obstacle := self._search.obstacle:
                name = state.instance.name
                notices.insert(0, f"{name}: the bound can rise no further, as {obstacle}")
            state.stop.request("failure")  # unless something else has stopped it
        return self._result(self._options.certificate, notices)

    def snapshot(self) -> Result:
        with self.state.lock:
            return self._result(with_certificate=True, notices=[])

    def _result(self, with_certificate: bool, notices: list[str]) -> Result:
        state = self.state
        is_closed = state.is_closed
        cuts = state.proof.certificate["forward"]["cuts"] if state.proof else []
        classes = [cut["class"] for cut in cuts]
        about_proof: dict[str, Any] = {"certified": False}
        if with_certificate and state.proof:
            about_proof = {"certified": state.is_certified, "certificate": state.proof.certificate}
        return self._make_result(
            is_closed=is_closed,
            lower_bound=state.bounds.upper if is_closed else state.bounds.lower,
            tour=state.tour,
            stacks=state.stacks,
            about_search={
                "states": state.states,
                "root_bound": state.root_bound,
                "cuts": {family: classes.count(family) for family in FAMILIES},
            },
            about_proof=about_proof,
            notices=notices,
        )


def _require_size(instance: Instance) -> None:
    if instance.n > MAX_STACKS_REQUESTS:
        raise InputError(
            f"with {instance.loading_rule}, `solve` takes up to {MAX_STACKS_REQUESTS} requests, "
            f"and {instance.name} has {instance.n}: `tour` finds short tours at larger sizes"
        )
