"""This module finds costs that are valid, but are probably a mistake or a code for "no road"."""

from collections.abc import Iterator, Sequence

import numpy as np

from tsppdl.base.arrays import Floats, Mask
from tsppdl.base.notices import notice
from tsppdl.base.prose import listing
from tsppdl.base.text import FilePath
from tsppdl.problem.instance import Instance, Node

HOW_TO_FORBID = "to forbid an arc, write inf for its cost"
_FAR = 10  # a cost is far above the rest if it is this many times the next lower one


def cost_doubts(costs: Floats, places: Sequence[Node]) -> Iterator[str]:
    """Yield remarks on suspicious costs among distinct places. Forbidden arcs are NaN or inf."""
    is_arc = ~np.eye(len(costs), dtype=bool)

    def first_of(arcs: Mask) -> str:
        tail, head = divmod(int(arcs.argmax()), len(arcs))
        more = np.count_nonzero(arcs) - 1
        text = f"the cost from {places[tail]!r} to {places[head]!r} is {costs[tail, head]:.15g}"
        return text + (f" (and {more} more like it)" if more else "")

    if (negative := is_arc & (costs < 0)).any():
        yield f"{first_of(negative)}, and a negative cost counts as a gain; {HOW_TO_FORBID}"
    is_zero = is_arc & (costs == 0)
    fill_both = "fill both halves if costs are the same both ways"
    if _fills_one_half(is_zero):
        yield f"one triangle of the costs is all zeros, so those arcs are free; {fill_both}"
    elif (one_way := is_zero & ~is_zero.T).any():
        yield f"{first_of(one_way)} one way only, so that arc is free; {HOW_TO_FORBID}"
    elif is_zero.any() and (is_zero == is_arc).all():
        yield "every cost is 0, so every route is optimal"
    elif (apart := _zeros_between_distant_places(costs, is_zero)).any():
        yield f"{first_of(apart)}, though their other costs set them apart; {HOW_TO_FORBID}"
    if _fills_one_half(~np.isfinite(costs)):
        yield f"one triangle of the costs is empty or inf, which forbids those arcs; {fill_both}"
    if (far := _far_above(costs, is_arc & np.isfinite(costs) & (costs > 0))).any():
        yield f"{first_of(far)}, far above the others, yet it may be driven; {HOW_TO_FORBID}"


def with_cut_off_notice(instance: Instance, source: FilePath) -> Instance:
    """Add a notice that names the stops which no road joins to the start, or to the end."""
    is_open = np.isfinite(instance.cost)
    for arcs, depot, way in ((is_open, 0, "from the start to"), (is_open.T, -1, "to the end from")):
        reached = frontier = arcs[depot]
        while frontier.any() and not reached.all():
            frontier = arcs[frontier].any(axis=0) & ~reached
            reached = reached | frontier
        names = instance.names.places if instance.names else instance.nodes
        if cut_off := [repr(names[1 + k]) for k in np.flatnonzero(~reached[1:-1])[:10]]:
            text = f"no road leads {way} {listing(cut_off)}, so there is no route"
            return instance.noting([notice(text, source)])
    return instance


def _fills_one_half(marked: Mask) -> bool:
    lower = np.tri(len(marked), k=-1, dtype=bool)
    return len(marked) > 2 and bool(marked[lower].all() != marked.T[lower].all())


def _zeros_between_distant_places(costs: Floats, is_zero: Mask) -> Mask:
    """Mark zeros between places whose costs differ. Two doors of one site have the same costs."""
    known = np.where(np.isfinite(costs), costs, np.nan)
    apart = np.zeros_like(is_zero)
    for tail, head in np.argwhere(is_zero)[:10_000]:
        differences = np.nan_to_num(np.abs(known[tail] - known[head]))
        differences[[tail, head]] = 0
        apart[tail, head] = _FAR * differences.max() > np.nanmax(known[[tail, head]])
    return apart


def _far_above(costs: Floats, is_priced: Mask) -> Mask:
    """Mark the costs above a wide gap, if they are few values or all touch one place."""
    values = np.unique(costs[is_priced])
    for below_gap in values[:-1][values[1:] >= _FAR * values[:-1]]:
        far: Mask = is_priced & (costs > below_gap)
        touching = (far.sum(axis=0) + far.sum(axis=1)).max()
        is_code = np.count_nonzero(values > below_gap) <= 2 or touching == far.sum()
        if is_code and np.count_nonzero(is_priced & ~far) >= len(costs):
            return far
    return np.zeros_like(is_priced)
