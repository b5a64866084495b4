"""This YAML reader records each key's line, refuses duplicate keys, and keeps text as written.

YAML 1.1 guesses a type for whatever has no quotes: 01220 is octal, `no` is false, 12:30 is 750
and 1.10 is 1.1. Here a key, or a value that the config holds as text, is never guessed at.
"""

import re
from typing import Any

import yaml

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, read_text

KeyPath = tuple[str | int, ...]

_TAG = "tag:yaml.org,2002:"
_NUMBER_OR_FLAG_OF_SOURCE = ("open", "capacity", "orders", "service", "speed")
_TEXT_SETTINGS = {"plugin", "select", "exhaust", "classes", "label"}


def holds_text(keys: KeyPath) -> bool:
    """Return whether the value at these keys is a name, a path or a title, or a list of them."""
    match keys:
        case ("instances", "sources", _, key, *_):
            return key not in _NUMBER_OR_FLAG_OF_SOURCE
        case ("instances", "sources", _) | ("download" | "benchmark", "mirrors" | "sources", *_):
            return True
        case ("study", "variants", _, "of", *_) | ("variants", _, "of", *_) | ("baseline",):
            return True
        case ("branch_and_cut", "strategies", int()):
            return True
    return setting_at(keys) in _TEXT_SETTINGS


def setting_at(keys: KeyPath) -> str | int | None:
    """Return the setting of a strategy whose value these keys lead to or into, if there is one."""
    match keys:
        case ("study", *rest):
            return setting_at(tuple(rest))
        case ("strategies", _, "grid", key, *_) | ("strategies", _, key, *_):
            return key
        case ("variants", _, "set", key, *_):
            return key
    return None


def read_yaml(path: FilePath) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
    lines: dict[KeyPath, int] = {}
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        _record_lines(root, (), lines, path)
        content = root and yaml.SafeLoader("").construct_document(_as_written(root, ()))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or error
        raise InputError(f"is not valid YAML: {problem}", path, mark and mark.line + 1) from error
    except RecursionError as error:
        raise InputError("has a value that contains itself", path) from error
    except ValueError as error:  # such as a date in the thirteenth month
        raise InputError(f"is not valid YAML: {error}", path) from error
    if not isinstance(content, dict):
        raise InputError("must hold `key: value` lines", path, 1)
    return content, lines


def _as_written(node: Any, keys: KeyPath) -> Any:
    """Return a retyped copy of the node, since an alias may put it in places of different kinds."""
    if keys[:1] == ("user",):
        return node  # the user's own rules expect it as Snakemake reads it
    if isinstance(node, yaml.MappingNode):
        content: Any = [_entry_as_written(key, value, keys) for key, value in node.value]
    elif isinstance(node, yaml.SequenceNode):
        content = [_as_written(item, (*keys, index)) for index, item in enumerate(node.value)]
    else:
        return _scalar_as_written(node, keys)
    return type(node)(node.tag, content, node.start_mark, node.end_mark)


def _entry_as_written(key: Any, value: Any, keys: KeyPath) -> tuple[Any, Any]:
    if key.tag == f"{_TAG}merge":
        merged = value.value if isinstance(value, yaml.SequenceNode) else [value]
        mappings = [_as_written(mapping, keys) for mapping in merged]
        return key, yaml.SequenceNode(f"{_TAG}seq", mappings, value.start_mark, value.end_mark)
    if isinstance(key, yaml.ScalarNode):
        return _text(key), _as_written(value, (*keys, key.value))
    return key, value


def _scalar_as_written(node: Any, keys: KeyPath) -> Any:
    if node.tag == f"{_TAG}null":
        # Null switches a setting off, but nothing in a list or in a source can be switched off.
        is_name = bool(keys) and (isinstance(keys[-1], int) or keys[0] == "instances")
        return _text(node) if node.value and is_name and holds_text(keys) else node
    if holds_text(keys) or node.tag in (f"{_TAG}timestamp", f"{_TAG}value"):
        return _text(node)
    if re.fullmatch(r"[-+]?0[0-9_]*[0-9]", node.value) and node.style is None:
        decimal = re.sub(r"^([-+]?)[0_]+(?=[0-9])", r"\1", node.value)  # 010 is ten, and not eight
        return yaml.ScalarNode(f"{_TAG}int", decimal, node.start_mark, node.end_mark)
    return node


def _text(node: Any) -> yaml.ScalarNode:
    return yaml.ScalarNode(f"{_TAG}str", node.value, node.start_mark, node.end_mark)


def _record_lines(node: Any, keys: KeyPath, lines: dict[KeyPath, int], path: FilePath) -> None:
    if isinstance(node, yaml.MappingNode):
        children = [(str(key.value), key, value) for key, value in node.value]
    elif isinstance(node, yaml.SequenceNode):
        children = [(index, item, item) for index, item in enumerate(node.value)]  # type: ignore[misc]
    else:
        return
    for key, marked, child in children:
        place, line = (*keys, key), marked.start_mark.line + 1
        if place in lines:
            raise InputError(f"{key!r} is already defined on line {lines[place]}", path, line)
        lines[place] = line
        _record_lines(child, place, lines, path)
