"""This module reads requests from LKH-3's PDTSPL, Carrabs' .mtc and Grubhub's precedences."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from tsppdl.base.text import FilePath
from tsppdl.formats.fields import Line, content_lines, quoted
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_type
from tsppdl.formats.tsplib.sites import Sites
from tsppdl.formats.tsplib.syntax import Document, Section
from tsppdl.problem.instance import Pairing

_CARRABS_ROLES = {3: "depot", 1: "pickup", 0: "delivery"}


class Entry(NamedTuple):
    line: Line
    role: str
    partner: int


def pairing_in(document: Document, sites: Sites) -> Pairing:
    """Return the pairing that a document states. `has_pairing` must be true of it."""
    if _has_lkh_pairing(document):
        refuse_neighbour_type(document.keywords.get("TYPE"))
        return _lkh_pairing(document, sites)
    return _precedence_pairing(document, sites)


def has_pairing(document: Document) -> bool:
    return _has_lkh_pairing(document) or "PRECEDENCE_SECTION" in document.sections


def _has_lkh_pairing(document: Document) -> bool:
    return "PICKUP_AND_DELIVERY_SECTION" in document.sections or asks_for_lifo(document)


def asks_for_lifo(document: Document) -> bool:
    return "TYPE" in document.keywords and document.keywords["TYPE"].text.upper() == "PDTSPL"


def parse_carrabs_pairing(text: str, path: FilePath, sites: Sites) -> Pairing:
    entries: dict[int, Entry] = {}
    line = Line(path, 1, "")
    for line in content_lines(text, path):
        vertex, role, partner = map(line.integer, line.fields(3, "vertex role partner"))
        if role not in _CARRABS_ROLES:
            raise line.error(f"role {role} is none of 3 (depot), 1 (pickup) and 0 (delivery)")
        if not 0 <= vertex < len(sites.nodes):
            raise line.error(f"vertex {vertex} is beyond the {len(sites.nodes)} of {sites.name}")
        record_entry(entries, vertex, Entry(line, _CARRABS_ROLES[role], partner))
    depots = [vertex for vertex, entry in entries.items() if entry.role == "depot"]
    if len(depots) != 1:
        place = entries[depots[1]].line if depots else line
        raise place.error(f"there must be one depot (role 3), not {len(depots)}")
    return matched_pairing(entries, depots, range(max(entries) + 1), line)


def _lkh_pairing(document: Document, sites: Sites) -> Pairing:
    section = document.section("PICKUP_AND_DELIVERY_SECTION")
    known = set(sites.nodes)
    entries: dict[int, Entry] = {}
    for line in section.rows():
        fields = line.fields(7, "node demand earliest latest service its_pickup its_delivery")
        node, pickup, delivery = (line.integer(fields[k]) for k in (0, 5, 6))
        if node not in known:
            raise line.error(f"node {node} is not among the file's {len(known)} nodes")
        if pickup and delivery:
            raise line.error(f"node {node} is paired twice, with {pickup} and {delivery}")
        role = "delivery" if pickup else "pickup" if delivery else "depot"
        record_entry(entries, node, Entry(line, role, pickup or delivery))
    depots = listed_depots(document, sites)
    return matched_pairing(entries, depots, sites.nodes, section.last_line)


def listed_depots(document: Document, sites: Sites) -> list[int]:
    """Return the nodes of the DEPOT_SECTION, or else the first node."""
    section = document.optional_section("DEPOT_SECTION")
    return _lkh_depots(section, set(sites.nodes)) or [sites.nodes[0]]


def _lkh_depots(section: Section | None, known: set[int]) -> list[int]:
    depots: list[int] = []
    for line in section.rows() if section else ():
        for node in map(line.integer, line.text.split()):
            if node == -1:
                return depots
            if node not in known:
                raise line.error(f"depot {node} is not among the file's nodes")
            if len(depots) == 2:
                raise line.error("more than two depots; give one, or a start and an end")
            depots.append(node)
    return depots


def _precedence_pairing(document: Document, sites: Sites) -> Pairing:
    """Read pairs of node labels. The pair +0 -0, or else the first, is the start and the end."""
    position: dict[str, int] = {}
    for line in islice(document.section("NODE_COORD_SECTION").rows(), len(sites.nodes)):
        if (label := line.text.split()[0]) in position:
            raise line.error(f"node {label} is listed twice")
        position[label] = len(position)
    section = document.section("PRECEDENCE_SECTION")
    unpaired = dict(position)
    pairs = []
    for line in section.rows():
        first, second = line.fields(2, "pickup delivery")
        for label in (first, second):
            if unpaired.pop(label, None) is None:
                fault = "paired twice" if label in position else "not in NODE_COORD_SECTION"
                raise line.error(f"node {quoted(label)} is {fault}")
        pairs.append((position[first], position[second]))
    if unpaired or len(position) < len(sites.nodes):
        raise section.last_line.error(f"node {next(iter(unpaired), 'without a label')} is unpaired")
    start, end = next((pair for pair in pairs if pair[0] == position.get("+0")), pairs[0])
    return Pairing(start, end, [pair for pair in pairs if pair[0] != start])


def record_entry(entries: dict[int, Entry], node: int, entry: Entry) -> None:
    if node in entries:
        raise entry.line.error(f"node {node} is already on line {entries[node].line.number}")
    entries[node] = entry


def matched_pairing(
    entries: dict[int, Entry], depots: list[int], nodes: Sequence[int], last_line: Line
) -> Pairing:
    """Return the pairing, checking that each non-depot node and its partner name each other."""
    for node in nodes:
        if node not in entries and node not in depots:
            raise last_line.error(
                f"node {node} has no row, so it is unpaired; is the file cut off?"
            )
    for node, (line, role, partner) in entries.items():
        if node in depots or role == "depot":
            if node not in depots:
                raise line.error(f"node {node} is unpaired")
            if role != "depot":
                raise line.error(f"node {node} is the depot, and cannot also be a {role}")
            continue
        wanted = "delivery" if role == "pickup" else "pickup"
        other = entries.get(partner)
        if other is None or other.role != wanted:
            fault = "is unpaired or the depot" if other and other.role == "depot" else "is not one"
            raise line.error(f"node {node} names {partner} as its {wanted}, but {partner} {fault}")
        if other.partner != node:
            raise line.error(f"node {partner} is paired twice, with {node} and {other.partner}")
    position = {node: index for index, node in enumerate(nodes)}
    requests = [
        (position[node], position[entry.partner])
        for node, entry in entries.items()
        if entry.role == "pickup"
    ]
    return Pairing(position[depots[0]], position[depots[-1]], requests)
