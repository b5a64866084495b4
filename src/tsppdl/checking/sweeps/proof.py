"""This module computes the bound that a certificate's duals prove, alone or with sweeps."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.base.arrays import Mask
from tsppdl.base.settings import MAX_SOLVE_REQUESTS, MAX_SWEEP_REQUESTS, MAX_SWEEP_STATES
from tsppdl.checking.log_fields import Rejected, whole
from tsppdl.checking.sweeps.direction import Direction
from tsppdl.checking.sweeps.estimate import Estimate
from tsppdl.checking.sweeps.relaxed import Allowance, RelaxedSweep
from tsppdl.checking.sweeps.stacked import StackedSweep
from tsppdl.problem.instance import Instance, require_size, require_solvable, usable_arcs

TOUR_BELOW_TARGET = "its sweeps find a tour below its target, which so is no bound"

_MAX_SCALE = 1100  # beyond the exponent of any float
_MAX_TARGET = 2**60


def swept_bound(instance: Instance, certificate: Mapping[str, Any]) -> Fraction | None:
    """Return the lower bound that the certificate proves, or None if it proves there is no tour."""
    require_solvable(instance, "this kind of certificate", MAX_SOLVE_REQUESTS)
    scale = scale_of(certificate)
    arcs = usable_arcs(instance)
    forward = Estimate(certificate["forward"], Direction(instance, scale, arcs, is_backward=False))
    value = forward.at_depot()
    if "target" in certificate:
        require_size(instance.n, MAX_SWEEP_REQUESTS)
        value, allowance = target_of(certificate)
        mirror_image = Direction(instance, scale, arcs, is_backward=True)
        backward = Estimate(certificate["backward"], mirror_image)
        if _has_tour_below(instance, forward, backward, value, allowance):
            raise Rejected(TOUR_BELOW_TARGET)
    return length_bound(instance, arcs, value / Fraction(2) ** scale)


def scale_of(certificate: Mapping[str, Any]) -> int:
    return whole(certificate["scale"], -_MAX_SCALE, _MAX_SCALE, "its scale")


def target_of(certificate: Mapping[str, Any]) -> tuple[int, Allowance]:
    """Return the target, and how many states the sweeps may keep in testing it."""
    target = whole(certificate["target"], -_MAX_TARGET, _MAX_TARGET, "its target")
    states = whole(certificate["states"], 0, MAX_SWEEP_STATES, "its number of states")
    return target, Allowance(4 * states + 100_000)  # a sweep may count a state in several chunks


def length_bound(instance: Instance, arcs: Mask, bound: Fraction) -> Fraction | None:
    """Round a bound up to a possible length. Return None if no tour on these arcs is so long."""
    if instance.cost_unit:  # every tour's length is a multiple of it
        bound = Fraction(instance.cost_unit * math.ceil(bound / instance.cost_unit))
    highest = np.where(arcs, instance.cost, -np.inf).max(axis=1)
    longest_conceivable = sum(map(Fraction, highest[highest > -np.inf].tolist()))
    return None if bound > longest_conceivable else bound


def _has_tour_below(
    instance: Instance, forward: Estimate, backward: Estimate, target: int, allowance: Allowance
) -> bool:
    layers = RelaxedSweep(backward, forward, target).layers([], allowance)
    layers = RelaxedSweep(forward, backward, target).layers(layers, allowance)
    if not (layers[-1].costs + forward.direction.cost[layers[-1].lasts, -1] < target).any():
        return False
    if instance.rule.stack_count == instance.n:
        return True
    return StackedSweep(instance, backward.direction, target).reaches_the_end(layers, allowance)
