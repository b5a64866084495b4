"""This module keeps names of places and requests in PDTSPL COMMENT lines, which LKH-3 ignores.

A name is a JSON string in ASCII, so that it keeps any text on one line and in any encoding.
"""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from tsppdl.base.errors import InputError
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.tsplib.syntax import Document
from tsppdl.problem.instance import Instance, Names

_NAMING = re.compile(r'(Place of node|Request picked up at node) (\d{1,15}) = (".*)')
_PLACE = "Place of node"
_REQUEST = "Request picked up at node"


def name_comments(names: Names, node_numbers: Mapping[int, int]) -> Iterator[str]:
    """Yield a COMMENT line for each name. `node_numbers` maps vertices to the file's nodes."""
    for vertex in sorted(node_numbers, key=node_numbers.__getitem__):
        yield _comment(_PLACE, node_numbers[vertex], names.places[vertex])
    for pickup, name in enumerate(names.requests, start=1):
        yield _comment(_REQUEST, node_numbers[pickup], name)


def with_names(instance: Instance, document: Document) -> Instance:
    """Add the names from the comments. Bad ones affect no cost, so are dropped with a notice."""
    try:
        names = _names(instance, document)
    except InputError as error:
        return instance.noting([f"{error}, so the names of places and requests are left out"])
    return replace(instance, names=names) if names else instance


def _comment(subject: str, node: int, name: str) -> str:
    # With its separators, a name could pass for the header of a CSV file.
    text = re.sub("[,;|]", lambda match: f"\\u{ord(match[0]):04x}", json.dumps(name))
    return f"COMMENT : {subject} {node} = {text}"


def _names(instance: Instance, document: Document) -> Names | None:
    places = [f"{_PLACE} {node}" for node in instance.nodes]
    requests = [f"{_REQUEST} {node}" for node in instance.nodes[1 : instance.n + 1]]
    subjects = {*places, *requests}
    names: dict[str, str] = {}
    for line in document.comments:
        if naming := _NAMING.fullmatch(line.text):
            subject = f"{naming[1]} {naming[2]}"
            if subject not in subjects or subject in names:
                raise line.error(f"`{subject}` is named twice, or is not in the instance")
            names[subject] = _decoded(naming[3], line)
    if not names:
        return None
    for subject in (*places, *requests):
        if subject not in names:
            raise document.comments[-1].error(f"no COMMENT names the `{subject}`")
    return Names(tuple(names[each] for each in places), tuple(names[each] for each in requests))


def _decoded(text: str, line: Line) -> str:
    try:
        return str(json.loads(text).encode().decode())  # half a surrogate pair is no text
    except ValueError:
        raise line.error(f"{quoted(text)} is not a name in double quotes") from None
