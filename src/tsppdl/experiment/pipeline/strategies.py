"""This module reads the strategies, their variants and the baseline from a configuration."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.prose import listing
from tsppdl.cuts.strategies.strategy import BUILT_IN_STRATEGIES, Strategy
from tsppdl.experiment.config.config import Config
from tsppdl.experiment.config.yaml_file import KeyPath
from tsppdl.experiment.pipeline.planned_instances import PlannedInstance


class Variant(NamedTuple):
    """A variant is a strategy with some settings changed, which may run on fewer instances."""

    strategy: Strategy
    label: str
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
            strategies[name] = Strategy.from_dict(settings)
    if not strategies:
        raise config.error(("strategies",), "at least one strategy must be switched on")
    return strategies


def configured_variants(config: Config) -> tuple[dict[str, Variant], dict[str, Variant]]:
    """Return the experiment's variants and the study's, each by the name STRATEGY.VARIANT."""
    experiment, study = (_variants(config, *section) for section in _variant_sections(config))
    for name in sorted(experiment.keys() & study.keys()):
        if experiment[name].strategy != study[name].strategy:
            cause = "shares its logs with the entry under `variants`, so it must `set` the same"
            raise config.error(("study", "variants", name.partition(".")[2]), cause)
    return experiment, study


def configured_baseline(config: Config) -> str:
    """Return the strategy that `baseline` names, or the first if that is absent or off."""
    entries = config.values["strategies"]
    if (wanted := config.values.get("baseline")) is not None:
        name = _entry_named(config, wanted, ("baseline",))
        if name is not None and entries[name] is not None:
            return name
    return next(str(name) for name, settings in entries.items() if settings is not None)


def tree_strategies(config: Config) -> list[str]:
    """Return the strategies that the target `branch_and_cut` compares."""
    entries = config.values["strategies"]
    keys = ("branch_and_cut", "strategies")
    wanted = config.values["branch_and_cut"]["strategies"]
    if wanted is None:
        return [name for name, settings in entries.items() if settings is not None]
    names = []
    for name in wanted:
        known = _entry_named(config, name, keys)
        if known is None or entries[known] is None:
            raise config.error(keys, f"{name} is not switched on under `strategies`")
        names.append(known)
    return list(dict.fromkeys(names))


def configured_labels(config: Config, variants: Mapping[str, Variant]) -> dict[str, str]:
    """Return what the tables and figures call each strategy and variant."""
    entries = config.values["strategies"].items()
    labels = {name: entry.get("label", name) for name, entry in entries if entry is not None}
    labels |= {name: variant.label for name, variant in variants.items()}
    owners: dict[str, str] = {}
    for name, label in labels.items():
        if owners.setdefault(label, name) != name:
            cause = f"{owners[label]} and {name} would both have the label {label!r}"
            raise config.error(("strategies", name.partition(".")[0], "label"), cause)
    return labels


def strategy_notices(config: Config) -> Iterator[str]:
    """Yield a notice if the baseline is replaced, or variants name an absent strategy."""
    wanted = config.values.get("baseline")
    baseline = configured_baseline(config)
    if wanted is not None and wanted.lower() != baseline.lower():
        yield str(config.error(("baseline",), f"{wanted} does not run, so {baseline} is used"))
    for keys, entries in _variant_sections(config):
        named = (name for entry in entries.values() for name in entry.get("of", ()))
        if absent := listing(name for name in named if not _entry_named(config, name, keys)):
            yield str(
                config.error(keys, f"those of {absent} do not run, as `strategies` lacks them")
            )


def _variant_sections(config: Config) -> Iterator[tuple[KeyPath, dict[str, Any]]]:
    """Yield the keys and the variants that are on, of the experiment and then of the study."""
    sections = {
        ("variants",): config.values["variants"],
        ("study", "variants"): config.values["study"]["variants"],
    }
    for keys, entries in sections.items():
        yield keys, {name: entry for name, entry in (entries or {}).items() if entry}


def _entry_named(config: Config, name: str, keys: KeyPath) -> str | None:
    """Return the key under `strategies` with this name, in any letter case.

    It is None for a built-in name that is absent, since users delete those from the shipped
    config. Any other unknown name is an error.
    """
    entries: dict[str, Any] = config.values["strategies"]
    if name in entries:
        return name
    for known in entries:
        if known.lower() == name.lower():
            return known
    if name.lower() in BUILT_IN_STRATEGIES:
        return None
    raise config.error(keys, unknown_name("strategy", name, entries))


def _variants(config: Config, keys: KeyPath, entries: Mapping[str, Any]) -> dict[str, Variant]:
    """Return the variants that these entries define for the strategies that are switched on."""
    strategies = config.values["strategies"]
    variants = {}
    for name, entry in entries.items():
        bases = [
            _entry_named(config, of, (*keys, name, "of")) for of in entry.get("of", strategies)
        ]
        for base, settings in strategies.items():
            if settings is None or base not in bases:
                continue
            with config.blaming(*keys, name):
                strategy = Strategy.from_dict(settings | entry["set"])
            usual_label = (
                f"{settings['label']}, {name}" if "label" in settings else f"{base}.{name}"
            )
            variants[f"{base}.{name}"] = Variant(
                strategy,
                entry["set"].get("label", usual_label),
                entry.get("seeds"),
                entry.get("max_requests"),
            )
    return variants
