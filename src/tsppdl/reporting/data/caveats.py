"""What a reader must know before trusting the numbers."""

from collections.abc import Iterable, Iterator

from tsppdl.base.prose import counted, listing
from tsppdl.reporting.data.experiment import Experiment
from tsppdl.reporting.data.logs import Log

_SOLVER_NAMES = {"gurobi": "Gurobi", "highs": "HiGHS"}
# A single-threaded job with a core to itself has a wall time within a few percent of its CPU time.
CROWDED_WALL_RATIO = 1.25


def solvers(experiment: Experiment) -> str:
    return listing(_SOLVER_NAMES.get(run.solver, run.solver) for run in experiment.runs)


def time_limit(logs: Iterable[Log]) -> str:
    limits = sorted({log.time_limit for log in logs if log.time_limit is not None})
    seconds = listing(f"{limit:g}" for limit in limits)
    return f"the wall-clock limit of {seconds} s" if limits else "the time limit"


def time_unit(experiment: Experiment) -> str:
    repeats = max((len(case.tour.repeat_seconds) for case in experiment.cases), default=1)
    return "CPU time in seconds" + (f", the median of {repeats} repeats" if repeats > 1 else "")


def caveats(experiment: Experiment) -> list[str]:
    """These go with every table, so that none is copied into a paper without them."""
    sources = (_generated_data, _input_notices, _mixtures, _uncertified, _oversubscription)
    return [text for source in sources for text in source(experiment)]


def mixed_code(kind: str, digests: Iterable[str]) -> Iterator[str]:
    if (versions := len(set(digests))) > 1:
        yield f"Mixed code: the {kind} come from {versions} versions of the source."


def mixed_machines(processors: Iterable[str]) -> Iterator[str]:
    if (kinds := len(set(processors))) > 1:
        yield f"Mixed machines: the times come from {kinds} kinds of processor."


def _oversubscription(experiment: Experiment) -> list[str]:
    logs: list[Log] = [*experiment.runs, *experiment.solves]
    signs = []
    cpu, wall = sum(log.cpu_seconds for log in logs), sum(log.wall_seconds for log in logs)
    if wall > CROWDED_WALL_RATIO * cpu > 0:
        signs.append(f"wall time was {wall / cpu:.1f} times CPU time")
    cores = min(filter(None, (log.provenance.get("cores") for log in logs)), default=None)
    if experiment.jobs and cores and experiment.jobs > cores:
        signs.append(
            f"up to {experiment.jobs} jobs were allowed at once on {counted(cores, 'core')}"
        )
    if not signs:
        return []
    return [
        f"Times are unfit to publish, as the machine was oversubscribed: {listing(signs)}. Shared "
        "caches inflate CPU times, and wall-clock limits come early. Run again on idle cores."
    ]


def _generated_data(experiment: Experiment) -> Iterator[str]:
    if generated := listing(case.name for case in experiment.cases if case.generated):
        yield f"Generated data, not TSPLIB: {generated}."
    if experiment.stand_ins:
        yield (
            f"Generated points stand in for {counted(len(experiment.stand_ins), 'TSPLIB file')} "
            "that could not be downloaded. To get the real files, run again with a network, set "
            "TSPPDL_MIRROR, or put them in data/raw."
        )


def _input_notices(experiment: Experiment) -> Iterator[str]:
    return (f"Notice: {text}." for text in experiment.notices)


def _mixtures(experiment: Experiment) -> Iterator[str]:
    if len({run.solver for run in experiment.runs}) > 1:
        yield f"Mixed solvers: the runs used {solvers(experiment)}, so times are not comparable."
    for kind, logs in experiment.logs_by_kind.items():
        yield from mixed_code(kind, (log.code_digest for log in logs))
    timed: list[Log] = [*experiment.runs, *experiment.solves]
    yield from mixed_machines(str(log.provenance.get("processor")) for log in timed)
    for name in experiment.strategies + experiment.variants:
        runs = experiment.runs_of(name)
        if any(run.settings != runs[0].settings for run in runs):
            yield f"Mixed settings: {name} did not run with the same settings on every instance."


def _uncertified(experiment: Experiment) -> Iterator[str]:
    entries = [entry for case in experiment.cases for entry in case.uncertified.items()]
    if entries:
        names = listing(name for name, _ in entries)
        classes = listing(cut_class for _, classes in entries for cut_class in classes)
        yield (
            f"Not certified: bounds of {names} rest on the user's own cuts ({classes}), which "
            "cannot be checked, and never count as proof."
        )
