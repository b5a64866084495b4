"""This module reads a capacitated vehicle routing problem as one vehicle that reloads."""

from dataclasses import replace

from tsppdl.base.notices import notice
from tsppdl.formats.cargo import Cargo
from tsppdl.formats.fields import Line, is_number
from tsppdl.formats.tsplib.leftovers import leftover_notices
from tsppdl.formats.tsplib.pairings import listed_depots
from tsppdl.formats.tsplib.sites import Sites, parse_sites
from tsppdl.formats.tsplib.syntax import Document
from tsppdl.problem.instance import Instance, Names, Pairing, require_size

_AS_ONE_VEHICLE = (
    "this CVRP is read as one vehicle that reloads at the depot, in any number of trips; each "
    "customer's demand is a request from the depot"
)


def is_cvrp(document: Document) -> bool:
    stated = document.keywords.get("TYPE")
    is_of_type = stated is None or stated.text.upper() in ("CVRP", "ACVRP")
    return is_of_type and "DEMAND_SECTION" in document.sections


def parse_cvrp(document: Document, max_requests: int) -> tuple[Instance, Cargo]:
    dimension = document.keyword("DIMENSION")
    require_size(dimension.integer(dimension.text) - 1, max_requests, document.path)
    if (longest := document.keywords.get("DISTANCE")) and not is_number(longest.text, 0):
        raise longest.error("a limit on the length of each trip cannot be kept")
    sites = parse_sites(document)
    depot, *others = listed_depots(document, sites)
    if others:
        raise document.section("DEPOT_SECTION").heading.error("a CVRP must have one depot")
    demands = _demands(document, sites)
    load, line = demands.pop(depot, (0, dimension))
    if load:
        raise line.error(f"the depot has a demand of {load:.15g}, where 0 belongs")
    if missing := [node for node in sites.nodes if node != depot and node not in demands]:
        raise document.section("DEMAND_SECTION").last_line.error(f"node {missing[0]} has no demand")
    start = sites.nodes.index(depot)
    requests = [(start, position) for position in range(len(sites.nodes)) if position != start]
    instance = sites.instance(Pairing(start, start, requests))
    customers = sorted(demands)
    names = Names(tuple(map(str, instance.nodes)), tuple(map(str, customers)))
    capacity = document.keyword("CAPACITY")
    cargo = Cargo(lambda: [demands[node] for node in customers], capacity.real(capacity.text))
    notices = [notice(_AS_ONE_VEHICLE, document.path), *leftover_notices(document)]
    return replace(instance, names=names).noting(notices), cargo


def _demands(document: Document, sites: Sites) -> dict[int, tuple[float, Line]]:
    known = set(sites.nodes)
    demands: dict[int, tuple[float, Line]] = {}
    for line in document.section("DEMAND_SECTION").rows():
        label, demand = line.fields(2, "node demand")
        node = line.integer(label)
        if node not in known or node in demands:
            raise line.error(f"node {node} is not among the file's nodes, or has a demand already")
        demands[node] = line.real(demand), line
    return demands
