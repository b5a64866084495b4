"""This module words the caveats that a reader must know before trusting the numbers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from tsppdl.base.prose import counted, listing
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.logs import MISHAPS, Log
from tsppdl.problem.result import CERTIFIED_GAP

_SOLVER_NAMES = {"gurobi": "Gurobi", "highs": "HiGHS"}
# A single-threaded job with a core to itself has a wall time within a few percent of its CPU time.
CROWDED_WALL_RATIO = 1.25
_CERTIFIED_GAP_TEXT = f"{float(CERTIFIED_GAP):.0e}".replace("e-0", "e-")


def solvers(experiment: Experiment) -> str:
    return listing(_SOLVER_NAMES.get(run.solver, run.solver) for run in experiment.runs)


def time_limit(logs: Iterable[Log]) -> str:
    limits = sorted({log.time_limit for log in logs if log.time_limit is not None})
    seconds = listing(f"{limit:g}" for limit in limits)
    return f"the wall-clock limit of {seconds} s" if limits else "the time limit"


def early_stops(subject: str, logs: Sequence[Log]) -> str:
    """Return a sentence on what stopped these searches early, which is empty if nothing did."""
    counts = Counter(log.stopped_by for log in logs)
    words = {
        "time_limit": f"reached {time_limit(logs)}",
        "gap": "stopped at the gap that was asked for",
        "size_limit": "reached the size limit of its dynamic programme",
        "precision": "reached the limit of its precision",
        **MISHAPS,
    }
    stops = listing(f"{text} on {counts[stop]}" for stop, text in words.items() if counts[stop])
    return stops and f"{subject} {stops} of {len(logs)} instances."


def proof_tolerance(cases: Iterable[Case]) -> str:
    """Return a clause on the tolerance to follow "optimal", or "" if every proof is exact."""
    if all(case.is_exact for case in cases if case.proven):
        return ""
    return f" (to within {_CERTIFIED_GAP_TEXT} of its length where costs are not whole numbers)"


def time_unit(experiment: Experiment) -> str:
    repeats = max((len(case.tour.repeat_seconds) for case in experiment.cases), default=1)
    return "CPU time in seconds" + (f", the median of {repeats} repeats" if repeats > 1 else "")


def run_time_unit(experiment: Experiment) -> str:
    """Return what the time of a cutting-plane run is, in words."""
    unit = f"{time_unit(experiment)}, with {solvers(experiment)}"
    if all(run.is_corrected for run in experiment.runs):
        unit += " and corrected for the machine's speed"
    return unit


def caveats(experiment: Experiment) -> list[str]:
    """Return the warnings that go with every table, so that none is quoted without them."""
    sources = (
        _generated_data,
        _notices,
        _mixtures,
        _uncorrected_times,
        _uncertified,
        _tours_of_variants,
        _oversubscription,
    )
    return [text for source in sources for text in source(experiment)]


def notice_sentences(notices: Iterable[str]) -> Iterator[str]:
    """Yield a sentence for each distinct text among notices of the form `place: text`."""
    places_by_text = defaultdict(list)
    for notice in notices:
        place, colon, text = notice.partition(": ")
        if colon:
            places_by_text[f": {text}"].append(place)
        else:
            places_by_text[notice] = []
    for text, places in places_by_text.items():
        yield f"Notice: {listing(places)}{text}."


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
        "caches inflate CPU times, and wall-clock limits come early. On idle cores, run: "
        f"{experiment.rerun}"
    ]


def _uncorrected_times(experiment: Experiment) -> Iterator[str]:
    names = experiment.strategies + experiment.variants
    stale = [name for name in names if not all(r.is_corrected for r in experiment.runs_of(name))]
    if stale:
        yield (
            f"The times of {listing(map(experiment.label, stale))} are not corrected for the "
            "machine's speed, as an earlier version made some logs, so they may differ by chance. "
            f"To correct them, run: {experiment.rerun}"
        )


def _generated_data(experiment: Experiment) -> Iterator[str]:
    if generated := listing(case.name for case in experiment.cases if case.generated):
        yield f"Generated data, not TSPLIB: {generated}."
    if experiment.stand_ins:
        yield (
            f"Generated points stand in for {counted(len(experiment.stand_ins), 'TSPLIB file')} "
            "that could not be downloaded. To get the real files, run again with a network, set "
            "TSPPDL_MIRROR, or put them in data/raw."
        )


def _notices(experiment: Experiment) -> Iterator[str]:
    of_logs = (text for case in experiment.cases for log in case.logs for text in log.notices)
    return notice_sentences([*experiment.notices, *of_logs])


def _tours_of_variants(experiment: Experiment) -> Iterator[str]:
    def needs_variants(case: Case) -> bool:
        runs = (case.runs[name] for name in experiment.strategies)
        return all(log.upper_bound != case.ub for log in (case.tour, *case.exact.values(), *runs))

    if names := listing(case.id for case in experiment.cases if needs_variants(case)):
        yield (
            f"Only a variant found the best tour of {names}, so UB is higher in a Table 1 that "
            "was made without the variants."
        )


def _mixtures(experiment: Experiment) -> Iterator[str]:
    if len({run.solver for run in experiment.runs if "solver" not in run.settings}) > 1:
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
        names = listing(experiment.label(name) for name, _ in entries)
        classes = listing(cut_class for _, classes in entries for cut_class in classes)
        yield (
            f"Not certified: bounds of {names} rest on the user's own cuts ({classes}) that "
            "were not proven within proof_time_limit, so they never count as proof."
        )
