"""The strategies of a configuration, and the study's variants of them."""

from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.pipeline.config import Config
from tsppdl.settings import SELECTIONS, Strategy


class Variant(NamedTuple):
    strategy: Strategy
    seeds: list[int]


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


def study_variants(config: Config) -> dict[str, Variant]:
    """By the name STRATEGY.VARIANT. Strategies that are off or absent have no variants."""
    study, variants = config.values["study"], {}
    for name, variant in study["variants"].items():
        for base, settings in config.values["strategies"].items():
            if variant and settings is not None and base in variant.get("of", [base]):
                with config.blaming("study", "variants", name):
                    strategy = _loadable(Strategy.from_dict(settings | variant["set"]))
                variants[f"{base}.{name}"] = Variant(strategy, variant.get("seeds", study["seeds"]))
    return variants


def _loadable(strategy: Strategy) -> Strategy:
    if strategy.plugin is not None:
        from tsppdl.cutting_plane.plugin_file import PluginFile

        plugin = PluginFile(strategy.plugin)
        for name in [*strategy.own_classes, *{strategy.select} - set(SELECTIONS)]:
            plugin.function(name)
    return strategy
