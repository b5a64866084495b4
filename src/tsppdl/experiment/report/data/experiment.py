"""This module loads an experiment from the manifest that lists its result files."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, read_bytes
from tsppdl.cuts.strategies.strategy import PAPER_STRATEGIES
from tsppdl.experiment.report.data.case import Case
from tsppdl.experiment.report.data.logs import (
    AnyLog,
    Log,
    Run,
    Solve,
    median_of,
    read_run,
    read_solve,
    read_tour,
    well_formed,
)
from tsppdl.experiment.report.data.run_frame import CONTROL, run_frame


@dataclass(frozen=True)
class Experiment:
    """An experiment holds cases. Each has a run of every strategy, but may lack a variant.

    Attributes:
        paper_variants: The variants that test the paper's claims.
        labels: What the tables call a strategy or variant, where that is not its name.
        rerun: The command that measures all the times again.
        in_tree: Whether the runs are searches by branch and cut, each steered by its strategy.
    """

    cases: tuple[Case, ...]
    strategies: tuple[str, ...]
    variants: tuple[str, ...]
    stand_ins: Mapping[str, str]
    jobs: int | None
    notices: tuple[str, ...]
    baseline: str
    paper_variants: tuple[str, ...]
    labels: Mapping[str, str]
    rerun: str
    in_tree: bool = False

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    @cached_property
    def frame(self) -> pd.DataFrame:
        return run_frame(self.cases, self.classes_of(*self.strategies, *self.variants))

    def by_instance(self, measure: str) -> pd.DataFrame:
        """Return a row for each instance, with the strategies, variants and control as columns."""
        names = [*self.strategies, *self.variants, CONTROL]
        return (
            self.frame[measure].unstack().reindex([case.id for case in self.cases], columns=names)
        )

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each strategy's mean of each measure, over the instances that all strategies finished."""
        instances = self.frame.index.get_level_values("instance")
        shared = self.frame[instances.isin([case.id for case in self.finished_by_all])]
        by_strategy = shared.groupby("strategy")
        is_complete = by_strategy.count() == len(self.finished_by_all)
        return by_strategy.mean().where(is_complete).reindex(list(self.strategies))

    @cached_property
    def own_names(self) -> list[str]:
        """The strategies and variants that the user has added or changed."""
        paper = {name: strategy.to_dict() for name, strategy in PAPER_STRATEGIES.items()}
        return [
            name
            for name in self.strategies + self.variants
            if name not in self.paper_variants
            and any(run.settings != paper.get(name) for run in self.runs_of(name))
        ]

    @cached_property
    def runs(self) -> list[Run]:
        return [run for case in self.cases for run in case.runs.values()]

    @cached_property
    def solves(self) -> list[Solve]:
        return [solve for case in self.cases for solve in case.exact.values()]

    @property
    def logs_by_kind(self) -> dict[str, Sequence[Log]]:
        return {
            "cutting-plane runs": self.runs,
            "heuristic tours": [case.tour for case in self.cases],
            "exact solves": self.solves,
        }

    @cached_property
    def finished_by_all(self) -> list[Case]:
        """The cases that all strategies finished, used for means so that time-outs skew none."""
        return [
            case for case in self.cases if all(case.runs[name].finished for name in self.strategies)
        ]

    def runs_of(self, name: str) -> list[Run]:
        return [case.runs[name] for case in self.cases if name in case.runs]

    def classes_of(self, *names: str) -> list[str]:
        """Return the cut classes of these strategies: the paper's three, then the user's."""
        runs = (run for name in names for run in self.runs_of(name))
        return list(dict.fromkeys(cut_class for run in runs for cut_class in run.cuts))


def load_experiment(manifest: FilePath, *, with_control: bool = False) -> Experiment:
    """Read the logs that the manifest lists. Those of the control are read only if asked for."""
    with well_formed(manifest):
        content = _read_json(manifest)
        strategies = tuple(map(str, content["strategies"]))
        variants = tuple(map(str, content.get("variants", ())))
        if len({*strategies, *variants}) < len(strategies) + len(variants):
            raise InputError("names a strategy twice", manifest)
        if not content["instances"]:
            raise InputError("lists no instances", manifest)
        if len({entry["id"] for entry in content["instances"]}) < len(content["instances"]):
            raise InputError("lists an instance twice", manifest)
        for entry in content["instances"]:
            if missing := [name for name in strategies if name not in entry["runs"]]:
                raise InputError(f"lists no run of {missing[0]} on {entry['id']}", manifest)
        baseline = str(content.get("baseline", next(iter(strategies), "")))
        return Experiment(
            cases=tuple(
                _load_case(entry, strategies + variants, baseline, with_control)
                for entry in content["instances"]
            ),
            strategies=strategies,
            variants=variants,
            stand_ins=dict(content.get("stand_ins", {})),
            jobs=None if content.get("jobs") is None else int(content["jobs"]),
            notices=tuple(map(str, content.get("notices", ()))),
            baseline=baseline,
            paper_variants=tuple(content.get("paper_variants", ())),
            labels=dict(content.get("labels", {})),
            rerun=str(content.get("rerun", "snakemake --cores 8 --forceall")),
            in_tree=bool(content.get("in_tree")),
        )


def load_strategy_experiment(manifest: FilePath, *, with_control: bool = False) -> Experiment:
    """Load an experiment for an output that compares strategies, and refuse one with none."""
    experiment = load_experiment(manifest, with_control=with_control)
    if not experiment.strategies:
        raise InputError("lists no strategies", manifest)
    return experiment


def _load_case(
    entry: Mapping[str, Any], names: tuple[str, ...], baseline: str, with_control: bool
) -> Case:
    def with_repeats(read: Callable[[str], AnyLog], path: str) -> list[AnyLog]:
        return [read(each) for each in (path, *entry.get("repeats", {}).get(path, ()))]

    paths = entry.get("runs", {})
    runs = {name: with_repeats(read_run, paths[name]) for name in names if name in paths}
    # Every time is corrected to the speed that the machine had in the baseline's job.
    speeds = [run.reference_seconds for run in runs.get(baseline, ()) if run.reference_seconds]
    speed = median(speeds) if speeds else None
    control = _read_control(entry["control"]) if with_control and "control" in entry else None
    return Case(
        id=str(entry["id"]),
        name=str(entry["name"]),
        n=int(entry["n"]),
        seed=None if entry["seed"] is None else int(entry["seed"]),
        generated=bool(entry["generated"]),
        tour=median_of(with_repeats(read_tour, entry["tour"])),
        runs={name: median_of([run.at_speed(speed) for run in runs[name]]) for name in runs},
        exact={
            method: median_of(with_repeats(read_solve, path))
            for method, path in entry["exact"].items()
        },
        control=control and control.at_speed(speed),
        **_read_check(entry.get("check")),
    )


def _read_control(path: str) -> Run | None:
    """Return the control run, or None if its file is empty as the baseline took too long."""
    return None if Path(path).is_file() and not Path(path).stat().st_size else read_run(path)


def _read_check(path: str | None) -> dict[str, Any]:
    if path is None:
        return _check_fields({"unverified": {}, "bounds": 0, "tours": 0})
    with well_formed(path):
        return _check_fields(_read_json(path))


def _check_fields(check: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "uncertified": {name: tuple(c) for name, c in check["unverified"].items() if c},
        "bounds_checked": int(check["bounds"]),
        "tours_checked": int(check["tours"]),
        "certified": bool(check.get("optimal")),
        "fractional_costs": bool(check.get("fractional_costs")),
    }


def _read_json(path: FilePath) -> Any:
    content = read_bytes(path)
    try:
        return json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError("is not JSON", path, getattr(error, "lineno", None)) from error
