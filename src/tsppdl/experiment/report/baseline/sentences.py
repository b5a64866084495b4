"""This module says in words how a strategy did against the baseline."""

from collections.abc import Iterator, Sequence

from tsppdl.base.prose import counted
from tsppdl.experiment.report.baseline.contrasts import GAP, NODES, TIME, Contrast, Measure, rivals
from tsppdl.experiment.report.data.estimates import MIN_PAIRS, difference_text, ratio_text
from tsppdl.experiment.report.data.experiment import Experiment
from tsppdl.experiment.report.data.run_frame import CONTROL


def featured(experiment: Experiment) -> list[str]:
    """Return the user's own strategies, or all the others if the baseline is one of those."""
    if experiment.baseline in experiment.own_names:
        return rivals(experiment)
    return experiment.own_names


def verdicts_on(
    names: Sequence[str], experiment: Experiment, contrasts: Sequence[Contrast]
) -> list[str]:
    """Return a paragraph on each of these strategies."""
    paragraphs = []
    for name in names:
        by_measure = {each.measure: each for each in contrasts if each.strategy == name}
        sentences = [
            _on_time(experiment, by_measure[TIME]),
            _on_nodes(by_measure.get(NODES)),
            _on_bounds(by_measure),
            *_on_time_outs_and_proofs(experiment, name),
        ]
        paragraphs.append(" ".join(filter(None, sentences)))
    return paragraphs


def control_sentence(experiment: Experiment, contrasts: Sequence[Contrast]) -> str:
    """Return what a second run of the baseline shows about the noise in the times."""
    baseline = experiment.label(experiment.baseline)
    for contrast in contrasts:
        if (contrast.strategy, contrast.measure) == (CONTROL, TIME) and contrast.estimate:
            return (
                f"Control: a second run of {baseline} has the time ratio "
                f"{ratio_text(contrast.estimate)} on {counted(contrast.instances, 'instance')}. "
                "Its true ratio is 1, so that shows the noise."
            )
    return f"There is no control, as {baseline} took too long to be run again."


def _on_time(experiment: Experiment, time: Contrast) -> str:
    name, baseline = experiment.label(time.strategy), experiment.label(experiment.baseline)
    if time.estimate is None:
        return f"{name} has no time to compare with {baseline}, as neither finished an instance."
    if time.instances < MIN_PAIRS:
        verdict = f"needs {MIN_PAIRS} instances for a verdict against"
    elif time.is_clear:
        verdict = "is faster than" if time.is_lower else "is slower than"
    else:
        verdict = "shows no clear difference in time from"
    return (
        f"{name} {verdict} {baseline}: the time ratio is {ratio_text(time.estimate)} on "
        f"{counted(time.instances, 'instance')}."
    )


def _on_nodes(nodes: Contrast | None) -> str:
    if nodes is None or nodes.estimate is None:
        return ""
    return f"The ratio of their nodes is {ratio_text(nodes.estimate)}."


def _on_bounds(by_measure: dict[Measure, Contrast]) -> str:
    gap = by_measure[GAP]
    if gap.estimate is None:
        return ""
    if gap.ties == gap.instances:
        counts = [each for each in by_measure.values() if each.measure not in (TIME, GAP)]
        if all(count.ties == count.instances > 0 for count in counts):
            return "Its bounds and all its counts are the same."
        return "Its bounds are the same."
    verdict = "Its bounds differ, but not clearly"
    if gap.is_clear:
        verdict = "Its bounds are stronger" if gap.is_lower else "Its bounds are weaker"
    return (
        f"{verdict}: the gap changes by {difference_text(gap.estimate)} points, and is smaller on "
        f"{counted(gap.wins, 'instance')} and larger on {gap.losses}."
    )


def _on_time_outs_and_proofs(experiment: Experiment, name: str) -> Iterator[str]:
    runs = experiment.runs_of(name)
    if time_outs := sum(not run.finished for run in runs):
        yield f"It reached the time limit on {counted(time_outs, 'instance')}."
    if unproven := sum(name in case.uncertified for case in experiment.cases):
        instances = counted(unproven, "instance")
        yield f"On {instances} its bound is NOT certified, as it rests on unproven cuts."
    elif proven := sum(run.proven_cuts for run in runs):
        cuts = counted(proven, "cut")
        yield f"Its bounds rest on {cuts} of its own, all proven, and are certified."
