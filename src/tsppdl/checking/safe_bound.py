"""This module computes the bound that a cutting plane's certificate proves, in exact arithmetic.

For any duals u (leave), w (enter) and m >= 0 (of the rows a x <= b), every tour x satisfies

    c x  >=  sum(u) + sum(w) - sum(m_r b_r) + sum over arcs of min(0, reduced cost),

with reduced cost c[t,h] - u[t] - w[h] + sum(m_r a_r[t,h]), since 0 <= x <= 1. So the duals need
not be optimal or even feasible: an error in them only lowers the bound.
"""

import math
import sys
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from tsppdl.base.arguments import shown
from tsppdl.checking.log_fields import Rejected, as_list, blaming, whole
from tsppdl.checking.rows import FAMILIES, paper_row
from tsppdl.checking.workload import MAX_CHECKED_REQUESTS
from tsppdl.problem.instance import Instance
from tsppdl.problem.left_side import LeftSide
from tsppdl.problem.loading_rule import lifo_arcs

# Every float is a whole multiple of 2**-1074, so Python's integers hold them all exactly.
_UNIT = 2**1074

Exact = int | Fraction
Term = tuple[int, int, Fraction]  # a tail, a head, and the coefficient of that arc


def safe_bound(
    instance: Instance, certificate: Mapping[str, Any], trust: Collection[str] = ()
) -> Fraction:
    """Return the bound that the certificate proves.

    Each row must belong to a built-in class, or carry a proof, or be of a class in `trust`.
    """
    n = instance.n
    _require_shape(n, certificate, trust)
    leave = [_units(dual) for dual in certificate["leave"]]
    enter = [_units(dual) for dual in certificate["enter"]]
    total: Exact = sum(leave) + sum(enter)
    from_rows: list[list[Exact]] = [[0] * (2 * n + 2) for _ in range(2 * n + 2)]
    for number, row in enumerate(certificate["rows"], start=1):
        dual = _units(row["multiplier"])
        if _is_built_in(row):
            arcs, rhs = paper_row(row, n)
            total -= dual * rhs
            for tail, head in arcs:
                from_rows[tail][head] += dual
        else:
            with blaming(f"certificate row {number}"):
                total -= dual * _right_side(instance, row)
            for tail, head, coefficient in _terms(row, n):
                from_rows[tail][head] += dual * coefficient
    for tail, head in np.argwhere(lifo_arcs(n)).tolist():
        cost = instance.cost.item(tail, head)
        if cost < math.inf:
            reduced_cost = _units(cost) - leave[tail] - enter[head - 1] + from_rows[tail][head]
            total += min(0, reduced_cost)
    return Fraction(total) / _UNIT


def unproven_classes(certificate: Mapping[str, Any]) -> tuple[str, ...]:
    """Return the user's own classes that have a row with no proof."""
    own = (row for row in certificate["rows"] if not _is_built_in(row))
    return tuple(sorted({row["class"] for row in own if "proof" not in row}))


def _is_built_in(row: Mapping[str, Any]) -> bool:
    """Return whether a row is built in. One that lists terms is a user's, whatever its class."""
    return row["class"] in FAMILIES and "terms" not in row


def _right_side(instance: Instance, row: Mapping[str, Any]) -> Fraction:
    """Return the right side of a user's row, raised if its proof does not show that much."""
    stated = _exact(row["rhs"])
    if "proof" not in row:
        return stated
    from tsppdl.checking.tree.proof_tree import tree_bound  # which loads Numba

    left_side = LeftSide(_terms(row, instance.n), _exact(row["proof"]["scale"]))
    bound = tree_bound(left_side.as_instance(instance), row["proof"]["certificate"])
    return stated if bound is None else max(stated, left_side.upper_limit(bound))


def _require_shape(n: int, certificate: Mapping[str, Any], trust: Collection[str]) -> None:
    """Reject a malformed certificate before any sum over arcs is computed."""
    if n > MAX_CHECKED_REQUESTS:
        raise Rejected(f"a certificate is checked for at most {MAX_CHECKED_REQUESTS} requests")
    for key in ("leave", "enter"):
        if len(certificate[key]) != 2 * n + 1:
            raise Rejected(f"the certificate needs {2 * n + 1} multipliers in `{key}`")
    for number, row in enumerate(as_list(certificate["rows"]), start=1):
        with blaming(f"certificate row {number}"):
            if _units(row["multiplier"]) < 0:
                raise Rejected("its multiplier is negative")
            if _is_built_in(row):
                paper_row(row, n)
            elif "proof" in row or row["class"] in trust:
                _exact(row["rhs"])
                list(_terms(row, n))
            else:
                raise Rejected(
                    f"class {shown(row['class'])} is not built in, and the row has no proof; "
                    "--trust takes it as valid"
                )


def _terms(row: Mapping[str, Any], n: int) -> Iterator[Term]:
    for tail, head, coefficient in row["terms"]:
        whole(tail, 0, 2 * n + 1, "a vertex")
        whole(head, 0, 2 * n + 1, "a vertex")
        yield tail, head, _exact(coefficient)


def _exact(value: Any) -> Fraction:
    return Fraction(*_ratio(value))


def _units(value: Any) -> int:
    numerator, denominator = _ratio(value)
    return numerator * (_UNIT // denominator)


def _ratio(value: Any) -> tuple[int, int]:
    """Return a number in a float's range as a ratio. Text like "1e999999999" would fill memory."""
    if not isinstance(value, int | float) or not abs(value) <= sys.float_info.max:
        raise Rejected(f"{shown(value)} is malformed, as a finite number belongs there")
    return value.as_integer_ratio()
