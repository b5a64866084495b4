"""Load levels: small whole numbers for the loads, such that loads that fit sum to at most `levels`.

The higher these numbers are, the fewer overloaded stacks the model lets through.
"""

import numpy as np

from tsppdl.base.arrays import Indices
from tsppdl.problem.loads import LoadUnits
from tsppdl.solver.branch_and_price.parameters import LevelParameters

_MOST_LEVELS = 128  # the checker's limit
_LEEWAY = 0.15  # by which the number of levels may differ from its target
_EXACT_REACH = 1.6  # a capacity of up to this many times the target gets a level for each unit


def level_sequence(units: LoadUnits, parameters: LevelParameters) -> list[int]:
    """The numbers of levels for a search to try, from the fewest up. Each limits some stack."""
    if not units.binds:
        return [0]
    n = len(units.loads) - 1
    is_small = units.capacity <= parameters.small_capacity
    if is_small and units.capacity * n**3 <= parameters.small_steps:
        return [units.capacity]
    affordable = min(_MOST_LEVELS, parameters.most_steps // n**3)

    def modelled_vanloads(levels: int) -> float:
        return float(load_levels(units, levels).sum() / levels)

    sequence = set()
    for target in parameters.targets:
        if target == 0 or affordable == 0:
            sequence.add(0)
        elif units.capacity <= min(_EXACT_REACH * target, affordable):
            sequence.add(units.capacity)
        else:
            most = min(round((1 + _LEEWAY) * target), affordable)
            fewest = min(round((1 - _LEEWAY) * target), most)
            levels = max(range(max(1, fewest), most + 1), key=modelled_vanloads)
            sequence.add(useful_levels(units, levels))
    least_vanloads = parameters.least_modelled_share * sum(units.loads) / units.capacity
    return [
        levels
        for levels in sorted(sequence)
        if levels in (0, max(sequence)) or modelled_vanloads(levels) >= least_vanloads
    ]


def useful_levels(units: LoadUnits, levels: int) -> int:
    """`levels`, or 0 if the loads are then rounded so far down that they limit no stack."""
    return levels if units.binds and load_levels(units, levels).sum() > levels else 0


def load_levels(units: LoadUnits, levels: int) -> Indices:
    """By request. Each load is rounded down, and then up instead if no stack that fits objects.

    A level is just over 1 / (levels + 1) of the capacity, as in Fekete and Schepers (2001). The
    second step is the sequential lifting of a knapsack inequality, the most rounded load first.
    """
    loads = np.array(units.loads)
    if not levels:
        return np.zeros_like(loads)
    rounded, remainders = np.divmod(np.maximum(0, loads * (levels + 1) - 1), units.capacity)
    order = 1 + np.argsort(-remainders[1:], kind="stable")

    # The least weights of the requests that are settled, and of those after the present one.
    settled = _no_requests(units.capacity, levels)
    later = [settled]
    for request in order[:0:-1]:
        later.append(_with_request(later[-1], loads[request], rounded[request]))
    for request in order:
        unsettled = later.pop()
        free_levels = levels - rounded[request]
        filling_them = (settled[: free_levels + 1] + unsettled[free_levels::-1]).min()
        if filling_them + loads[request] > units.capacity:
            rounded[request] += 1
        settled = _with_request(settled, loads[request], rounded[request])
    return np.asarray(rounded)


def least_weights(units: LoadUnits, levels_of_loads: Indices, levels: int) -> Indices:
    """For each level, the least weight of requests that reach it; or any above the capacity."""
    weights = _no_requests(units.capacity, levels)
    for load, rise in zip(units.loads, levels_of_loads.tolist(), strict=True):
        weights = _with_request(weights, load, rise)
    return weights


def _no_requests(capacity: int, levels: int) -> Indices:
    return np.array([0] + [capacity + 1] * levels)


def _with_request(weights: Indices, load: int, rise: int) -> Indices:
    """One step of the dynamic programme for the knapsack."""
    levels_beneath = np.maximum(0, np.arange(len(weights)) - rise)
    return np.asarray(np.minimum(weights, weights[levels_beneath] + load))
