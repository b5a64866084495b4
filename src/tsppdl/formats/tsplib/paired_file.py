"""This module reads a TSPLIB file and its requests as an instance and its cargo."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.base.text import FilePath, read_text
from tsppdl.formats.cargo import Cargo, lifo_imposed
from tsppdl.formats.fields import Line, quoted
from tsppdl.formats.tsplib.cvrp import is_cvrp, parse_cvrp
from tsppdl.formats.tsplib.double_tsp import double_tsp, is_region
from tsppdl.formats.tsplib.leftovers import leftover_notices
from tsppdl.formats.tsplib.names import with_names
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_type
from tsppdl.formats.tsplib.pairings import (
    asks_for_lifo,
    has_pairing,
    pairing_in,
    parse_carrabs_pairing,
)
from tsppdl.formats.tsplib.sites import parse_sites
from tsppdl.formats.tsplib.syntax import Document, parse_document
from tsppdl.formats.vehicle import given_stacks
from tsppdl.problem.instance import Instance, Node, require_size
from tsppdl.problem.loading_rule import StackCount

_SMALL_FILE_CHARACTERS = 1_000_000
_REQUESTS = "PICKUP_AND_DELIVERY_SECTION"
ONLY_FOR_DOUBLE_TSP = (
    "is not a double TSP, so --orders does not apply; that has its delivery region in --pairs"
)


class Unpaired(InputError):
    """The file holds nodes, but no requests."""


class PairingOptions(NamedTuple):
    """These are the caller's options for reading a benchmark file.

    `with_times` gives an instance its times, from the caller and from any document.
    """

    pairs: FilePath | None
    orders: int | None
    max_requests: int
    has_stacks: bool
    with_times: Callable[[Instance, Document | None], Instance]


def parse_paired_file(text: str, path: FilePath, options: PairingOptions) -> tuple[Instance, Cargo]:
    pairs = options.pairs
    max_requests = options.max_requests
    document = parse_document(text, path)
    if "TOUR_SECTION" in document.sections and "EDGE_WEIGHT_TYPE" not in document.keywords:
        refuse_neighbour_type(document.keywords.get("TYPE"))
    pairs_text = "" if pairs is None else read_text(pairs)
    if pairs is not None and is_region(pairs_text):
        return _double_tsp(document, parse_document(pairs_text, pairs), options)
    if options.orders is not None:
        raise InputError(ONLY_FOR_DOUBLE_TSP, path)
    if pairs is None and is_cvrp(document):
        instance, cargo = parse_cvrp(document, max_requests)
        return options.with_times(instance, None), cargo
    if demands := document.sections.get("DEMAND_SECTION"):
        refuse_neighbour_type(document.keywords.get("TYPE"))
        raise demands.heading.error("DEMAND_SECTION is read only in a CVRP, with no --pairs")
    if pairs is None:
        _refuse_large_file(document, len(text), max_requests)
    sites = parse_sites(document)
    if pairs is None:
        _require_pairing(document)
        pairing = pairing_in(document, sites)
    else:
        pairing = parse_carrabs_pairing(pairs_text, pairs, sites)
    require_size(len(pairing.requests), max_requests, pairs or path)
    instance = sites.instance(pairing)
    capacity, notices = _capacity(document)
    stacks, stack_capacity = _loading_rule(document)
    if pairs is None:
        if not (asks_for_lifo(document) or stacks or options.has_stacks):
            notices.append(lifo_imposed("only `TYPE : PDTSPL` asks for it", path))
        notices += _assumptions(document, len(sites.nodes))
        instance = with_names(instance, document)
    loads = (lambda: _loads(document, instance)) if _REQUESTS in document.used else None
    cargo = Cargo(loads, capacity, stacks, stack_capacity, _stack_loads(document, instance))
    instance = options.with_times(instance.noting(notices), document)
    return instance.noting(leftover_notices(document)), cargo


def _double_tsp(
    pickups: Document, deliveries: Document, options: PairingOptions
) -> tuple[Instance, Cargo]:
    instance = double_tsp(pickups, deliveries, options.orders, options.max_requests)
    instance = options.with_times(instance, None)
    if options.has_stacks:
        return instance, Cargo()
    one_stack = "a double TSP is read with one stack; give --stacks and --stack-capacity for more"
    return instance.noting([notice(one_stack, pickups.path)]), Cargo()


def _loading_rule(document: Document) -> tuple[StackCount | None, float | None]:
    stacks = None
    stack_capacity = None
    if line := document.optional_keyword("STACKS"):
        try:
            stacks = given_stacks(line.text)
        except InputError as error:
            raise line.error(error.cause) from None
    if line := document.optional_keyword("STACK_CAPACITY"):
        stack_capacity = line.real(line.text)
        if stack_capacity < 0:
            raise line.error(f"STACK_CAPACITY must be zero or more, not {quoted(line.text)}")
    return stacks, stack_capacity


def _refuse_large_file(document: Document, characters: int, max_requests: int) -> None:
    """Refuse a large file by DIMENSION, before reading rows. Small files get a better error."""
    dimension = document.keyword("DIMENSION")
    requests = (dimension.integer(dimension.text) - 1) // 2
    if requests > max_requests and characters > _SMALL_FILE_CHARACTERS:
        _require_pairing(document)
        refuse_neighbour_type(document.keywords.get("TYPE"))
        require_size(requests, max_requests, document.path)


def _require_pairing(document: Document) -> None:
    if not has_pairing(document):
        raise Unpaired(
            "has no pickups and deliveries: give a .mtc file with --pairs, or draw them with "
            "`tsppdl generate`",
            document.path,
        )


def _assumptions(document: Document, size: int) -> Iterator[str]:
    nodes = document.sections.get("NODE_COORD_SECTION")
    if nodes and (beyond := next(islice(nodes.rows(), size, None), None)):
        yield beyond.notice(f"the nodes beyond the DIMENSION of {size} are left out")
    if _REQUESTS in document.used:
        return
    if nodes and not any(line.text.split()[0] == "+0" for line in nodes.rows()):
        first = next(document.section("PRECEDENCE_SECTION").rows())
        yield first.notice("with no node +0, the first pair is taken for the start and the end")


def _capacity(document: Document) -> tuple[float | None, list[str]]:
    if (line := document.optional_keyword("CAPACITY")) is None:
        return None, []
    try:
        if (capacity := line.real(line.text)) >= 0:
            return capacity, []
    except InputError:
        pass
    return None, [line.notice(f"CAPACITY {quoted(line.text)} is no amount, and is left out")]


def _stack_loads(document: Document, instance: Instance) -> list[tuple[float, Line]]:
    """Return the load on a stack of each request, from rows that give it by the pickup's node."""
    if (section := document.optional_section("STACK_LOAD_SECTION")) is None:
        return []
    pickups = instance.nodes[1 : instance.n + 1]
    loads: dict[Node, tuple[float, Line]] = {}
    for line in section.rows():
        node, load = line.fields(2, "pickup load")
        if line.integer(node) not in pickups or line.integer(node) in loads:
            raise line.error(f"node {node} is not a pickup, or has a stack load already")
        loads[line.integer(node)] = line.real(load), line
    if missing := [node for node in pickups if node not in loads]:
        raise section.last_line.error(f"the pickup at node {missing[0]} has no stack load")
    return [loads[node] for node in pickups]


def _loads(document: Document, instance: Instance) -> list[tuple[float, Line]]:
    section = document.section(_REQUESTS)
    rows = {line.integer(line.text.split()[0]): line for line in section.rows()}
    demands = [
        (line.real(line.text.split()[1]), line) if (line := rows.get(int(node))) else None
        for node in instance.nodes
    ]
    for depot in filter(None, (demands[0], demands[-1])):
        if depot[0]:
            raise depot[1].error(f"the depot has a demand of {depot[0]:.15g}, where 0 belongs")
    stops = list(filter(None, demands[1:-1]))
    pickups, deliveries = stops[: instance.n], stops[instance.n :]
    for request, ((load, _), (amount, line)) in enumerate(zip(pickups, deliveries, strict=True), 1):
        if abs(amount) != abs(load):
            raise line.error(
                f"{instance.request_label(request)} picks up {load:.15g}, but delivers "
                f"{abs(amount):.15g}"
            )
    return pickups
