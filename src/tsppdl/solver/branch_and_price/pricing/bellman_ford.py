"""Bellman and Ford's label-correcting method finds shortest paths over one context's blocks."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Floats, Indices, Mask
from tsppdl.base.compiling.kernels import compiled


class BlockGraph(NamedTuple):
    """A block graph holds the reduced costs of the steps between blocks.

    Step (a, b) costs `between[a, b] + entering[b]`, and also `corrections[c]` for each c whose set,
    `in_correction[c]`, holds both a and b. `entering` is infinite where a block cannot be loaded.
    """

    between: Floats
    entering: Floats
    in_correction: Mask
    corrections: Floats


@compiled
def bellman_ford(graph: BlockGraph, labels: Floats, previous: Indices, thresholds: Floats) -> int:
    """Lower the labels as far as they go. Return a block on a negative cycle, or 0 for none.

    A block's label is the cost of getting to it, without that of entering it, and `previous` is the
    block before it, or 0 for the start. A path to a block is pruned unless it costs less than the
    block's threshold. The thresholds are overwritten.
    """
    between, entering, in_correction, corrections = graph
    size = len(labels)
    # Most steps fail even with the most that corrections could take off, and need no closer look.
    most_taken_off = np.zeros(size)
    for correction in range(len(corrections)):
        add_on_set(most_taken_off, in_correction, correction, max(0.0, -corrections[correction]))
    loose_thresholds = np.empty(size)
    needs_scan = np.empty(size, np.bool_)
    for b in range(size):
        needs_scan[b] = labels[b] < thresholds[b]
        thresholds[b] = min(labels[b], thresholds[b])
        loose_thresholds[b] = thresholds[b] + most_taken_off[b]

    # These two lists are filled without branches: write the entry, and count it only if it belongs.
    corrections_of_a = np.empty(len(corrections), np.intp)
    promising = np.empty(size + 1, np.intp)
    while True:
        last_lowered = 0
        for a in range(1, size):
            if not needs_scan[a]:
                continue
            needs_scan[a] = False
            so_far = labels[a] + entering[a]
            correction_count = 0
            for correction in range(len(corrections)):
                corrections_of_a[correction_count] = correction
                correction_count += in_correction[correction, a]
            promising_count = 0
            for b in range(size):
                promising[promising_count] = b
                promising_count += so_far + between[a, b] < loose_thresholds[b]

            for place in range(promising_count):
                b = promising[place]
                label = so_far + between[a, b]
                for entry in range(correction_count):
                    correction = corrections_of_a[entry]
                    label += corrections[correction] * in_correction[correction, b]
                if label < thresholds[b]:
                    labels[b] = label
                    thresholds[b] = label
                    loose_thresholds[b] = label + most_taken_off[b]
                    previous[b] = a
                    needs_scan[b] = True
                    last_lowered = b
        if not last_lowered:
            return 0
        # A way back that has not reached the start after this many steps has entered a cycle.
        block = last_lowered
        for _ in range(size):
            block = previous[block]
            if not block:
                break
        if block:
            return block


@compiled
def add_on_set(values: Floats, sets: Mask, which: int, amount: float) -> None:
    for b in range(len(values)):
        values[b] += amount * sets[which, b]
