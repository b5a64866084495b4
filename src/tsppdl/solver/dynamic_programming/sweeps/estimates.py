"""The duals give a lower bound on the cost of the rest of a tour, from any state.

A set of stops is two words, whose bit r stands for the pickup or for the delivery of request r+1.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.dynamic_programming.lp.cuts import FAMILIES
from tsppdl.solver.dynamic_programming.lp.duals import Duals

# The rows of a family's table, which has a column for each cut. A cycle cut has all but the first
# two rows three times, once for each set.
_MULTIPLIER = 0
_RIGHT_HAND_SIDE = 1
_PICKUPS = 2
_DELIVERIES = 3
_LINK = 4  # the requests that go from the set to the next
_ROWS_OF_A_SET = 3
_ROWS = _PICKUPS + 3 * _ROWS_OF_A_SET


class Estimator(NamedTuple):
    """An estimator holds the duals as tables that `needs` can read.

    Attributes:
        last: The table of the `last` cuts. The next three are those of the other families.
        byte_weights: By measure, place of a byte in a word, and byte: the weight of its requests.
        limits: By measure, the most weight that can be on board.
    """

    last: Indices
    first: Indices
    carry: Indices
    cycle: Indices
    byte_weights: Indices
    limits: Indices

    @classmethod
    def of(cls, duals: Duals) -> "Estimator":
        n = duals.n
        columns: dict[str, list[list[int]]] = {family: [] for family in FAMILIES}
        for cut, multiplier in duals.multipliers.items():
            pickups, deliveries = words(cut.masks(n))
            column = [multiplier, cut.right_hand_side(n, duals.measures)]
            links = pickups & np.roll(deliveries, -1)
            column += np.stack([pickups, deliveries, links], axis=1).ravel().tolist()
            while len(column) < _ROWS:  # an empty set, whose link changes nothing
                column += [0, 0, column[_LINK]]
            columns["last" if cut.family == "exit" else cut.family].append(column)  # same need
        last, first, carry, cycle = (
            np.array(columns[family], np.intp).reshape(-1, _ROWS).T.copy() for family in FAMILIES
        )
        weights = np.pad(duals.measures.weights, ((0, 0), (0, 64)))[:, :64].reshape(-1, 8, 8)
        bits = np.arange(256) >> np.arange(8)[:, None] & 1
        return cls(last, first, carry, cycle, weights @ bits, duals.measures.limits)


def words(stops: Mask) -> tuple[Indices, Indices]:
    """Return the word of the pickups and that of the deliveries, for each row of vertices."""
    n = stops.shape[1] // 2 - 1
    bits = 1 << np.arange(n)
    return stops[:, 1 : n + 1] @ bits, stops[:, n + 1 : -1] @ bits


@kernel
def trips(estimator: Estimator, requests: int) -> int:
    """Return a lower bound on the number of trips that carry the requests in this word."""
    count = 1 if requests else 0
    for measure in range(len(estimator.limits)):
        weight = 0
        rest = requests
        place = 0
        while rest:
            weight += estimator.byte_weights[measure, place, rest & 255]
            rest >>= 8
            place += 1
        while weight > count * estimator.limits[measure]:
            count += 1
    return count


@kernel
def needs(
    estimator: Estimator, waiting: int, undelivered: int, at_pickup: int, at_delivery: int
) -> int:
    """Return the sum over the cuts of the multiplier times the number of arcs still to be driven.

    The first two words are the unvisited stops, and the other two the stop where the vehicle is.
    The loops have no branches where it can be helped, so that they take several cuts at once.
    """
    total = 0
    table = estimator.last
    for cut in range(table.shape[1]):
        ahead = (waiting | at_pickup) & table[_PICKUPS, cut]
        ahead |= (undelivered | at_delivery) & table[_DELIVERIES, cut]
        multiplier = table[_MULTIPLIER, cut]
        total += multiplier if ahead else 0

    table = estimator.first
    for cut in range(table.shape[1]):
        visited = ~waiting & table[_PICKUPS, cut] | ~undelivered & table[_DELIVERIES, cut]
        multiplier = table[_MULTIPLIER, cut]
        total += 0 if visited else multiplier

    table = estimator.carry
    on_board = undelivered & ~waiting
    for cut in range(table.shape[1]):
        is_inside = at_pickup & table[_PICKUPS, cut] | at_delivery & table[_DELIVERIES, cut]
        requests = waiting & table[_PICKUPS, cut] | (on_board if is_inside else 0)
        total += table[_MULTIPLIER, cut] * trips(estimator, requests & ~table[_DELIVERIES, cut])

    table = estimator.cycle
    for cut in range(table.shape[1]):
        exits = 0
        round_trip = table[_RIGHT_HAND_SIDE, cut]
        for offset in range(0, 3 * _ROWS_OF_A_SET, _ROWS_OF_A_SET):
            pickups = table[offset + _PICKUPS, cut]
            deliveries = table[offset + _DELIVERIES, cut]
            from_inside = 2 if waiting & ~pickups & deliveries else 1
            from_outside = 1 if waiting & pickups | undelivered & deliveries else 0
            exits += from_inside if at_pickup & pickups | at_delivery & deliveries else from_outside
            round_trip = round_trip if waiting & table[offset + _LINK, cut] else 0
        total += table[_MULTIPLIER, cut] * max(exits, round_trip)
    return total
