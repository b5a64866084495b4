"""The heuristic's entry point."""

from functools import cache
from numbers import Integral

import numba
import numpy as np

from tsppdl.base.clock import Clock, finite_seconds
from tsppdl.base.errors import InputError
from tsppdl.problem.instance import MAX_REQUESTS, Instance
from tsppdl.provenance import provenance
from tsppdl.result import Progress, Result, make_result
from tsppdl.tours.annealing import Annealer, one_by_one
from tsppdl.tours.schedule import default_iterations, spend

PROGRESS_SECONDS = 0.25


def tour(
    instance: Instance,
    *,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """A short LIFO tour. Ctrl-C returns the best one so far.

    The search ends after `iterations` or `time_limit` seconds, whichever comes first, and after
    `default_iterations(n)` if neither is given. With no time limit it repeats exactly.
    `progress(seconds, None, best_length)` is called a few times a second.
    """
    seed, iterations, time_limit = _settle_arguments(instance, seed, iterations, time_limit)
    warm_up()
    clock = Clock(time_limit)
    annealer, done, interrupted, report_at = None, 0, False, 0.0
    try:
        annealer = Annealer(instance, seed)
        for done in spend(annealer, instance.n, iterations, clock):  # noqa: B007
            if progress is not None and (seconds := clock.wall_seconds) >= report_at:
                progress(seconds, None, annealer.best_length)
                report_at = seconds + PROGRESS_SECONDS
    except KeyboardInterrupt:
        interrupted = True
    return make_result(
        "tour",
        instance,
        status="feasible",
        cpu_seconds=clock.cpu_seconds,
        wall_seconds=clock.wall_seconds,
        tour=one_by_one(instance.n) if annealer is None else annealer.best_tour,
        details={"iterations": done, "interrupted": interrupted},
        parameters={"seed": seed, "iterations": iterations, "time_limit": time_limit},
        provenance=provenance(__name__, {"numba": numba.__version__, "numpy": np.__version__}),
    )


@cache
def warm_up() -> None:
    """Compile the kernels, or load them from the disk cache."""
    annealer = Annealer(Instance("warm-up", np.ones((4, 4)), (1, 2, 3, 1)), 0)
    annealer.restart()
    annealer.run(1, 0.0)


def _settle_arguments(
    instance: Instance, seed: object, iterations: object, time_limit: object
) -> tuple[int, int | None, float | None]:
    """Check the arguments, and return them as plain numbers with the default effort filled in."""
    if not 1 <= instance.n <= MAX_REQUESTS:
        raise InputError(
            f"the heuristic takes 1 to {MAX_REQUESTS} requests, "
            f"and {instance.name} has {instance.n}"
        )
    seconds = finite_seconds(time_limit)
    if iterations is None and seconds is None:
        iterations = default_iterations(instance.n)
    return (
        _whole_number("the seed", seed, 0),
        None if iterations is None else _whole_number("the number of iterations", iterations, 1),
        seconds,
    )


def _whole_number(what: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(value)
