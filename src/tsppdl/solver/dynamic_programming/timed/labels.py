"""A label is a partial tour's state, cost and time. This module stores labels and their stacks.

A label's *key* is a row of words: the unvisited pickups, the unvisited deliveries, the last stop,
and the top of each stack in rising order. Labels with one key have the same ways to continue.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsppdl.base.arrays import Indices
from tsppdl.base.compiling.kernels import kernel
from tsppdl.solver.dynamic_programming.timed.day import Rules

NONE = -1
DOMINATED = 2**62  # in place of a priority

Numbers = NDArray[np.int32]


class Labels(NamedTuple):
    """These are the labels of one layer.

    Attributes:
        values: The cost so far, plus the duals of the vertices that are still to leave or enter.
        priorities: A lower bound on the value of any tour that continues from the label.
        times: When service begins at the last stop.
        parents: The label's place in the layer before.
        handled: The pile whose top load was put on or taken off at the last stop.
        next_alike: The next label with the same key, or `NONE`.
    """

    keys: Indices
    values: Indices
    priorities: Indices
    times: Indices
    parents: Numbers
    handled: Numbers
    next_alike: Numbers

    @classmethod
    def empty(cls, count: int, key_words: int) -> "Labels":
        fields: list[Any] = [np.empty(count, kind) for kind in [np.int64] * 3 + [np.int32] * 3]
        return cls(np.empty((count, key_words), np.int64), *fields)

    def only(self, chosen: Indices) -> "Labels":
        fields: list[Any] = [field[chosen] for field in self]
        return Labels(*fields)

    def resized(self, kept: int, count: int) -> "Labels":
        other = Labels.empty(count, self.keys.shape[1])
        for field in self._fields:
            getattr(other, field)[:kept] = getattr(self, field)[:kept]
        return other


class Piles(NamedTuple):
    """A pile is the contents of a stack. Each is stored once, as a load on top of another pile.

    Pile 0 is the empty stack.

    Attributes:
        beneath: The pile without its top load.
        group: The group of the top load.
        height: What all its loads count against the stack's capacity.
        first_due: The delivery of its highest load that has a known one, or the end depot.
        due_time: When that must begin, for the loads beneath it to be delivered in time.
        detour: The least reduced cost of going on from there to deliver those loads.
        first_above: One of the piles with one more load, or 0. `next_beside` links the others.
        total: One number, which is how many piles there are.
    """

    beneath: Indices
    group: Indices
    height: Indices
    first_due: Indices
    due_time: Indices
    detour: Indices
    first_above: Indices
    next_beside: Indices
    total: Indices

    @classmethod
    def of(cls, rules: Rules) -> "Piles":
        piles = cls(*np.zeros((len(cls._fields), 1), np.int64))
        piles.first_due[0] = len(rules.latest) - 1
        piles.due_time[0] = rules.latest[-1]
        piles.total[0] = 1
        return piles

    def with_room_for(self, more: int) -> "Piles":
        if self.total[0] + more <= len(self.beneath):
            return self
        grown = (np.pad(field, (0, more + len(field) // 2)) for field in self[:-1])
        return Piles(*[*grown, self.total])


@kernel
def piled(rules: Rules, detours: Indices, piles: Piles, pile: int, pickup: int) -> int:
    """Return the pile with this load on top, or `NONE` if that is too high or cannot be in time."""
    group = rules.group[pickup]
    above = piles.first_above[pile]
    while above and piles.group[above] != group:
        above = piles.next_beside[above]
    if above:
        return int(above)
    height = piles.height[pile] + rules.stack_change[pickup]
    first_due = piles.first_due[pile]
    due_time = piles.due_time[pile]
    detour = piles.detour[pile]
    delivery = rules.group_delivery[group]
    if delivery:
        detour += detours[delivery, first_due]
        due_time = min(rules.latest[delivery], due_time - rules.shortest[delivery, first_due])
        first_due = delivery
    if height > rules.stack_capacity or due_time < rules.earliest[first_due]:
        return NONE
    above = piles.total[0]
    piles.total[0] += 1
    piles.beneath[above] = pile
    piles.group[above] = group
    piles.height[above] = height
    piles.first_due[above] = first_due
    piles.due_time[above] = due_time
    piles.detour[above] = detour
    piles.next_beside[above] = piles.first_above[pile]
    piles.first_above[pile] = above
    return int(above)


@kernel
def slot_of(labels: Labels, label: int, slots: Numbers) -> int:
    """Return the slot of the hash table that has a label with this one's key, or an empty one."""
    mixed = 0
    for word in range(labels.keys.shape[1]):
        mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D + labels.keys[label, word]
    mixed = (mixed ^ (mixed >> 32)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 30) & (len(slots) - 1)
    while slots[slot] != NONE:
        differences = 0
        for word in range(labels.keys.shape[1]):
            differences |= labels.keys[slots[slot], word] ^ labels.keys[label, word]
        if not differences:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def link_all(labels: Labels, count: int, slots: Numbers) -> None:
    """Enter the first `count` labels into an empty hash table."""
    for label in range(count):
        slot = slot_of(labels, label, slots)
        labels.next_alike[label] = slots[slot]
        slots[slot] = label


@kernel
def keep_unless_dominated(labels: Labels, label: int, slots: Numbers, slot: int) -> bool:
    """Keep a new label unless one of its key is as cheap and as early. Return if it takes room."""
    value = labels.values[label]
    time = labels.times[label]
    replaced = NONE
    other = slots[slot]
    while other != NONE:
        if labels.priorities[other] != DOMINATED:
            if labels.values[other] <= value and labels.times[other] <= time:
                return False
            if value <= labels.values[other] and time <= labels.times[other]:
                labels.priorities[other] = DOMINATED
        if labels.priorities[other] == DOMINATED:
            replaced = other
        other = labels.next_alike[other]
    if replaced == NONE:
        labels.next_alike[label] = slots[slot]
        slots[slot] = label
        return True
    labels.values[replaced] = value
    labels.times[replaced] = time
    labels.priorities[replaced] = labels.priorities[label]
    labels.parents[replaced] = labels.parents[label]
    labels.handled[replaced] = labels.handled[label]
    return False
