"""These arguments of `solve` mean the same under every loading rule."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tsppdl.base.arguments import percentage, require_path, require_progress, thread_count
from tsppdl.base.clock import finite_seconds
from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.problem.instance import Instance, Node
from tsppdl.problem.loaded_tour import LoadedTour, loaded_tour, reusable_tour
from tsppdl.problem.result import Progress, Result, as_log


@dataclass(kw_only=True)
class SolveOptions:
    """The options are validated when they are made. `tsppdl.solve` documents them."""

    time_limit: float | None = None
    start: Result | Iterable[Node] | None = None
    progress: Progress | None = None
    certificate: bool = True
    threads: int = 1
    gap: float | None = None
    checkpoint: FilePath | None = None

    def __post_init__(self) -> None:
        require_progress(self.progress)
        self.threads = thread_count(self.threads)
        self.time_limit = finite_seconds(self.time_limit)
        self.gap = percentage("the gap", self.gap)
        if self.checkpoint is not None:
            require_path("the checkpoint", self.checkpoint)

    def logged(self) -> dict[str, Any]:
        return {"time_limit": self.time_limit, "threads": self.threads, "gap": self.gap}

    def start_tour(self, instance: Instance) -> LoadedTour | None:
        if self.start is None:
            return None
        log = as_log(self.start)
        if log.get("tour") is None:
            raise InputError("the start holds no tour")
        tour = loaded_tour(instance, reusable_tour(instance, log))
        if tour.fault:
            raise InputError(f"the start is not a feasible tour: {tour.fault}")
        return tour
