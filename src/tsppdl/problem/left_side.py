"""This module turns an inequality's left side into costs, so that `solve` can maximise it."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from tsppdl.base.errors import InputError
from tsppdl.problem.instance import Instance

_LARGEST_COST = 2**53  # up to which a float holds every whole number


class LeftSide:
    """A left side is a sum over arcs, with each coefficient multiplied by `scale` and rounded.

    Whole costs let a search prove a tight inequality exactly. What the rounding leaves out is
    added back by `upper_limit`.
    """

    def __init__(self, terms: Iterable[tuple[int, int, Fraction | float]], scale: Fraction) -> None:
        if scale <= 0:
            raise InputError("the scale of a proof must be positive")
        self._scale = scale
        self._scaled: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for tail, head, coefficient in terms:
            self._scaled[tail, head] += scale * Fraction(coefficient)
        if any(abs(value) > _LARGEST_COST for value in self._scaled.values()):
            raise InputError("the scale of a proof makes a coefficient larger than 2^53")

    def as_instance(self, instance: Instance) -> Instance:
        """Return an instance with the same tours, in which a tour costs minus this sum."""
        cost = np.zeros(instance.cost.shape)
        for arc, value in self._scaled.items():
            cost[arc] = -round(value)
        cost[np.isposinf(instance.cost)] = np.inf
        vertices = tuple(range(len(cost)))
        return Instance(
            instance.name, cost, vertices, loads=instance.loads, capacity=instance.capacity
        )

    def upper_limit(self, lower_bound: Fraction) -> Fraction:
        """Return an upper bound on every tour's sum, given a lower bound for `as_instance`."""
        # A tour drives one arc out of each vertex, so it gains at most one remainder from each.
        remainders: dict[int, Fraction] = defaultdict(Fraction)
        for (tail, _), value in self._scaled.items():
            remainders[tail] = max(remainders[tail], value - round(value))
        return (sum(remainders.values()) - lower_bound) / self._scale
