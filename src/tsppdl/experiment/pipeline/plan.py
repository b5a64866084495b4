"""This module decides which instances and runs a target needs, and which files they write."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.settings import METHODS
from tsppdl.cuts.strategies.strategy import Strategy, require_fit_for_tree
from tsppdl.experiment.config.config import Config
from tsppdl.experiment.pipeline.planned_instances import (
    TIME_KEYS,
    PlannedInstance,
    Source,
    require_distinct,
    resolve_source,
)
from tsppdl.experiment.pipeline.strategies import (
    configured_baseline,
    configured_labels,
    configured_strategies,
    configured_variants,
    strategy_notices,
    tree_strategies,
)
from tsppdl.experiment.report.claims.changes import is_paper_variant
from tsppdl.experiment.sources.catalogue import STAND_INS

EXPERIMENT, STUDY, EXACT_METHODS = "results", "results/study", "results/methods"
WITHOUT_VARIANTS = "results/without_variants"  # the part of the experiment behind Tables 1 and 2
COMPARISON = "results/compare"  # the experiment without the variants for the paper's claims
TREES = "results/branch_and_cut"  # the same comparison, inside branch and cut

_ITERATIONS_FOR_A_ROUTE = 5000
_NO_ROUTE = (
    "a short search found no route that keeps its times, so the time windows are left out of every "
    "table; `tsppdl solve` finds one or says why there is none"
)


class Plan:
    """A plan lists each target's logs. Targets are named by output folder, and share logs."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.settings = config.values
        self.strategies = configured_strategies(config)
        self._experiment_variants, self._study_variants = configured_variants(config)
        self._variants = self._study_variants | self._experiment_variants
        self._paper_variants = {
            name
            for name, variant in self._variants.items()
            if is_paper_variant(self.strategies[name.partition(".")[0]], variant.strategy)
        }
        self.baseline = configured_baseline(config)
        self._tree_strategies = tree_strategies(config)
        self._labels = configured_labels(config, self._variants)
        self.config_notices = list(strategy_notices(config))
        self._sources: list[Source] = []
        wanted = self.settings["instances"]
        for index, entry in enumerate(wanted["sources"]):
            with config.blaming("instances", "sources", index):
                source = resolve_source(entry, max(wanted["requests"]))
                self._sources.append(with_a_route(source, entry))
                require_distinct(self._sources)
        self.tsplib_files = {s.name: s.files[0] for s in self._sources if s.kind == "tsplib"}
        self.instances = {
            instance.id: instance
            for folder in (EXPERIMENT, STUDY, EXACT_METHODS)
            for stand_ins in ({}, STAND_INS)
            for instance in self._instances_of(folder, stand_ins)
        }

    @property
    def tables_folder(self) -> str:
        """The folder whose manifest and checks Tables 1 and 2 are made from."""
        return WITHOUT_VARIANTS if self._experiment_variants else EXPERIMENT

    def strategy(self, name: str) -> Strategy:
        """Return the settings of a strategy or of a variant."""
        return self.strategies.get(name) or self._variants[name].strategy

    def proof_time_limit(self, strategy: str) -> float:
        """Return the seconds for proving a run's own cuts, which are 0 if it can have none."""
        limit: float = self.settings["proof_time_limit"]
        return limit if self.strategy(strategy).own_classes else 0

    def bound_parameters(self, strategy: str) -> dict[str, Any]:
        """Return the arguments of `tsppdl.bound` for a strategy, as its log records them."""
        return {
            "solver": self.strategy(strategy).solver or self.settings["solver"],
            "time_limit": self.settings["time_limit"],
            "strategy": self.strategy(strategy).to_dict(),
        }

    def solvers(self, *strategies: str) -> set[str]:
        """Return the LP solvers that these strategies' jobs need, or those that any job does."""
        names = strategies or (*self.strategies, *self._variants)
        own = {self.strategy(name).solver for name in names}
        return {self.settings["solver"], *filter(None, own)}

    def tree_parameters(self, strategy: str) -> dict[str, Any]:
        """Return the arguments of `tsppdl.solve` for a strategy, as its log records them."""
        try:
            require_fit_for_tree(self.strategy(strategy))
        except InputError as error:
            cause = f"{error.cause}. List the other strategies in `branch_and_cut.strategies`"
            raise self._config.error(("strategies", strategy.partition(".")[0]), cause) from None
        return {
            "method": "arc",
            "time_limit": self.settings["branch_and_cut"]["time_limit"],
            "strategy": self.strategy(strategy).to_dict(),
        }

    def exact_time_limit(self, instance: PlannedInstance) -> float:
        limit: float = self.settings["exact"]["time_limit"]
        cap: float = self.settings["study"]["exact_time_limit"]
        return limit if self._in_experiment(instance) else min(limit, cap)

    def manifest(
        self, folder: str, stand_ins: Mapping[str, str], prefix: str = ""
    ) -> dict[str, Any]:
        """Return what a target's checks, tables and report are made from.

        Its paths start with `prefix`, which is that of the Snakemake module that has our rules.
        """
        instances = self._instances_of(folder, stand_ins)
        entries = [self._entry(instance, folder, prefix) for instance in instances]
        strategies = self._strategies_of(folder)
        parameters = self.tree_parameters if folder == TREES else self.bound_parameters
        variants = [name for name in self._variants if any(name in e["runs"] for e in entries)]
        return {
            "instances": entries,
            "strategies": strategies,
            "variants": variants,
            "paper_variants": [name for name in variants if name in self._paper_variants],
            "baseline": self._baseline_of(folder),
            "in_tree": folder == TREES,
            "labels": self._labels,
            "rerun": self._rerun_command(folder),
            "stand_ins": dict(stand_ins),
            "notices": [text for source in self._sources_of(folder) for text in source.notices],
            "parameters": {name: parameters(name) for name in strategies + variants},
        }

    def _strategies_of(self, folder: str) -> list[str]:
        if folder == TREES:
            return list(self._tree_strategies)
        return [] if folder == EXACT_METHODS else list(self.strategies)

    def _baseline_of(self, folder: str) -> str:
        is_left_out = folder == TREES and self.baseline not in self._tree_strategies
        return self._tree_strategies[0] if is_left_out else self.baseline

    def _rerun_command(self, folder: str) -> str:
        targets = {EXPERIMENT: [], WITHOUT_VARIANTS: ["tables"]}
        timed = {EXACT_METHODS: ["tour", "exact"], TREES: ["tree_search"]}
        rules = timed.get(folder, ["cutting_plane", "tour", "exact"])
        if self.settings["repeats"] > 1:
            rules += [f"{rule}_again" for rule in rules]
        target = targets.get(folder, [folder.removeprefix(f"{EXPERIMENT}/")])
        return " ".join(["snakemake --cores 8", *target, "--forcerun", *rules])

    def _in_experiment(self, instance: PlannedInstance) -> bool:
        return instance.seed in (None, *self.settings["instances"]["seeds"])

    def _sources_of(self, folder: str) -> list[Source]:
        """Return the sources. Methods that do not know about time are compared without it."""
        if folder in (EXACT_METHODS, TREES):
            return [source.without_times() for source in self._sources]
        return self._sources

    def _instances_of(self, folder: str, stand_ins: Mapping[str, str]) -> list[PlannedInstance]:
        seeds = self.settings["study" if folder == STUDY else "instances"]["seeds"]
        sources = [
            replace(s, name=stand_ins[s.name], kind="generated", files=())
            if s.kind == "tsplib" and s.name in stand_ins
            else s
            for s in self._sources_of(folder)
        ]
        drawn = [
            PlannedInstance(source, n, seed)
            for seed in seeds
            for n in self.settings["instances"]["requests"]
            for source in sources
            if source.requests is None
        ]
        paired = [PlannedInstance(s, s.requests, None) for s in sources if s.requests is not None]
        return list({instance.id: instance for instance in drawn + paired}.values())

    def _entry(self, instance: PlannedInstance, folder: str, prefix: str) -> dict[str, Any]:
        if instance.source.other_rule:
            raise InputError(
                f"the source {instance.source.name} has {instance.source.other_rule}, but the "
                "tables compare cutting planes and methods that are for one stack. Leave it out, "
                f"or ask only for its files, such as results/exact/{instance.id}/nesting.json"
            )
        methods = METHODS if folder == EXACT_METHODS else ("nesting",)
        key = instance.id
        results = prefix + EXPERIMENT
        store = prefix + TREES if folder == TREES else results
        entry: dict[str, Any] = {
            "id": key,
            "name": instance.source.name,
            "n": instance.n,
            "seed": instance.seed,
            "generated": instance.source.kind == "generated",
            "file": f"{results}/instances/{key}.pdtspl",
            "tour": f"{results}/tours/{key}.json",
            "exact": {
                method: f"{results}/exact/{key}/{method}.json"
                for method in methods
                if self.exact_time_limit(instance)
            },
            "runs": {
                name: f"{store}/runs/{key}/{name}.json" for name in self._runs(instance, folder)
            },
            "check": f"{prefix}{folder}/checks/{key}.json",
        }
        if self._in_experiment(instance):
            entry["control"] = f"{store}/control/{key}/{self._baseline_of(folder)}.json"
        entry["repeats"] = {
            path: [
                path.replace(results, f"{results}/repeats/{number}", 1)
                for number in range(2, self.settings["repeats"] + 1)
            ]
            for path in logs_of(entry)
            if self.settings["repeats"] > 1
        }
        return entry

    def _runs(self, instance: PlannedInstance, folder: str) -> list[str]:
        """Return the strategies and variants that a target runs on an instance."""
        strategies = self._strategies_of(folder)
        wanted = [self._study_variants] if folder == STUDY else []
        if folder in (EXPERIMENT, STUDY, COMPARISON, TREES) and self._in_experiment(instance):
            wanted.append(self._experiment_variants)
        left_out = self._paper_variants if folder in (COMPARISON, TREES) else set()
        return strategies + [
            name
            for variants in wanted
            for name, variant in variants.items()
            if variant.runs_on(instance)
            and name not in left_out
            and name.partition(".")[0] in strategies
        ]


def logs_of(entry: Mapping[str, Any]) -> list[str]:
    """Return the path of every log of a manifest's entry, repeats included, but no control."""
    repeats = (path for paths in entry.get("repeats", {}).values() for path in paths)
    return [entry["tour"], *entry["exact"].values(), *entry["runs"].values(), *repeats]


def with_a_route(source: Source, entry: str | Mapping[str, Any]) -> Source:
    """Lift a file's times if they seem to allow no route, unless the entry asks for times."""
    asks_for_times = not isinstance(entry, str) and not entry.keys().isdisjoint(TIME_KEYS)
    if asks_for_times or not source.has_deadlines:
        return source
    from tsppdl.solver.dispatch import tour

    instance = PlannedInstance(source, source.requests or 0, None).build()
    if tour(instance, iterations=_ITERATIONS_FOR_A_ROUTE).tour:
        return source
    options = {**source.options, "windows": "none"}
    notices = (*source.notices, notice(_NO_ROUTE, source.name))
    return replace(source, options=options, notices=notices, has_deadlines=False)
