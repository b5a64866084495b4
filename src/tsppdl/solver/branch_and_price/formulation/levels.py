"""Load levels round the loads to small whole numbers. Loads that fit sum to at most `levels`.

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
    """Return the numbers of levels to try, in rising order. Each but 0 limits some stack."""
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
    """Return `levels`, or 0 if the loads are then rounded so far down that they limit no stack."""
    return levels if units.binds and load_levels(units, levels).sum() > levels else 0


def load_levels(units: LoadUnits, levels: int) -> Indices:
    """Return each request's load, rounded down to levels as in Fekete and Schepers (2001).

    A level is just over 1 / (levels + 1) of the capacity.
    """
    loads = np.array(units.loads)
    if not levels:
        return np.zeros_like(loads)
    return np.asarray(np.maximum(0, loads * (levels + 1) - 1) // units.capacity)


def least_weights(units: LoadUnits, levels_of_loads: Indices, levels: int) -> Indices:
    """Return the least weight of requests that reach each level, capped at the capacity plus 1."""
    weights = np.array([0] + [units.capacity + 1] * levels)
    for load, rise in zip(units.loads, levels_of_loads.tolist(), strict=True):
        levels_beneath = np.maximum(0, np.arange(levels + 1) - rise)
        weights = np.minimum(weights, weights[levels_beneath] + load)
    return weights
