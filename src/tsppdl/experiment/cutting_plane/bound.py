"""The public function `bound` runs a strategy, and then proves the user's own cuts."""

from collections.abc import Mapping
from typing import Any

from tsppdl.base.arguments import require_progress
from tsppdl.base.clock import finite_seconds
from tsppdl.base.notices import announce
from tsppdl.base.settings import PROOF_SECONDS
from tsppdl.cuts.strategies.strategy import resolve_strategy
from tsppdl.experiment.cutting_plane.run import require_boundable, run_notices, run_strategy
from tsppdl.problem.instance import Instance
from tsppdl.problem.result import Progress, Result


def bound(
    instance: Instance,
    strategy: str | Mapping[str, Any] = "s2",
    *,
    solver: str = "gurobi",
    time_limit: float | None = None,
    progress: Progress | None = None,
    proof_time_limit: float | None = PROOF_SECONDS,
) -> Result:
    """Compute a lower bound by the paper's cutting planes, with a certificate.

    It takes no account of a capacity. It stays valid all the same, and a notice says so.

    Args:
        instance: The problem.
        strategy: `"s1"` to `"s6"`, or settings as an entry under `strategies` in config.yaml has.
            A function may stand wherever the name of a plugin's function may.
        solver: The LP solver, `"gurobi"` or `"highs"`, unless the strategy names its own.
        time_limit: Wall-clock seconds, after which the last bound is returned.
        progress: Called after each round with the seconds, the bound and None.
        proof_time_limit: The wall-clock seconds for proving, after the run, those of your own cuts
            that the bound rests on. With 0 they are not proven, and None sets no limit.

    Returns:
        A result that is `integral` if the LP's solution is a feasible tour, and so optimal;
        otherwise `converged`, `tailing_off`, `max_rounds` or `time_limit`.
        `details["stopped_by"]` is `"time_limit"` if the limit ended the run, and otherwise None.

    Raises:
        InputError: An argument or a plugin is wrong, a tour violates one of your own cuts, or the
            instance is too large, has no tour, or has another loading rule than one stack.
        SolverError: The solver has no licence for this LP, or fails.
    """
    require_boundable(instance)
    require_progress(progress)
    time_limit = finite_seconds(time_limit)
    proof_seconds = 0 if proof_time_limit == 0 else finite_seconds(proof_time_limit)
    announce(run_notices(instance))
    settings = resolve_strategy(strategy)
    result = run_strategy(instance, settings, solver, time_limit, progress)
    if not settings.own_classes or proof_seconds == 0:
        return result
    from tsppdl.experiment.cutting_plane.proofs import with_proofs  # which loads the exact solver

    return with_proofs(instance, result, proof_seconds)
