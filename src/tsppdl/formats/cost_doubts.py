"""This module finds costs that are valid, but are probably a mistake or a code for "no road"."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.problem.instance import Node

HOW_TO_BAR = "to bar an arc, write inf for its cost"
_STAND_IN_FOR_INFINITY = re.compile(r"9{4,}|10{6,}|32767|65535|2147483647|4294967295")


def cost_doubts(costs: Floats, places: Sequence[Node]) -> Iterator[str]:
    """Yield remarks on suspicious costs among distinct places. Forbidden arcs are NaN or inf."""
    is_arc = ~np.eye(len(costs), dtype=bool)

    def first_of(arcs: Mask) -> str:
        tail, head = divmod(int(arcs.argmax()), len(arcs))
        more = np.count_nonzero(arcs) - 1
        text = f"the cost from {places[tail]!r} to {places[head]!r} is {costs[tail, head]:.15g}"
        return text + (f" (and {more} more like it)" if more else "")

    negative = is_arc & (costs < 0)
    if negative.any():
        yield f"{first_of(negative)}, and a negative cost counts as a gain; {HOW_TO_BAR}"
    is_zero = costs == 0
    zero_one_way = is_arc & is_zero & ~is_zero.T
    fill_both = "fill both halves if costs are the same both ways"
    if _fills_one_half(is_zero):
        yield f"one triangle of the costs is all zeros, so those arcs are free; {fill_both}"
    elif zero_one_way.any():
        yield f"{first_of(zero_one_way)} one way only, so that arc is free; {HOW_TO_BAR}"
    if _fills_one_half(~np.isfinite(costs)):
        yield f"one triangle of the costs is empty or inf, which bars those arcs; {fill_both}"
    is_driven = is_arc & np.isfinite(costs)
    highest = costs.max(where=is_driven, initial=0)
    if _STAND_IN_FOR_INFINITY.fullmatch(f"{highest:.15g}"):
        next_highest = costs.max(where=is_driven & (costs < highest), initial=0)
        if 0 < 50 * next_highest < highest:
            yield (
                f"{first_of(is_driven & (costs == highest))}, far above the others, but that arc "
                f"may still be driven; {HOW_TO_BAR}"
            )


def _fills_one_half(marked: Mask) -> bool:
    lower = np.tri(len(marked), k=-1, dtype=bool)
    return len(marked) > 2 and bool(marked[lower].all() != marked.T[lower].all())
