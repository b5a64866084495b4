"""The bound that a cutting plane's certificate proves, in exact arithmetic.

For any multipliers u (leave), w (enter) and m >= 0, every tour x satisfies

    c x  >=  sum(u) + sum(w) - sum(m_r b_r) + sum over arcs of min(0, reduced cost),

with reduced cost c[t,h] - u[t] - w[h] + sum(m_r a_r[t,h]), since 0 <= x <= 1. So the multipliers
need not be optimal or even dual feasible: an error in them only lowers the bound.
"""

import math
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.checking.rows import FAMILIES, Rejected, paper_row
from tsppdl.problem.instance import Instance, lifo_arcs

# Every float is a whole multiple of 2**-1074, so Python's integers hold them all exactly.
_UNIT = 2**1074


def safe_bound(
    instance: Instance, certificate: Mapping[str, Any], trust: Collection[str] = ()
) -> Fraction:
    """Rows of a class in `trust` are taken as valid; every other row must prove its membership."""
    n = instance.n
    leave, enter = ([_units(value) for value in certificate[key]] for key in ("leave", "enter"))
    if len(leave) != 2 * n + 1 or len(enter) != 2 * n + 1:
        raise Rejected(f"the certificate needs {2 * n + 1} multipliers each to leave and to enter")
    total: int | Fraction = sum(leave) + sum(enter)
    reduced: list[list[int | Fraction]] = [[0] * (2 * n + 2) for _ in range(2 * n + 2)]
    for number, row in enumerate(certificate["rows"], start=1):
        try:
            if (multiplier := _units(row["multiplier"])) < 0:
                raise Rejected("its multiplier is negative")
            if row["class"] in FAMILIES:
                arcs, rhs = paper_row(row, n)
                total -= multiplier * rhs
                for tail, head in arcs:
                    reduced[tail][head] += multiplier
            elif row["class"] in trust:
                total -= multiplier * Fraction(row["rhs"])
                for tail, head, coefficient in row["terms"]:
                    reduced[tail][head] += multiplier * Fraction(coefficient)
            else:
                raise Rejected(f"class {row['class']!r} is not built in; --trust takes it as valid")
        except Rejected as fault:
            raise Rejected(f"certificate row {number}: {fault}") from None
    for tail, head in np.argwhere(lifo_arcs(n)).tolist():
        if (cost := instance.cost.item(tail, head)) < math.inf:
            total += min(0, _units(cost) - leave[tail] - enter[head - 1] + reduced[tail][head])
    return Fraction(total) / _UNIT


def _units(value: float) -> int:
    numerator, denominator = value.as_integer_ratio()
    return numerator * (_UNIT // denominator)
