"""Loads config.yaml with its overrides, and checks it against the schema."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import yaml
from jsonschema import Draft202012Validator

from tsppdl.base.errors import InputError, unknown_name
from tsppdl.base.text import FilePath
from tsppdl.pipeline.project import workflow_home
from tsppdl.pipeline.yaml_file import KeyPath, read_yaml
from tsppdl.settings import CHOICES, PAPER_CLASSES, SELECTIONS, SOLVERS

_TEXT_KEYS = {
    "sources",
    "name",
    "path",
    "pairs",
    "matrix",
    "depot",
    "plugin",
    "mirrors",
    "of",
    "user",
}
_WORDS = {"true": True, "false": False, "null": None} | {
    word: word
    for words in (SOLVERS, SELECTIONS, PAPER_CLASSES, *CHOICES.values())
    for word in words
    if isinstance(word, str)
}
_EXPONENT_FORM = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d{1,2}")


@dataclass(frozen=True)
class Config:
    """`values` is valid and has every default filled in; `places` maps keys to file and line."""

    values: dict[str, Any]
    places: dict[KeyPath, tuple[FilePath, int]] = field(default_factory=dict)

    def error(self, keys: KeyPath, cause: str) -> InputError:
        known = next((keys[:k] for k in range(len(keys), 0, -1) if keys[:k] in self.places), None)
        path, line = self.places[known] if known else ("config", None)
        where = ".".join(str(key) for key in keys if isinstance(key, str))
        return InputError(f"{where}: {cause}" if where else cause, path, line)

    @contextmanager
    def blaming(self, *keys: str | int) -> Iterator[None]:
        """Give an error that has no file of its own the place of these keys."""
        try:
            yield
        except InputError as error:
            if error.path is not None:
                raise
            raise self.error(keys, error.cause) from error


def load_config(paths: Sequence[FilePath], overrides: Mapping[str, Any] | None = None) -> Config:
    """Later files, then `overrides`, are merged into earlier ones, as Snakemake does it."""
    values: dict[str, Any] = {}
    places: dict[KeyPath, tuple[FilePath, int]] = {}
    for path in paths:
        content, lines = read_yaml(path)
        values = _merged(values, content)
        places |= {keys: (path, line) for keys, line in lines.items()}
    config = Config(_normalised(_merged(values, overrides or {})), places)
    _lower_benchmark_sources(config.values.get("benchmark"))
    schema = config_schema()
    faults = Draft202012Validator(schema).iter_errors(config.values)
    # A misspelt key also shows as a missing one, and the former is the more helpful message.
    if fault := min(faults, key=lambda f: f.validator != "additionalProperties", default=None):
        raise _explained(fault, config)
    _fill_defaults(config.values, schema)
    return config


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


def _normalised(value: Any) -> Any:
    """Our own words in any letter case, and numbers that came as text.

    PyYAML reads 1e-4 as text, and Snakemake's --config does so with all nested values.
    """
    if isinstance(value, dict):
        return {key: v if key in _TEXT_KEYS else _normalised(v) for key, v in value.items()}
    if isinstance(value, list):
        return [_normalised(item) for item in value]
    if isinstance(value, str):
        if _EXPONENT_FORM.fullmatch(value) or re.fullmatch(r"-?\d{1,15}(\.\d*)?", value):
            value = float(value)
        else:
            return _WORDS.get(value.lower(), value)
    if isinstance(value, float) and not abs(value) < float("inf"):
        return str(value)  # so that the schema refuses it
    return int(value) if isinstance(value, float) and value.is_integer() else value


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
