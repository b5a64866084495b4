"""This module uses the exact solver to prove or refute the user's cuts that a bound rests on.

A cut ax <= b is valid exactly if no tour has ax > b. So `solve` gets the costs -a. Its certificate
then proves the cut, or its tour refutes it.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tsppdl.base.clock import Clock
from tsppdl.cuts.strategies.own_cuts import StatedCut
from tsppdl.problem.instance import Instance
from tsppdl.problem.left_side import LeftSide
from tsppdl.problem.result import Result
from tsppdl.solver.dispatch import solve

_LARGEST_DENOMINATOR = 10_000
_COST_BITS = 30  # of the largest cost, where the coefficients are no simple fractions
_LEAST_SECONDS = 1e-3


def with_proofs(instance: Instance, result: Result, time_limit: float | None) -> Result:
    """Return the result with a proof in each of the user's rows that the time allowed.

    Raises:
        InputError: A tour violates one of those rows.
    """
    certificate = result.details.get("certificate")
    if certificate is None or result.lower_bound is None:
        return result
    plugin = result.details["parameters"]["strategy"]["plugin"]
    rows = [dict(row) for row in certificate["rows"]]
    own_rows = [row for row in rows if "terms" in row]
    clock = Clock(time_limit)
    loss = Fraction(0)
    # A hard row must not hide an invalid one, so each first gets a fair share of the time.
    for shares_time in (True, False):
        waiting = [row for row in own_rows if "proof" not in row]
        for done, row in enumerate(waiting):
            seconds = clock.remaining / (len(waiting) - done if shares_time else 1)
            if seconds >= _LEAST_SECONDS:
                loss += Fraction(row["multiplier"]) * _settle(instance, row, seconds, plugin)
    proven = sum("proof" in row for row in own_rows)
    details = {
        "certificate": {**certificate, "rows": rows},
        "proofs": {"rows": len(own_rows), "proven": proven, "wall_seconds": clock.wall_seconds},
        "parameters": {**result.details["parameters"], "proof_time_limit": time_limit},
    }
    lower_bound = result.lower_bound - float(loss)
    return replace(result, lower_bound=lower_bound, details={**result.details, **details})


def _settle(instance: Instance, row: dict[str, Any], seconds: float, plugin: str) -> Fraction:
    """Add a proof to the row if one is found, and return what it must add to the right side.

    That is zero for whole coefficients. Otherwise it is of the size of a rounding error.
    """
    cut = StatedCut.of(row)
    scale = _scale(cut)
    left_side = LeftSide(cut.terms, Fraction(scale))
    search = solve(left_side.as_instance(instance), time_limit=seconds)
    if search.details["stopped_by"] == "interrupt":
        raise KeyboardInterrupt
    if search.tour is not None:
        cut.require_valid_on(search.tour, instance.name, plugin)
    is_certified = search.details["certified"]
    if search.lower_bound is None or (search.status == "optimal" and not is_certified):
        return Fraction(0)
    excess = left_side.upper_limit(Fraction(math.ceil(search.lower_bound))) - Fraction(cut.rhs)
    if excess > cut.tolerance and not is_certified:
        return Fraction(0)
    row["proof"] = {"scale": scale, "certificate": search.details["certificate"]}
    return max(Fraction(0), excess)


def _scale(cut: StatedCut) -> float:
    """Return a factor that makes the coefficients whole, or else makes their fractions tiny."""
    sizes = {abs(weight) for _, _, weight in cut.terms}
    fractions = {size: Fraction(size).limit_denominator(_LARGEST_DENOMINATOR) for size in sizes}
    common = math.lcm(*(fraction.denominator for fraction in fractions.values()))
    are_simple = all(math.isclose(size, near, rel_tol=1e-14) for size, near in fractions.items())
    if are_simple and common * Fraction(max(sizes)) <= 2**_COST_BITS:
        return common
    _, exponent = math.frexp(max(sizes))
    return math.ldexp(1, _COST_BITS - exponent)
