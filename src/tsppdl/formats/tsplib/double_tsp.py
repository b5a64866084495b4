"""This module reads a double TSP from two TSPLIB files: its pickup and its delivery region.

The first node of each is its depot, and order i is the i-th node after it in both. The vehicle
makes a closed tour of the first region and then one of the second, and the haul between is free.
"""

import re

import numpy as np

from tsppdl.base.arrays import Floats
from tsppdl.base.errors import InputError
from tsppdl.base.notices import notice
from tsppdl.formats.tsplib.leftovers import leftover_notices
from tsppdl.formats.tsplib.neighbours import refuse_neighbour_type
from tsppdl.formats.tsplib.pairings import has_pairing
from tsppdl.formats.tsplib.sites import Sites, name_from_path, parse_sites
from tsppdl.formats.tsplib.syntax import Document
from tsppdl.problem.instance import Instance, Names, require_size

_GAP = 0.25  # between the regions in a picture, as a share of the first one's width


def is_region(text: str) -> bool:
    """Return whether the file given for the pairs is a TSPLIB file, and so a delivery region."""
    return re.search(r"^[^\S\n]*DIMENSION\b", text, re.IGNORECASE | re.MULTILINE) is not None


def double_tsp(
    pickups: Document, deliveries: Document, orders: int | None, max_requests: int
) -> Instance:
    """Build the instance, with depots 0 and 2n+1, and order i going from node i to node n+i."""
    first = _region(pickups)
    second = _region(deliveries)
    n = _order_count(first, second, orders, deliveries)
    require_size(n, max_requests, pickups.path)
    numbers = [str(node) for node in first.nodes[1 : n + 1]]
    places = ("pickup depot", *[""] * (2 * n), "delivery depot")
    notices = (*leftover_notices(pickups), *leftover_notices(deliveries))
    if _stem(pickups).endswith("d") and _stem(deliveries).endswith("p"):
        swapped = "is read as the pickup region, though its name suggests the delivery region"
        notices += (notice(swapped, pickups.path),)
    return Instance(
        _name(_stem(pickups), _stem(deliveries)),
        _one_matrix(first.costs(range(n + 1)), second.costs(range(n + 1))),
        tuple(range(2 * n + 2)),
        _side_by_side(first, second, n),
        names=Names(places, tuple(numbers)),
        notices=notices,
    )


def _stem(document: Document) -> str:
    return name_from_path(document.path)


def _name(first: str, second: str) -> str:
    """Return the name that the two files share, as R00 for R00p and R00d, or else the first."""
    return (first[:-1] == second[:-1] and first[:-1].rstrip("-_. ")) or first


def _region(document: Document) -> Sites:
    refuse_neighbour_type(document.keywords.get("TYPE"))
    if has_pairing(document):
        raise InputError(
            "has its own pickups and deliveries, so it cannot be a region of a double TSP",
            document.path,
        )
    return parse_sites(document)


def _order_count(first: Sites, second: Sites, orders: int | None, deliveries: Document) -> int:
    if list(first.nodes) != list(second.nodes):
        raise InputError(
            "is taken for the delivery region of a double TSP, but its nodes are not those of the "
            f"pickup region: it has {len(second.nodes)} from {second.nodes[0]} to "
            f"{second.nodes[-1]}, against {len(first.nodes)} from {first.nodes[0]} to "
            f"{first.nodes[-1]}",
            deliveries.path,
        )
    available = len(first.nodes) - 1
    if orders is not None and orders > available:
        raise InputError(f"has {available} orders, and {orders} are asked for", deliveries.path)
    return orders or available


def _one_matrix(first: Floats, second: Floats) -> Floats:
    """Join the regions' costs. Pickup-to-delivery arcs pass both depots, and none lead back."""
    n = len(first) - 1
    cost = np.full((2 * n + 2, 2 * n + 2), np.inf)
    ending_at_depot = np.roll(np.arange(n + 1), -1)
    cost[: n + 1, : n + 1] = first
    cost[n + 1 :, n + 1 :] = second[np.ix_(ending_at_depot, ending_at_depot)]
    cost[1 : n + 1, n + 1 : -1] = first[1:, :1] + second[:1, 1:]
    return cost


def _side_by_side(first: Sites, second: Sites, n: int) -> Floats | None:
    """Return coordinates for drawing, with the delivery region to the right of the other."""
    if first.coordinates is None or second.coordinates is None:
        return None
    left = first.coordinates[: n + 1, :2]
    right = np.roll(second.coordinates[: n + 1, :2], -1, axis=0)
    right[:, 0] += left[:, 0].max() + _GAP * np.ptp(left[:, 0]) - right[:, 0].min()
    return np.vstack([left, right])
