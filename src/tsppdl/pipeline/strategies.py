"""The strategies of a configuration, and the variants of them."""

from typing import Any, NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.pipeline.config import Config
from tsppdl.pipeline.planned_instances import PlannedInstance
from tsppdl.settings import SELECTIONS, Strategy


class Variant(NamedTuple):
    """A strategy with some settings changed, and the instances that it runs on."""

    strategy: Strategy
    seeds: list[int] | None
    max_requests: int | None

    def runs_on(self, instance: PlannedInstance) -> bool:
        seed_wanted = self.seeds is None or instance.seed in (None, *self.seeds)
        return seed_wanted and instance.n <= (self.max_requests or instance.n)


def configured_strategies(config: Config) -> dict[str, Strategy]:
    strategies: dict[str, Strategy] = {}
    for name, settings in config.values["strategies"].items():
        with config.blaming("strategies", name):
            if settings is None:
                continue
            if name.lower() in map(str.lower, strategies):
                raise InputError("differs from another strategy only in letter case")
            strategies[name] = _loadable(Strategy.from_dict(settings))
    if not strategies:
        raise config.error(("strategies",), "at least one strategy must be switched on")
    return strategies


def configured_variants(config: Config) -> tuple[dict[str, Variant], dict[str, Variant]]:
    """Those of the experiment and those of the study, by the name STRATEGY.VARIANT."""
    experiment = _variants(config, config.values["variants"], ("variants",))
    study = _variants(config, config.values["study"]["variants"], ("study", "variants"))
    for name in sorted(experiment.keys() & study.keys()):
        if experiment[name].strategy != study[name].strategy:
            cause = "shares its logs with the entry under `variants`, so it must `set` the same"
            raise config.error(("study", "variants", name.partition(".")[2]), cause)
    return experiment, study


def _variants(config: Config, entries: Any, keys: tuple[str, ...]) -> dict[str, Variant]:
    """Strategies that are off or absent have no variants."""
    variants = {}
    for name, entry in (entries or {}).items():
        for base, settings in config.values["strategies"].items():
            if entry and settings is not None and base in entry.get("of", [base]):
                with config.blaming(*keys, name):
                    strategy = _loadable(Strategy.from_dict(settings | entry["set"]))
                scope = entry.get("seeds"), entry.get("max_requests")
                variants[f"{base}.{name}"] = Variant(strategy, *scope)
    return variants


def _loadable(strategy: Strategy) -> Strategy:
    if strategy.plugin is not None:
        from tsppdl.cutting_plane.plugin_file import PluginFile

        plugin = PluginFile(strategy.plugin)
        for name in [*strategy.own_classes, *{strategy.select} - set(SELECTIONS)]:
            plugin.function(name)
    return strategy
