"""These kernels extend each label by one stop, if a tour below the target can still follow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import kernel
from tsppdl.base.settings import MAX_DETOUR_REQUESTS, MAX_SWEEP_VALUE
from tsppdl.solver.dynamic_programming.lp.duals import Duals
from tsppdl.solver.dynamic_programming.sweeps.estimates import Estimator, needs
from tsppdl.solver.dynamic_programming.timed.day import WORD_BITS, Day, Rules
from tsppdl.solver.dynamic_programming.timed.labels import (
    NONE,
    Labels,
    Numbers,
    Piles,
    keep_unless_dominated,
    piled,
    slot_of,
)


class Prices(NamedTuple):
    """These are the costs as the duals split them. Each matrix is by tail and head.

    Attributes:
        step: What a move adds to a label's value.
        rise: The least that it adds to its priority, which is the arc's reduced cost.
        detours: With one stack, the least reduced cost of a path that leaves the stack as it was.
            Otherwise they are all 0.
    """

    step: Indices
    rise: Indices
    detours: Indices
    cuts: Estimator

    @classmethod
    def of(cls, day: Day, duals: Duals, check: Callable[[], None]) -> "Prices":
        rise = duals.reduced_cost.copy(order="C")
        detours = np.zeros_like(rise)
        if day.rules.stack_count == 1 and not day.twins and duals.n <= MAX_DETOUR_REQUESTS:
            detours = _nested_paths(np.minimum(rise, MAX_SWEEP_VALUE), check)
        step = duals.cost - duals.leave[:, None] - duals.enter
        return cls(step.copy(order="C"), rise, detours, Estimator.of(duals))


def _nested_paths(paths: Indices, check: Callable[[], None]) -> Indices:
    """Shorten the arcs in place, by passing any request's pickup and later its delivery."""
    n = len(paths) // 2 - 1
    before = None
    while before is None or (paths < before).any():
        before = paths.copy()
        for pickup in range(1, n + 1):
            check()
            into_delivery = paths[:, pickup] + paths[pickup, n + pickup]
            np.minimum(paths, into_delivery[:, None] + paths[n + pickup], out=paths)
    return paths


class Parent(NamedTuple):
    """This holds what is unpacked from the label that is being extended."""

    is_unvisited: Mask
    loads_of_group: Indices  # that are on board


@kernel
def extend(
    rules: Rules,
    prices: Prices,
    target: int,
    labels: Labels,
    first: int,
    end: int,
    parent: Parent,
    children: Labels,
    count: int,
    slots: Numbers,
    piles: Piles,
) -> tuple[int, int]:
    """Extend labels until `end` or until room runs short. Return the next label and the count."""
    n = len(rules.latest) // 2 - 1
    words = (n + WORD_BITS - 1) // WORD_BITS
    most = 2 * n * max(1, rules.stack_count)
    for label in range(first, end):
        if count + most > len(children.times) or piles.total[0] + most > len(piles.beneath):
            return label, count
        last = labels.keys[label, 2 * words]
        room = rules.capacity - _unpack(rules, labels.keys[label], parent)
        slack = target - labels.priorities[label]
        for stop in range(1, 2 * n + 1):
            if not (parent.is_unvisited[stop] and rules.arcs[last, stop]):
                continue
            if prices.rise[last, stop] >= slack or rules.load_change[stop] > room:
                continue
            too_early = 0
            for word in range(2 * words):
                too_early |= labels.keys[label, word] & rules.earlier_stops[stop, word]
            if too_early:
                continue
            if stop > n and not parent.loads_of_group[rules.group[stop]]:
                continue
            time = max(rules.earliest[stop], labels.times[label] + rules.duration[last, stop])
            if time > rules.latest[stop] or _misses_a_stop(rules, parent, stop, time):
                continue
            for stack in range(max(1, rules.stack_count)):
                key = children.keys[count]
                for word in range(len(key)):
                    key[word] = labels.keys[label, word]
                handled = _restack(rules, prices, piles, key[2 * words + 1 :], stack, stop, time)
                if handled == NONE:
                    continue
                top = key[-1] if rules.stack_count else 0
                ahead = prices.detours[stop, piles.first_due[top]] + piles.detour[top]
                if prices.rise[last, stop] + ahead >= slack:
                    continue
                request = stop - 1 if stop <= n else stop - n - 1
                bit = 1 << request % WORD_BITS
                key[request // WORD_BITS + (0 if stop <= n else words)] ^= bit
                key[2 * words] = stop
                value = labels.values[label] + prices.step[last, stop]
                at_pickup = bit if stop <= n else 0
                priority = value + needs(
                    prices.cuts, key[0], key[words], at_pickup, bit ^ at_pickup
                )
                if priority + ahead >= target:
                    continue
                children.values[count] = value
                children.priorities[count] = priority
                children.times[count] = time
                children.parents[count] = label
                children.handled[count] = handled
                if keep_unless_dominated(children, count, slots, slot_of(children, count, slots)):
                    count += 1
    return end, count


@kernel
def _unpack(rules: Rules, key: Indices, parent: Parent) -> int:
    """Fill in `parent` from a key, and return the load on board."""
    n = len(rules.latest) // 2 - 1
    words = (n + WORD_BITS - 1) // WORD_BITS
    for group in range(n + 1):
        parent.loads_of_group[group] = 0
    load = 0
    for word in range(words):
        for place in range(min(WORD_BITS, n - word * WORD_BITS)):
            pickup = word * WORD_BITS + place + 1
            waits = key[word] >> place & 1
            is_undelivered = key[words + word] >> place & 1
            parent.is_unvisited[pickup] = waits
            parent.is_unvisited[n + pickup] = is_undelivered
            parent.loads_of_group[rules.group[pickup]] += is_undelivered - waits
            load += (is_undelivered - waits) * rules.load_change[pickup]
    return load


@kernel
def _misses_a_stop(rules: Rules, parent: Parent, stop: int, time: int) -> bool:
    """Return whether some unvisited vertex cannot be reached in time after this stop."""
    for other in rules.by_urgency[stop]:
        if parent.is_unvisited[other] and other != stop:
            return bool(time + rules.shortest[stop, other] > rules.latest[other])
    return False


@kernel
def _restack(
    rules: Rules, prices: Prices, piles: Piles, tops: Indices, stack: int, stop: int, time: int
) -> int:
    """Load or unload on this stack, and return the pile with that load on top, or `NONE`."""
    if not rules.stack_count:
        return 0
    handled = tops[stack]
    if stack and handled == tops[stack - 1]:
        return NONE  # an equal stack has been tried
    if stop < len(rules.latest) // 2:
        handled = piled(rules, prices.detours, piles, handled, stop)
        if handled == NONE:
            return NONE
        tops[stack] = handled
    elif piles.group[handled] == rules.group[stop]:
        tops[stack] = piles.beneath[handled]
    else:
        return NONE
    for unsorted in range(len(tops)):
        top = tops[unsorted]
        if time + rules.shortest[stop, piles.first_due[top]] > piles.due_time[top]:
            return NONE
        place = unsorted
        while place and tops[place - 1] > top:
            tops[place] = tops[place - 1]
            place -= 1
        tops[place] = top
    return int(handled)
