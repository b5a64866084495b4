"""The sweep with stacks searches through the states that the relaxed sweeps have kept.

A state's *loading* has a column for each load on board, in loading order, and then columns of
zeros. Row 0 has the requests. Row k has the most that has stood above each load if it is on stack
k, or the capacity plus 1 if it cannot be there.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.checking.sweeps.direction import Direction
from tsppdl.checking.sweeps.relaxed import Allowance, Layer, code_change, guided_moves
from tsppdl.problem.instance import Instance

_CHUNK = 16_384


class _States(NamedTuple):
    codes: Indices
    lasts: Indices
    costs: Indices
    loadings: Indices

    def only(self, chosen: Any) -> "_States":
        return _States(*(field[chosen] for field in self))


class StackedSweep:
    def __init__(self, instance: Instance, direction: Direction, target: int) -> None:
        self._direction = direction
        self._target = target
        self._stack_count = instance.rule.stack_count
        loads, capacity = instance.rule.stack_load.units
        if not instance.rule.stack_load.units.binds:
            loads, capacity = (0,) * len(loads), 0
        self._capacity = capacity
        self._loads = np.array(loads, np.min_scalar_type(-2 * capacity - 2))

    def reaches_the_end(self, guide: Sequence[Layer], allowance: Allowance) -> bool:
        """Return whether a tour is below the target. `guide` has the other direction's layers."""
        zero = np.zeros(1, np.int64)
        states = _States(zero, zero, zero, np.zeros((1, 1 + self._stack_count, 0), np.int8))
        for opposite in reversed(guide):
            width = 1 + int(states.loadings[:, 0].any(axis=0).sum())
            parts = []
            for first in range(0, len(states.codes), _CHUNK):
                chunk = states.only(slice(first, first + _CHUNK))
                parts.append(_distinct(list(self._children(chunk, width, opposite))))
                allowance.spend(len(parts[-1].codes))
            del states, chunk
            states = _distinct(parts)
            if not len(states.codes):
                return False
        return True

    def _children(self, states: _States, width: int, opposite: Layer) -> Iterator[_States]:
        n = self._direction.n
        moves = guided_moves(self._direction, Layer(*states[:3]), opposite, self._target)
        loadings = np.zeros((len(moves.states), 1 + self._stack_count, width), self._loads.dtype)
        loadings[:, :, :-1] = states.loadings[moves.states, :, : width - 1]
        codes = states.codes[moves.states] + code_change(n, moves.stops)
        children = _States(codes, moves.stops.astype(np.int8), moves.costs, loadings)

        loaded = children.only(moves.stops <= n)
        places = np.count_nonzero(loaded.loadings[:, 0], axis=1)
        loaded.loadings[np.arange(len(places)), 0, places] = loaded.lasts
        yield loaded
        unloading = children.only(moves.stops > n)
        for stack in range(1, 1 + self._stack_count):
            yield self._unloaded(unloading, stack)

    def _unloaded(self, states: _States, stack: int) -> _States:
        """Unload the last stop's load from this stack, and return the states that allow it."""
        requests = states.lasts - self._direction.n
        places = (states.loadings[:, 0] == requests[:, None]).argmax(axis=1)
        tops = states.loadings[np.arange(len(places)), stack, places] + self._loads[requests]
        fits = tops <= self._capacity
        states = states.only(fits)
        tops = tops[fits, None]
        is_later = np.arange(states.loadings.shape[2]) >= places[fits, None]

        # The loads that came later move up a column.
        moved = np.zeros_like(states.loadings)
        moved[:, :, :-1] = states.loadings[:, :, 1:]
        loadings = np.where(is_later[:, None], moved, states.loadings)
        on_board = loadings[:, 0]
        is_closed = is_later | (tops + self._loads[on_board] > self._capacity)
        heights = np.where(is_closed, self._capacity + 1, np.maximum(loadings[:, stack], tops))
        loadings[:, stack] = np.where(on_board != 0, heights, 0)
        has_stack = loadings[:, 1:].min(axis=1).max(axis=1) <= self._capacity

        # The stacks are alike, so any order will do. This one makes equal states look equal.
        states = states._replace(loadings=loadings).only(has_stack)
        loadings = states.loadings
        order = np.argsort(fingerprints(loadings[:, 1:]), axis=1)
        loadings[:, 1:] = loadings[np.arange(len(order))[:, None], 1 + order]
        return states


def fingerprints(rows: Indices) -> Indices:
    """Return a hash of each row. Hashes serve only to sort, so a collision affects no proof."""
    factors = np.random.default_rng(0).integers(2**62, size=rows.shape[-1])
    hashes: Indices = np.einsum("...i,i", rows, factors, dtype=np.int64)
    return hashes


def _distinct(parts: list[_States]) -> _States:
    """Merge the equal states that sorting by hash makes adjacent, at the least of their costs."""
    states = _States(*map(np.concatenate, zip(*parts, strict=True)))
    parts.clear()
    if not len(states.codes):
        return states
    cells = states.loadings.reshape(len(states.codes), -1)
    order = np.argsort(fingerprints(cells) + 128 * states.codes + states.lasts)
    is_new = np.arange(len(order)) == 0
    for field in (states.codes[:, None], states.lasts[:, None], cells):
        for first in range(1, len(order), _CHUNK):
            rows = field[order[first - 1 : first + _CHUNK]]
            is_new[first : first + _CHUNK] |= (rows[1:] != rows[:-1]).any(axis=1)
    starts = np.flatnonzero(is_new)
    costs = np.minimum.reduceat(states.costs[order], starts)
    by_code = np.argsort(states.codes[order[starts]])  # so that the guide is read in order
    return states.only(order[starts[by_code]])._replace(costs=costs[by_code])
