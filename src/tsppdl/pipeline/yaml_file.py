"""YAML with the line of every key, and with duplicate keys refused."""

from typing import Any

import yaml

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath, read_text

KeyPath = tuple[str | int, ...]


def read_yaml(path: FilePath) -> tuple[dict[str, Any], dict[KeyPath, int]]:
    text = read_text(path).replace("\N{NO-BREAK SPACE}", " ").expandtabs(2)
    lines: dict[KeyPath, int] = {}
    try:
        _record_lines(yaml.compose(text, yaml.SafeLoader), (), lines, path)
        content = yaml.safe_load(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or error
        raise InputError(f"is not valid YAML: {problem}", path, mark and mark.line + 1) from error
    except RecursionError as error:
        raise InputError("has a value that contains itself", path) from error
    if not isinstance(content, dict):
        raise InputError("must hold `key: value` lines", path, 1)
    return content, lines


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
