"""This module reads Dumitrescu, Ropke, Cordeau and Laporte's files, which have no loading rule.

A file has the node count, the depot as `node x y`, a row `node x y role partner` for each other
node, with the role 0 for a pickup and 1 for a delivery, and -999 at the end.
"""

import re
from contextlib import suppress
from itertools import islice

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, content_lines, is_number
from tsppdl.formats.tsplib.pairings import Entry, matched_pairing, record_entry
from tsppdl.formats.tsplib.sites import Sites, name_from_path
from tsppdl.problem.instance import Instance, require_size

_ROLES = {0: "pickup", 1: "delivery"}
_END = -999


def is_dumitrescu(start: str, path: FilePath) -> bool:
    """Return whether a text begins with a whole number, then rows of three and five fields."""
    lines = [line.text for line in islice(content_lines(start, path), 3)]
    shape = [len(line.split()) for line in lines]
    return shape == [1, 3, 5] and re.fullmatch(r"\d+", lines[0]) is not None


def parse_dumitrescu(text: str, path: FilePath, max_requests: int) -> Instance:
    """Read the nodes by their labels, or by their rows if only that pairs them."""
    try:
        return _parse(text, path, max_requests, by_row=False)
    except InputError as error:
        with suppress(InputError):
            remark = (
                f"{error}, so the labels are left out, and the nodes are numbered by row, from 1"
            )
            return _parse(text, path, max_requests, by_row=True).noting([remark])
        raise


def _parse(text: str, path: FilePath, max_requests: int, *, by_row: bool) -> Instance:
    lines = content_lines(text, path)
    first = next(lines)
    size = first.integer(first.text)
    require_size(size // 2, max_requests, path)
    entries: dict[int, Entry] = {}
    points: dict[int, list[float]] = {}
    line = first
    for line in lines:
        if is_number(line.text.replace("\N{MINUS SIGN}", "-"), _END):
            break
        if len(entries) == size:
            raise line.error(
                f"there are more nodes than the {size} that line {first.number} states"
            )
        node, point, entry = _row(line, is_depot=not entries)
        node = len(entries) + 1 if by_row else node
        record_entry(entries, node, entry)
        points[node] = point
    if len(entries) < size:
        raise line.error(f"the nodes end after {len(entries)} of {size}; is the file truncated?")
    nodes = sorted(points)
    pairing = matched_pairing(entries, [next(iter(entries))], nodes, line)
    coordinates = np.array([points[node] for node in nodes])
    instance = Sites(name_from_path(path), nodes, "EUC_2D", coordinates).instance(pairing)
    after_end = next(lines, None)
    if after_end:
        return instance.noting([after_end.notice(f"everything after {_END} is left out")])
    return instance


def _row(line: Line, *, is_depot: bool) -> tuple[int, list[float], Entry]:
    if is_depot:
        node, *point = line.fields(3, "node x y")
        entry = Entry(line, "depot", 0)
    else:
        node, *point, role, partner = line.fields(5, "node x y role partner")
        if line.integer(role) not in _ROLES:
            raise line.error(f"role {role} is neither 0 (pickup) nor 1 (delivery)")
        entry = Entry(line, _ROLES[line.integer(role)], line.integer(partner))
    return line.integer(node), [line.real(field) for field in point], entry
