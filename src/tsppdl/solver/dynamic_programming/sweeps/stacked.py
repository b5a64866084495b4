"""This sweep has real stacks, and chooses a load's stack only when the load is delivered.

A state has a *loading*: a table with a column for each load on board, in loading order. Its first
row has the requests, and then zeros. Each other row is a stack. It has the most that has stood
above the load if the load is in that stack, or one more than the capacity if it cannot be there.
The stacks are alike, so their rows are kept sorted.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.problem.instance import Instance
from tsppdl.problem.stack_assignment import Stacks
from tsppdl.problem.tour import Tour
from tsppdl.solver.core.stop_signal import StopSignal
from tsppdl.solver.dynamic_programming.sweeps.layers import (
    Layer,
    StateBudget,
    bytes_of,
    first_at_least,
)
from tsppdl.solver.dynamic_programming.sweeps.relaxed import Direction

Loadings = NDArray[np.signedinteger]

_CHUNK = 50_000  # states to expand in one call
_EMPTY = -1


class Hold(NamedTuple):
    """A hold describes the vehicle's stacks. `width` is the most loads that can be on board."""

    stack_count: int
    width: int
    loads: Indices
    capacity: int

    @classmethod
    def of(cls, instance: Instance, width: int) -> "Hold":
        loads, capacity = instance.rule.stack_load.units
        if not instance.rule.stack_load.units.binds:
            return cls(instance.rule.stack_count, width, np.zeros(len(loads), np.intp), 0)
        return cls(instance.rule.stack_count, width, np.array(loads), capacity)

    def loadings(self, count: int) -> Loadings:
        """Return empty loadings, each a flat row of the smallest cells that do, in whole words."""
        cell = np.min_scalar_type(-self.capacity - 2)
        words = -(-(1 + self.stack_count) * self.width * cell.itemsize // 8)
        return np.zeros((count, words), np.int64).view(cell)


class _States(NamedTuple):
    """These states are unsorted, unlike a `Layer`. `words` views `loadings` to hash and compare.

    Each state has its parent's place in the layer before, and the row that it delivered from.
    """

    codes: Indices
    costs: Indices
    loadings: Loadings
    words: Indices
    lasts: NDArray[np.uint8]
    parents: NDArray[np.int32]
    rows: NDArray[np.uint8]

    @classmethod
    def of_zeros(cls, hold: Hold, count: int) -> "_States":
        codes, lasts, costs = Layer.of_zeros(count)
        loadings = hold.loadings(count)
        parents = np.zeros(count, np.int32)
        return cls(codes, costs, loadings, loadings.view(np.intp), lasts, parents, lasts.copy())

    def resized(self, hold: Hold, kept: int, count: int) -> "_States":
        other = _States.of_zeros(hold, count)
        for field in ("codes", "costs", "words", "lasts", "parents", "rows"):
            getattr(other, field)[:kept] = getattr(self, field)[:kept]
        return other

    @property
    def byte_count(self) -> int:
        return bytes_of(self) - self.words.nbytes


def stacked_sweep(
    direction: Direction,
    hold: Hold,
    target: int,
    guide: Sequence[Layer],
    budget: StateBudget,
    stop: StopSignal,
) -> tuple[Tour, Stacks] | None:
    """Return the best tour below the target, or None. `guide` has the other direction's layers."""
    states = _States.of_zeros(hold, 1)
    history = []
    for opposite in reversed(guide):
        states = _next_states(direction, hold, target, states, opposite, budget, stop)
        if not len(states.codes):
            return None
        history.append((states.lasts, states.parents, states.rows))
        budget.held_bytes += bytes_of(history[-1])
        budget.stacked_states += len(states.codes)
    state = int((states.costs + direction.cost[states.lasts, -1]).argmin())
    moves = []
    for lasts, parents, rows in reversed(history):
        moves.append((int(lasts[state]), int(rows[state])))
        state = parents[state]
    moves.reverse()
    return (0, *(vertex for vertex, _ in moves), len(moves) + 1), _replayed_stacks(hold, moves)


def _next_states(
    direction: Direction,
    hold: Hold,
    target: int,
    states: _States,
    opposite: Layer,
    budget: StateBudget,
    stop: StopSignal,
) -> _States:
    most_children = len(direction.cost) * hold.stack_count  # of one state
    bytes_each = states.byte_count // len(states.codes)
    stack_of_row = np.arange(1 + hold.stack_count)
    children = _States.of_zeros(hold, 0)
    count = 0
    done = 0
    while done < len(states.codes):
        stop.check()
        if count + most_children > len(children.codes):
            room = max(len(states.codes), 3 * count // 2) + 8 * most_children
            slot_count = 1 << (3 * room // 2).bit_length()
            budget.require(states.byte_count + (count + room) * bytes_each + 4 * slot_count)
            children = children.resized(hold, count, room)
            slots = np.full(slot_count, _EMPTY, np.int32)
            _enter_all(children, count, slots)
        end = min(done + _CHUNK, len(states.codes))
        done, count = _expand(
            direction,
            hold,
            target,
            states,
            done,
            end,
            opposite,
            children,
            count,
            slots,
            stack_of_row,
        )
    budget.require(states.byte_count + children.byte_count + count * bytes_each)
    return children.resized(hold, count, count)


def _replayed_stacks(hold: Hold, moves: Sequence[tuple[int, int]]) -> Stacks:
    """Make the moves again, and follow each stack through the sorting of the rows."""
    n = len(moves) // 2
    (loading,) = hold.loadings(1)
    stack_of_row = np.arange(1 + hold.stack_count)
    stacks = [0] * n
    for vertex, row in moves:
        if vertex <= n:
            _load(hold, loading, vertex)
        else:
            stacks[vertex - n - 1] = int(stack_of_row[row])
            _unload(hold, loading, vertex - n, row, stack_of_row)
    return tuple(stacks)


@kernel
def _expand(
    direction: Direction,
    hold: Hold,
    target: int,
    states: _States,
    first: int,
    end: int,
    opposite: Layer,
    children: _States,
    count: int,
    slots: NDArray[np.int32],
    stack_of_row: Indices,
) -> tuple[int, int]:
    """Expand states until `end` or until room runs short. Return the next state and child count."""
    n = len(hold.loads) - 1
    last_code = 3 * direction.digit[n] - 1
    first_met = 0
    for state in range(first, end):
        if count + len(direction.cost) * hold.stack_count > len(children.codes):
            return state, count
        code = states.codes[state]
        if state == first or code != states.codes[state - 1]:
            first_met = first_at_least(opposite.codes, last_code - code)
        for met in range(first_met, len(opposite.codes)):
            if opposite.codes[met] != last_code - code:
                break
            last = opposite.lasts[met]
            stop = last + n if last <= n else last - n
            cost = states.costs[state] + direction.cost[states.lasts[state], stop]
            if cost + opposite.costs[met] >= target:
                continue
            for row in range(1, 2 if stop <= n else 1 + hold.stack_count):
                for word in range(states.words.shape[1]):
                    children.words[count, word] = states.words[state, word]
                if stop <= n:
                    if not _load(hold, children.loadings[count], stop):
                        continue
                elif not _unload(hold, children.loadings[count], stop - n, row, stack_of_row):
                    continue
                children.codes[count] = code + direction.digit[stop]
                children.lasts[count] = stop
                child = _enter(children, count, slots)
                if child == count or cost < children.costs[child]:
                    children.costs[child] = cost
                    children.parents[child] = state
                    children.rows[child] = row
                if child == count:
                    count += 1
    return end, count


@kernel
def _load(hold: Hold, loading: Loadings, request: int) -> bool:
    """Put the request in the first free column, and return whether there was one."""
    for place in range(hold.width):
        if loading[place] == 0:
            loading[place] = request
            return True
    return False


@kernel
def _unload(hold: Hold, loading: Loadings, request: int, row: int, stack_of_row: Indices) -> bool:
    """Deliver from the stack in this row, and return whether each load still has a stack."""
    width = hold.width
    closed = hold.capacity + 1
    place = 0
    while loading[place] != request:
        place += 1
    top = loading[row * width + place] + hold.loads[request]
    if top > hold.capacity:
        return False
    count = 0
    while count < width and loading[count] != 0:
        cell = row * width + count
        if count > place or top + hold.loads[loading[count]] > hold.capacity:
            loading[cell] = closed
            has_stack = count == place
            for other in range(1, 1 + hold.stack_count):
                has_stack |= loading[other * width + count] != closed
            if not has_stack:
                return False
        else:
            loading[cell] = max(loading[cell], top)
        count += 1
    for start in range(0, (1 + hold.stack_count) * width, width):
        for cell in range(start + place, start + count - 1):
            loading[cell] = loading[cell + 1]
        loading[start + count - 1] = 0
    _sort_rows(hold, loading, count - 1, stack_of_row)
    return True


@kernel
def _sort_rows(hold: Hold, loading: Loadings, count: int, stack_of_row: Indices) -> None:
    """Sort the stacks' rows by their first `count` cells, and `stack_of_row` along with them."""
    for unsorted in range(2, 1 + hold.stack_count):
        for row in range(unsorted, 1, -1):
            upper = (row - 1) * hold.width
            lower = row * hold.width
            place = 0
            while place < count and loading[upper + place] == loading[lower + place]:
                place += 1
            if place == count or loading[upper + place] < loading[lower + place]:
                break
            for cell in range(place, count):
                height = loading[upper + cell]
                loading[upper + cell] = loading[lower + cell]
                loading[lower + cell] = height
            stack = stack_of_row[row - 1]
            stack_of_row[row - 1] = stack_of_row[row]
            stack_of_row[row] = stack


@kernel
def _enter(states: _States, state: int, slots: NDArray[np.int32]) -> int:
    """Add the state to the hash table and return it, or return an equal state that is there."""
    mixed = states.codes[state] + (np.intp(states.lasts[state]) << 56)
    for word in range(states.words.shape[1]):
        mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D + states.words[state, word]
    mixed = (mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 30) & (len(slots) - 1)
    while slots[slot] != _EMPTY:
        other = slots[slot]
        is_equal = states.codes[other] == states.codes[state]
        if is_equal and states.lasts[other] == states.lasts[state]:
            for word in range(states.words.shape[1]):
                is_equal &= states.words[other, word] == states.words[state, word]
            if is_equal:
                return int(other)
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = state
    return state


@kernel
def _enter_all(states: _States, count: int, slots: NDArray[np.int32]) -> None:
    for state in range(count):
        _enter(states, state, slots)
