"""This module keeps the paths that pricing has found worth adding, and turns them into steps."""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.solver.branch_and_price.formulation.columns import MOST_STEPS, WalkSteps

SHORTEST_WALK = 0
"""This kind takes the shortest path to a block and then ends. Block 0 gives the empty walk."""
ONE_BLOCK_WALK = 1
"""This kind goes from the context's start over one block to its end."""
NEGATIVE_CYCLE = 2
"""This kind is the cycle of predecessors through a block."""


class PathStack(NamedTuple):
    """This stack holds paths, each given by its context, its kind and its last block."""

    context: Indices
    kind: Indices
    last_block: Indices


@compiled
def push(paths: PathStack, count: int, context: int, kind: int, last_block: int) -> int:
    """Put a path on top of the `count` that are on the stack, and return the new count."""
    paths.context[count] = context
    paths.kind[count] = kind
    paths.last_block[count] = last_block
    return count + 1


@compiled
def steps_of_paths(
    paths: PathStack,
    count: int,
    previous: Indices,
    best_last_block: Indices,
    opened: Indices,
    is_linked: Mask,
) -> WalkSteps:
    """Return each path's steps, from last to first. `previous` is indexed by context and block.

    A path that opens a context which the LP has not linked yet would be useless by itself, so it
    brings that context's cheapest walk along. `is_linked` is overwritten.
    """
    size = previous.shape[1]
    room = previous.size + MOST_STEPS * len(paths.context)
    positions = np.empty(room, np.intp)
    contexts = np.empty(room, np.intp)
    afters = np.empty(room, np.intp)
    blocks = np.empty(room, np.intp)
    step = 0
    has_single_step = np.zeros(previous.shape, np.bool_)
    while count:
        count -= 1
        context = paths.context[count]
        kind = paths.kind[count]
        if kind == NEGATIVE_CYCLE:
            origin = paths.last_block[count]
            after = previous[context, origin]
        else:
            origin = 0  # a walk, followed backwards, begins and ends at 0
            after = paths.last_block[count]

        length = 1
        reached = after
        while kind != ONE_BLOCK_WALK and reached != origin and length <= MOST_STEPS:
            length += 1
            reached = previous[context, reached]
        is_one_column = length <= MOST_STEPS

        block = origin
        for position in range(size + 1):
            if block and not is_one_column:
                if has_single_step[context, block]:  # an earlier path has the rest
                    break
                has_single_step[context, block] = True
            positions[step] = position if is_one_column else 0
            contexts[step] = context
            afters[step] = after
            blocks[step] = block
            step += 1
            child = opened[context, block]
            if not is_linked[child]:
                is_linked[child] = True
                count = push(paths, count, child, SHORTEST_WALK, best_last_block[child])
            if after == origin:
                break
            block = after
            after = 0 if kind == ONE_BLOCK_WALK else previous[context, after]
    return WalkSteps(positions[:step], contexts[:step], afters[:step], blocks[:step])
