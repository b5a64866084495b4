"""This module loads config.yaml with its overrides, and checks it against the schema."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import yaml
from jsonschema import Draft202012Validator

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.settings import SOLVERS
from tsppdl.base.text import FilePath, read_text
from tsppdl.cuts.strategies.strategy import CHOICES, FIXED_NAMES
from tsppdl.experiment.config.config import Config
from tsppdl.experiment.config.grids import expand_grids
from tsppdl.experiment.config.yaml_file import KeyPath, holds_text, read_yaml, setting_at
from tsppdl.experiment.project import workflow_home

_WORDS = {"true": True, "false": False, "null": None} | {
    word: word
    for words in (SOLVERS, FIXED_NAMES, *CHOICES.values())
    for word in words
    if isinstance(word, str)
}
_EXPONENT_FORM = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d{1,2}")


def load_config(paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> Config:
    """Merge the files in order and then `overrides`, as Snakemake does, and validate the result."""
    values: dict[str, Any] = {}
    places: dict[KeyPath, tuple[FilePath, int]] = {}
    for path in paths:
        content, lines = read_yaml(path)
        values = _merged(values, content)
        places |= {keys: (path, line) for keys, line in lines.items()}
    config = Config(_normalised(_merged(values, overrides or {})), places)
    _lower_benchmark_sources(config.values.get("benchmark"))
    schema = config_schema()
    settings = schema["$defs"]["strategy"]["properties"]
    expand_grids(config, [key for key in settings if key not in ("label", "grid")])
    faults = Draft202012Validator(schema).iter_errors(config.values)
    # A misspelt key also shows as a missing one, and the former is the more helpful message.
    if fault := min(faults, key=lambda f: f.validator != "additionalProperties", default=None):
        raise _explained(fault, config)
    _fill_defaults(config.values, schema)
    return config


def snakemake_overrides(
    config: Mapping[str, Any], command_line: Any, snakefile_configs: Sequence[FilePath]
) -> dict[str, Any]:
    """Return what `--config` and a user's Snakefile have put into Snakemake's `config`.

    Snakemake has also put its own reading of each config file there, in which a name may have
    become a number. That is taken out, so that ours stands.
    """
    theirs: dict[str, Any] = {}
    ours: dict[str, Any] = {}
    for path in snakefile_configs:
        # A file that we cannot read as Snakemake did stays in `config` as Snakemake read it.
        with suppress(InputError, yaml.YAMLError):
            content, _ = read_yaml(path)
            if "__use_yte__" not in content:
                theirs = _merged(theirs, yaml.safe_load(read_text(path)))
                ours = _merged(ours, content)
    theirs = _merged(theirs, command_line.overwrite_config)
    for path in command_line.configfiles:
        ours = _merged(ours, read_yaml(path)[0])
    ours = _merged(ours, command_line.config)
    # A key that a user's own Snakefile has put into `config` is none of our business.
    known = {*config_schema()["properties"], *command_line.overwrite_config}
    present = _merged({}, {key: value for key, value in config.items() if key in known})
    overrides = _merged(ours, _changes(present, theirs))
    return {key: overrides[key] for key in present if key in overrides}


def _changes(values: Mapping[str, Any], earlier: Mapping[str, Any]) -> dict[str, Any]:
    changes = {}
    for key, value in values.items():
        if key not in earlier or type(value) is not type(earlier[key]):
            changes[key] = value
        elif isinstance(value, Mapping):
            changes[key] = _changes(value, earlier[key])
        elif value != earlier[key]:
            changes[key] = value
    return changes


def config_schema() -> dict[str, Any]:
    path = workflow_home() / "workflow" / "schemas" / "config.schema.yaml"
    return dict(yaml.safe_load(path.read_bytes()))


def _merged(base: Any, override: Any) -> Any:
    if not isinstance(override, Mapping):
        return override
    merged = dict(base) if isinstance(base, Mapping) else {}
    for key, value in override.items():
        merged[str(key)] = _merged(merged.get(str(key)), value)
    return merged


def _normalised(value: Any, keys: KeyPath = ()) -> Any:
    """Return the value with our own words in their usual case, and numeric text as numbers.

    PyYAML reads 1e-4 as text, and Snakemake's --config does so with all nested values.
    """
    if keys == ("user",):
        return value
    if isinstance(value, dict):
        return {key: _normalised(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_normalised(item, (*keys, index)) for index, item in enumerate(value)]
    if isinstance(value, str) and holds_text(keys):
        return _normalised_text(value, keys)
    if setting_at(keys) == "options":
        return _option(value)
    if keys[-1:] == ("capacity",):
        return value  # the reader's to judge, as it knows the style of the file's numbers
    if isinstance(value, str):
        if _EXPONENT_FORM.fullmatch(value) or re.fullmatch(r"-?\d{1,15}(\.\d*)?", value):
            value = float(value)
        else:
            return _WORDS.get(value.lower(), value)
    if isinstance(value, float) and not abs(value) < float("inf"):
        return str(value)  # so that the schema refuses it
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _option(value: Any) -> Any:
    """Return a value for the user's function, with any text that is no number or flag unchanged."""
    if isinstance(value, str) and _EXPONENT_FORM.fullmatch(value):
        return float(value)
    if isinstance(value, str) and re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?|true|false", value):
        return json.loads(value)
    return value


def _normalised_text(text: str, keys: KeyPath) -> str | None:
    """Normalise the case of a built-in rule or class, and read "null". Keep the user's own text."""
    if setting_at(keys) in ("select", "exhaust", "classes"):
        word = _WORDS.get(text.lower())
        return word if isinstance(word, str) else text
    if keys[-1] in ("plugin", "baseline") and text == "null":  # as --config gives it
        return None
    return text


def _lower_benchmark_sources(section: Any) -> None:
    if isinstance(section, dict) and isinstance(names := section.get("sources"), list):
        section["sources"] = [name.lower() if isinstance(name, str) else name for name in names]


def _explained(fault: Any, config: Config) -> InputError:
    keys = tuple(fault.absolute_path)
    if fault.validator == "additionalProperties":
        known = fault.schema["properties"]
        key = next(key for key in fault.instance if key not in known)
        place = config.error((*keys, key), "")
        return InputError(unknown_name("key", key, known), place.path, place.line)
    if fault.validator == "enum":
        return config.error(keys, unknown_name("value", fault.instance, fault.validator_value))
    if "propertyNames" in fault.schema_path:
        return config.error((*keys, fault.instance), "a name takes only letters, digits, _ and -")
    return config.error(keys, fault.message)


def _fill_defaults(values: dict[str, Any], schema: Mapping[str, Any]) -> None:
    for key, entry in schema.get("properties", {}).items():
        if "default" in entry:
            values.setdefault(key, entry["default"])
        if isinstance(values.get(key), dict):
            _fill_defaults(values[key], entry)
