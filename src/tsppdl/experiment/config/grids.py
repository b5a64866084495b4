"""A strategy that has a `grid` expands into one strategy for each combination of its values."""

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from tsppdl.base.errors import unknown_name
from tsppdl.base.prose import listing
from tsppdl.experiment.config.config import Config

_MOST_COMBINATIONS = 1000
_LONGEST_NAME = 120  # it becomes part of file names


def expand_grids(config: Config, settings: list[str]) -> None:
    """Put each grid's members in its place, here and wherever a list of strategies names it."""
    entries = config.values.get("strategies")
    if not isinstance(entries, dict):
        return  # the schema reports it
    expanded: dict[str, Any] = {}
    members_of: dict[str, list[str]] = {}
    for name, entry in entries.items():
        if not isinstance(entry, dict) or entry.get("grid") is None:
            expanded[name] = _without_grid(entry)
            continue
        _require_grid(config, name, settings)
        for member, member_settings in _members(config, name):
            if member in expanded or member in entries:
                cause = f"gives a strategy the name {member}, which another one has"
                raise config.error(("strategies", name, "grid"), cause)
            expanded[member] = member_settings
            members_of.setdefault(name.lower(), []).append(member)
    config.values["strategies"] = expanded
    if members := members_of.get(str(config.values.get("baseline")).lower()):
        raise config.error(("baseline",), f"names a grid; choose one of {listing(members)}")
    for names in _lists_of_strategies(config.values):
        names[:] = [each for name in names for each in members_of.get(str(name).lower(), [name])]


def _without_grid(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return {key: value for key, value in entry.items() if key != "grid"}


def _require_grid(config: Config, name: str, settings: list[str]) -> None:
    keys = ("strategies", name, "grid")
    entry = config.values["strategies"][name]
    grid = entry["grid"]
    if not isinstance(grid, dict) or not grid:
        raise config.error(keys, "must give settings a list of values, as in {max_cuts: [1, 5]}")
    for key, values in grid.items():
        if key not in settings:
            raise config.error((*keys, key), unknown_name("setting", key, settings))
        if not isinstance(values, list) or not values:
            raise config.error((*keys, key), f"must be a list of values, not {values!r}")
        if key in entry and key != "options":
            raise config.error((*keys, key), "is set outside the grid too; keep one of the two")
    if (count := math.prod(map(len, grid.values()))) > _MOST_COMBINATIONS:
        raise config.error(keys, f"has {count} combinations, and the limit is {_MOST_COMBINATIONS}")


def _members(config: Config, name: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each name with its settings. A name depends on no other value in the grid."""
    entry = config.values["strategies"][name]
    grid = entry["grid"]
    for values in product(*grid.values()):
        chosen = dict(zip(grid, values, strict=True))
        member = _member_name(name, chosen)
        settings = _without_grid(entry) | chosen
        if all(isinstance(each.get("options"), dict) for each in (entry, chosen)):
            settings["options"] = entry["options"] | chosen["options"]
        words = ", ".join(_label_words(key, value) for key, value in chosen.items())
        settings["label"] = f"{entry.get('label', name)} ({words})"
        config.copy_places(("strategies", name), ("strategies", member))
        for key in grid:
            config.copy_places(("strategies", name, "grid", key), ("strategies", member, key))
        yield member, settings


def _member_name(name: str, chosen: Mapping[str, Any]) -> str:
    parts = [_words(value if key == "options" else {key: value}) for key, value in chosen.items()]
    slugs = [part.lower().replace(".", "p").replace(" ", "_") for part in parts]
    whole = "-".join([name, *slugs])
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", whole)[:_LONGEST_NAME]
    if safe == whole:
        return whole
    return f"{safe}-{hashlib.sha256(whole.encode(errors='replace')).hexdigest()[:6]}"


def _label_words(key: str, value: Any) -> str:
    is_plain = key in ("options", "classes", "select", "solver", "lp_method")
    return _words(value if is_plain else {key: value})


def _words(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key} {_words(item)}" for key, item in value.items()) or "none"
    if isinstance(value, list):
        return " ".join(map(_words, value)) or "none"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _lists_of_strategies(values: Mapping[str, Any]) -> Iterator[list[Any]]:
    def part(section: Any, key: str) -> Any:
        return section.get(key) if isinstance(section, dict) else None

    lists = [part(values.get("branch_and_cut"), "strategies")]
    for variants in (values.get("variants"), part(values.get("study"), "variants")):
        if isinstance(variants, dict):
            lists += [part(variant, "of") for variant in variants.values()]
    return (names for names in lists if isinstance(names, list))
