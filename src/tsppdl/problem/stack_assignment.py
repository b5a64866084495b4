"""This module finds a stack for each load of a tour that names none.

Two loads *cross* if the first to be picked up is delivered while the other is on board. Loads that
cross need different stacks, so this is a colouring problem, and NP-hard in general.
"""

import math
from collections.abc import Iterator, Sequence

from tsppdl.base.errors import InputError
from tsppdl.problem.loads import LoadUnits

Stacks = tuple[int, ...]
"""This lists each request's stack, from 1, in the order of the pickups. Empty means none named."""

MAX_WORK = 100_000_000  # in heights that the search looks at

_WORK_OF_A_STEP = 40
_CLOSED = math.inf

# For one stack and each load on board, in loading order: the most that has stood above the load,
# if it is in that stack; or `_CLOSED` if it cannot be there.
_Heights = tuple[float, ...]


class Undecided(InputError):
    """The search for stacks reached its limit."""


class StackFinder:
    """A finder assigns loads to stacks. All tours that it is given share one limit on its work."""

    def __init__(self, stack_count: int, units: LoadUnits, max_work: float = MAX_WORK) -> None:
        self._n = len(units.loads) - 1
        self._stack_count = stack_count
        self._loads, self._capacity = units
        self._has_capacity = units.binds
        self._work_left = max_work

    def stacks_of(self, tour: Sequence[int]) -> Stacks | None:
        """Return feasible stacks, or None if none exist. The tour must be otherwise feasible."""
        if self._stack_count == 2:
            colours = self._two_colours(tour)
            if colours is None or not self._has_capacity:
                return colours
        return self._search(tour)

    def _spend(self, work: int) -> None:
        self._work_left -= _WORK_OF_A_STEP + work
        if self._work_left < 0:
            raise Undecided(
                "the tour names no stacks, and the search for them reached its limit before it "
                "could tell whether there are any; give the stacks with the tour"
            )

    def _deliveries(self, tour: Sequence[int]) -> Iterator[tuple[list[int], int]]:
        """Yield at each delivery the requests on board, in loading order, and its own index."""
        on_board: list[int] = []
        for vertex in tour[1:-1]:
            if vertex <= self._n:
                on_board.append(vertex)
            else:
                place = on_board.index(vertex - self._n)
                yield on_board.copy(), place
                del on_board[place]

    def _two_colours(self, tour: Sequence[int]) -> Stacks | None:
        crossing: list[list[int]] = [[] for _ in range(self._n + 1)]
        for on_board, place in self._deliveries(tour):
            self._spend(len(on_board))
            for later in on_board[place + 1 :]:
                crossing[on_board[place]].append(later)
                crossing[later].append(on_board[place])
        colours = [0] * (self._n + 1)
        for first in range(1, self._n + 1):
            if colours[first]:
                continue
            colours[first] = 1
            waiting = [first]
            while waiting:
                request = waiting.pop()
                for other in crossing[request]:
                    if colours[other] == colours[request]:
                        return None
                    if not colours[other]:
                        colours[other] = 3 - colours[request]
                        waiting.append(other)
        return tuple(colours[1:])

    def _search(self, tour: Sequence[int]) -> Stacks | None:
        """Search depth first, choosing a load's stack at its delivery and repeating no state."""
        deliveries = list(self._deliveries(tour))
        stacks = [0] * self._n
        seen: list[set[tuple[_Heights, ...]]] = [set() for _ in deliveries]
        path = [self._choices([()] * self._stack_count, *deliveries[0])]
        while path:
            choice = next(path[-1], None)
            if choice is None:
                path.pop()
                continue
            stack, heights = choice
            on_board, place = deliveries[len(path) - 1]
            stacks[on_board[place] - 1] = stack + 1
            if len(path) == self._n:
                return tuple(stacks)
            state = tuple(sorted(heights))  # the stacks are alike
            if state not in seen[len(path)]:
                seen[len(path)].add(state)
                path.append(self._choices(heights, *deliveries[len(path)]))
        return None

    def _choices(
        self, heights: Sequence[_Heights], on_board: Sequence[int], place: int
    ) -> Iterator[tuple[int, list[_Heights]]]:
        """Yield a delivery's possible stacks with the new heights, fewest loads shut out first."""
        heights = [(*old, *[0] * (len(on_board) - len(old))) for old in heights]
        untouched = [(*old[:place], *old[place + 1 :]) for old in heights]
        choices = []
        for stack, old in enumerate(heights):
            self._spend(len(old))
            if old[place] != _CLOSED and heights.index(old) == stack:
                new = self._after_delivery(old, on_board, place)
                closed = new.count(_CLOSED) - old.count(_CLOSED)
                choices.append((closed, old[place], stack, new))
        for _, _, stack, new in sorted(choices):
            after = [*untouched[:stack], new, *untouched[stack + 1 :]]
            if all(min(of_load) != _CLOSED for of_load in zip(*after, strict=True)):
                yield stack, after

    def _after_delivery(self, old: _Heights, on_board: Sequence[int], place: int) -> _Heights:
        crossed = (_CLOSED,) * (len(old) - place - 1)
        if not self._has_capacity:
            return (*old[:place], *crossed)
        top = old[place] + self._loads[on_board[place]]
        beneath = (
            max(height, top) if top + self._loads[request] <= self._capacity else _CLOSED
            for height, request in zip(old[:place], on_board, strict=False)
        )
        return (*beneath, *crossed)
