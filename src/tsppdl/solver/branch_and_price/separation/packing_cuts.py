"""Bin-packing cuts are exit cuts that count trips by better bounds than the total weight.

One bound is a dual feasible function, after Carlier, Clautiaux and Moukrim (2007). The other is the
exact packing of the heaviest few loads. docs/certificate.md proves both.
"""

from typing import NamedTuple

import numpy as np

from tsppdl.base.arrays import Indices, Mask
from tsppdl.base.compiling.kernels import compiled
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.formulation.cut_rows import ArcCut, CutRow, cut_on_exits
from tsppdl.solver.branch_and_price.separation.bin_completion import needs_more_bins
from tsppdl.solver.branch_and_price.separation.capacity_cuts import grown_sets
from tsppdl.solver.branch_and_price.separation.exit_cuts import exit_cut
from tsppdl.solver.branch_and_price.separation.inputs import SeparationData, SeparationRound

MOST_PACKED = 12  # by trying every subset
_MOST_COMPLETED = 32  # by bin completion, which is the checker's limit
_USABLE_SHARE = 0.9  # of the capacity: sets that would be violated at this are worth a closer look
_MOST_PER_BIN = 6  # divisors are tried that let 1 to this many loads share a trip


class Packing(NamedTuple):
    """A packing proves that some requests need `trips`, by a `divisor` or by those `packed`."""

    trips: int
    divisor: int
    packed: Indices


def separate_packings(data: SeparationData, round_: SeparationRound) -> list[CutRow]:
    """Find cuts on the clusters, and on sets that nearly violate a rounded capacity inequality."""
    units = data.units
    if not units.binds:
        return []
    tighter = units._replace(capacity=max(1, int(_USABLE_SHARE * units.capacity)))
    nearly_violated = grown_sets(round_, tighter, data.min_violation)
    sets = np.vstack([data.clusters.hierarchy.sets, *nearly_violated])
    sets[:, -1] = False
    exits = round_.support.exits(sets)
    loads = np.array(units.loads)
    heaviest_first = 1 + np.argsort(-loads[1:], kind="stable")
    most_exits = first_fit_exits(sets, heaviest_first, loads, units.capacity)

    cuts: list[CutRow] = []
    for place in np.flatnonzero(exits < most_exits - data.min_violation):
        plain = exit_cut("load", sets[place], units)
        cut = plain
        if plain.rhs < most_exits[place]:
            cut = packing_cut(sets[place], units)
        if exits[place] < cut.rhs - data.min_violation:
            cuts.append(cut if cut.rhs > plain.rhs else plain)
    return cuts


def packing_cut(inside: Mask, units: LoadUnits) -> ArcCut:
    """Return the cut for a set without the end depot, in the direction that needs more exits."""
    n = len(inside) // 2 - 1
    has_pickup = inside[1 : n + 1]
    has_delivery = inside[n + 1 : -1]
    outward = _packing(1 + np.flatnonzero(has_pickup & ~has_delivery), units)
    inward = _packing(1 + np.flatnonzero(has_delivery & ~has_pickup), units)
    exits_after_entering = inward.trips + int(inside[0])
    packing = outward if outward.trips >= exits_after_entering else inward
    definition = {
        "class": "packing",
        "set": np.flatnonzero(inside).tolist(),
        "divisor": packing.divisor,
        "packed": sorted(packing.packed.tolist()),
    }
    return cut_on_exits("packing", definition, inside, max(1, outward.trips, exits_after_entering))


def _packing(requests: Indices, units: LoadUnits) -> Packing:
    if not len(requests):
        return Packing(0, 1, requests)
    capacity = units.capacity
    loads = np.array(units.loads)[requests]
    just_over_a_share = capacity // np.arange(2, _MOST_PER_BIN + 2) + 1
    divisors = np.unique([1, *just_over_a_share, *loads]).clip(1, capacity)[:, None]
    whole = capacity // divisors
    is_over_half = 2 * loads > capacity
    sizes = np.where(is_over_half, whole - (capacity - loads) // divisors, loads // divisors)
    trips = -(-sizes.sum(axis=1) // whole.ravel())
    by_function = Packing(max(1, int(trips.max())), divisors.item(trips.argmax()), requests[:0])
    heaviest_first = np.argsort(-loads, kind="stable")
    heaviest = heaviest_first[:MOST_PACKED]
    exactly = Packing(fewest_bins(loads[heaviest], capacity), 1, requests[heaviest])
    best = exactly if exactly.trips > by_function.trips else by_function
    if MOST_PACKED < len(requests) <= _MOST_COMPLETED:
        while needs_more_bins(tuple(loads[heaviest_first].tolist()), best.trips, capacity):
            best = Packing(best.trips + 1, 1, requests)
    return best


@compiled
def fewest_bins(loads: Indices, capacity: int) -> int:
    """Return the fewest bins for the loads, by keeping each subset's best (bins, last load)."""
    bins = np.full(1 << len(loads), len(loads) + 1)
    last_load = np.zeros(len(bins), np.intp)
    bins[0] = 1
    for subset in range(1, len(bins)):
        for item in range(len(loads)):
            if not subset >> item & 1:
                continue
            rest = subset ^ 1 << item
            count = bins[rest]
            load = last_load[rest] + loads[item]
            if load > capacity:
                count += 1
                load = loads[item]
            if count < bins[subset] or (count == bins[subset] and load < last_load[subset]):
                bins[subset] = count
                last_load[subset] = load
    return int(bins[-1])


@compiled
def first_fit_exits(sets: Mask, heaviest_first: Indices, loads: Indices, capacity: int) -> Indices:
    """Return each set's exits under first fit decreasing, which no cut on that set exceeds."""
    n = len(heaviest_first)
    exits = np.zeros(len(sets), np.intp)
    room = np.empty(n, np.intp)
    for place in range(len(sets)):
        for is_inward in (False, True):
            bins = 0
            for request in heaviest_first:
                has_pickup = sets[place, request]
                has_delivery = sets[place, n + request]
                if has_pickup == has_delivery or has_delivery != is_inward:
                    continue
                chosen = 0
                while chosen < bins and room[chosen] < loads[request]:
                    chosen += 1
                if chosen == bins:
                    room[chosen] = capacity
                    bins += 1
                room[chosen] -= loads[request]
            if is_inward and sets[place, 0]:
                bins += 1
            exits[place] = max(exits[place], bins)
    return exits
