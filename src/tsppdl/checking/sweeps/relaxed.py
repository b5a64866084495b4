"""The two sweeps without stacks together keep every state of every tour below the target.

The *code* of a set of visited stops is the sum of 3^r over them, for the stop of request r+1.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.checking.log_fields import Rejected
from tsppdl.checking.sweeps.direction import Direction
from tsppdl.checking.sweeps.estimate import Estimate, Words

_CHUNK = 4096
_UNREACHED = 2**62


class Layer(NamedTuple):
    """A layer holds the states with one number of visited stops, in the order of their codes."""

    codes: Indices
    lasts: Indices
    costs: Indices


class Moves(NamedTuple):
    """Each move has a state's index in its layer, the next stop, and the cost from the depot."""

    states: Indices
    stops: Indices
    costs: Indices


class Allowance:
    """An allowance counts how many more states the sweeps may keep."""

    def __init__(self, states: int) -> None:
        self._left = states

    def spend(self, states: int) -> None:
        self.require(states)
        self._left -= states

    def require(self, states: int) -> None:
        if states > self._left:
            raise Rejected("its sweeps keep far more states than it says, so checking is given up")


def code_change(n: int, stops: Indices) -> Indices:
    changes: Indices = (3 ** np.arange(n))[(stops - 1) % n]
    return changes


def guided_moves(direction: Direction, layer: Layer, opposite: Layer, target: int) -> Moves:
    """Return the moves to states of `opposite` whose two costs sum to less than the target."""
    unvisited = 3**direction.n - 1 - layer.codes
    first = np.searchsorted(opposite.codes, unvisited, side="left")
    counts = np.searchsorted(opposite.codes, unvisited, side="right") - first
    states = np.repeat(np.arange(len(counts)), counts)
    met = np.arange(len(states)) + (first + counts - np.cumsum(counts))[states]
    stops = direction.mirror[opposite.lasts[met]]
    costs = layer.costs[states] + direction.cost[layer.lasts[states], stops]
    is_below = costs + opposite.costs[met] < target
    return Moves(states[is_below], stops[is_below], costs[is_below])


class RelaxedSweep:
    """This sweep prunes by *priority* 2g + h - h', for cost g, h = `ahead` and h' = `behind`."""

    def __init__(self, ahead: Estimate, behind: Estimate, target: int) -> None:
        self._ahead = ahead
        self._behind = behind
        self._target = target
        self._direction = ahead.direction
        mirror = self._direction.mirror
        self._least_rise = ahead.reduced_cost + behind.reduced_cost[mirror][:, mirror].T
        self._everyone = (1 << self._direction.n) - 1
        reached = self._direction.arcs | np.eye(len(mirror), dtype=bool)
        for _ in range(len(mirror).bit_length()):  # each round doubles the length of the paths
            reached = reached @ reached
        # By vertex, the stops that no path leads to from it.
        self._before = Words(
            ~reached @ self._direction.pickup_bit, ~reached @ self._direction.delivery_bit
        )

    def layers(self, guide: list[Layer], allowance: Allowance) -> list[Layer]:
        """Return the layers of 1 to 2n stops, and empty `guide`, the other direction's if any."""
        layers = []
        at_depot = (0, 0, 0, self._ahead.at_depot(), self._everyone, self._everyone)
        fields = [np.array([value], np.int64) for value in at_depot]
        for _ in range(2 * self._direction.n):
            opposite = guide.pop() if guide else Layer(*np.zeros((3, 0), np.int64))
            parts = []
            for chunk in _chunks(fields[0]):
                parts.append(self._children(opposite, *(field[chunk] for field in fields)))
                allowance.spend(len(parts[-1][0]))
            fields.clear()
            order = np.argsort(np.concatenate([part[0] for part in parts]))
            while parts[0]:  # one field at a time, to keep the memory low
                fields.append(np.concatenate([part.pop(0) for part in parts])[order])
            layers.append(Layer(*fields[:3]))
        return layers

    def _children(
        self,
        opposite: Layer,
        codes: Indices,
        lasts: Indices,
        costs: Indices,
        priorities: Indices,
        waiting: Indices,
        undelivered: Indices,
    ) -> list[Indices]:
        """Return the six fields from `codes` to `undelivered` for the children that are kept."""
        direction = self._direction
        guided = guided_moves(direction, Layer(codes, lasts, costs), opposite, self._target)
        states, stops = np.nonzero(self._least_rise[lasts] < self._target - priorities[:, None])
        promising = Moves(states, stops, costs[states] + direction.cost[lasts[states], stops])

        # All ways to a child come from states with one code. The first of them stands for all.
        first_alike = np.searchsorted(codes, codes)
        least = np.full((len(codes), len(direction.cost)), _UNREACHED)
        for moves in (guided, promising):
            np.minimum.at(least, (first_alike[moves.states], moves.stops), moves.costs)
        is_guided = np.zeros(least.shape, bool)
        is_guided[first_alike[guided.states], guided.stops] = True
        states, stops = np.nonzero(least < _UNREACHED)
        is_allowed = self._is_allowed(Words(waiting[states], undelivered[states]), stops)
        states = states[is_allowed]
        stops = stops[is_allowed]

        unvisited = Words(
            waiting[states] ^ direction.pickup_bit[stops],
            undelivered[states] ^ direction.delivery_bit[stops],
        )
        behind = Words(self._everyone ^ undelivered[states], self._everyone ^ waiting[states])
        costs = least[states, stops]
        priorities = 2 * costs + self._ahead.at(unvisited, stops)
        priorities -= self._behind.at(behind, direction.mirror[stops])
        is_kept = is_guided[states, stops] | (priorities < self._target)
        codes = codes[states] + code_change(direction.n, stops)
        fields: list[Any] = [codes, stops.astype(np.int8), costs, priorities, *unvisited]
        return [field[is_kept] for field in fields]

    def _is_allowed(self, unvisited: Words, stops: Indices) -> Mask:
        direction = self._direction
        on_board = unvisited.deliveries & ~unvisited.pickups
        stop = Words(direction.pickup_bit[stops], direction.delivery_bit[stops])
        before = Words(self._before.pickups[stops], self._before.deliveries[stops])
        fits = direction.trips(on_board | stop.pickups) <= 1
        return stop.meets(Words(unvisited.pickups, on_board)) & ~before.meets(unvisited) & fits


def _chunks(codes: Indices) -> Iterator[slice]:
    """Return one or more slices of a layer, none of which splits the states of one code."""
    starts = np.unique(np.searchsorted(codes, codes[::_CHUNK])).tolist() or [0]
    return (slice(first, end) for first, end in pairwise([*starts, len(codes)]))
